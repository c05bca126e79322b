//! All that one chain knows, apart from its wallets and packets.

use std::collections::{BTreeMap, BTreeSet};

use color_token::state::{ColorDelta, Deployment, Route, Theta};
use color_token::versions::Versioned;
use color_vault::state::{Collateral, CollateralTail, Vault, VaultColor};
use colortrace_core::packet::ReportBody;
use colortrace_core::payouts::{Payee, VaultBooks};
use colortrace_core::{ChainId, ColorId, Moment};
use solana_sdk_ids::sysvar;
use spl_token_2022_interface::state::{Account as TokenAccount, Mint};

use super::decode::{required, Stored};
use crate::{Account, Client, Clock, Error, LedgerState, Pubkey, Result, MAX_ACCOUNTS_PER_CALL};

/// How often a consistent reading is tried before the chain counts as too busy.
const ATTEMPTS: usize = 12;

pub(crate) type Accounts = BTreeMap<Pubkey, Option<Account>>;

/// A reading of one deployment, from [`Client::state`] or [`Client::consistent_state`].
#[derive(Clone, Debug)]
pub struct ChainState {
    /// The chain's slot and time at the reading.
    pub clock: Clock,
    /// The roles, settings, attesters and pause.
    pub deployment: Deployment,
    /// Δθ, and the tokens that wait for frozen wallets.
    pub theta: Theta,
    /// The Token-2022 mint's supply.
    pub supply: u64,
    /// By the chain at the far end.
    pub routes: BTreeMap<ChainId, Route>,
    /// The colors that the chain has heard of, `redeemed` included.
    pub colors: BTreeMap<ColorId, ColorDelta>,
    /// Present on the primary chain.
    pub vault: Option<VaultState>,
}

/// The vault's accounts, read with the rest of the primary chain.
#[derive(Clone, Debug)]
pub struct VaultState {
    /// The settings, the yield stream and the sums over all colors.
    pub vault: Vault,
    /// The registered colors. `redeemed` is not among them.
    pub colors: BTreeMap<ColorId, VaultColor>,
    /// Their dues, shares and last reports.
    pub payees: BTreeMap<ColorId, Payee>,
    /// In the order that they were added.
    pub collaterals: Vec<CollateralState>,
}

/// What the books say of a collateral, beside what its reserve holds.
#[derive(Clone, Copy, Debug)]
pub struct CollateralState {
    /// Its cap and backing in our units, and its price as of the reading.
    pub collateral: Collateral,
    /// How far it is written down.
    pub tail: CollateralTail,
    /// The reserve's balance, in the collateral's own units.
    pub reserve_balance: u64,
    /// Whether the collateral's issuer has frozen the reserve.
    pub is_frozen: bool,
}

impl ChainState {
    /// What holders have burned past the books, where the mint lets them. It keeps its color.
    pub fn burned(&self) -> i128 {
        let circulation: i128 =
            self.colors.values().map(|it| i128::from(it.ledger.circulation)).sum();
        let missing = circulation - i128::from(self.supply) - i128::from(self.theta.unpaid);
        if self.deployment.holder_burn.is_set() {
            missing.max(0)
        } else {
            0
        }
    }

    /// The reading's slot and time, for asking a color what can be reminted or synced.
    pub fn moment(&self) -> Moment {
        self.deployment.moment_at(&self.clock)
    }

    /// What a report of every color would say.
    pub fn meters(&self) -> ReportBody {
        let moment = self.moment();
        let readings = self.colors.iter().map(|(&color, it)| it.ledger.reading(color, moment));
        ReportBody { time: moment.now, readings: readings.collect() }
    }
}

impl VaultState {
    /// Its attribution and yield, for core's rules to work on.
    pub fn books(&self) -> VaultBooks {
        let Vault { ledger, payouts, issuer_share_bps: default_share_bps, .. } = self.vault;
        let colors = self.colors.iter().map(|(&id, color)| (id, color.attribution)).collect();
        VaultBooks { ledger, colors, payouts, payees: self.payees.clone(), default_share_bps }
    }
}

/// Which accounts a chain's state is in.
struct Layout {
    chains: Vec<ChainId>,
    collaterals: Option<Vec<Pubkey>>,
    /// Each color with its `ColorDelta` and, on the primary chain, its `VaultColor`.
    colors: Vec<(ColorId, Pubkey, Option<Pubkey>)>,
    /// Everything but the colors. It always fits one call.
    fixed: Vec<Pubkey>,
    /// What the caller wants read at the same instant.
    extra: Vec<Pubkey>,
}

impl Client {
    /// Reads the chain, with colors up to the vault's `color_count`. With many colors this takes
    /// several calls, so sums over them may not add up on a busy chain.
    pub async fn state(&self, color_count: u32) -> Result<ChainState> {
        let layout = self.layout(color_count).await?;
        self.assemble(&layout, &self.read_all(layout.addresses()).await?)
    }

    /// As `state`, but as of one instant. The accounts that are changing are read in one call,
    /// between two equal readings of the rest.
    pub async fn consistent_state(&self, color_count: u32) -> Result<ChainState> {
        Ok(self.consistent_reading(color_count, Vec::new()).await?.0)
    }

    /// Also returns every account that was read, with `extra` among them.
    pub(crate) async fn consistent_reading(
        &self,
        color_count: u32,
        extra: Vec<Pubkey>,
    ) -> Result<(ChainState, Accounts)> {
        let layout = Layout { extra, ..self.layout(color_count).await? };
        let mut before = self.read_all(layout.addresses()).await?;
        if layout.addresses().count() <= MAX_ACCOUNTS_PER_CALL {
            return Ok((self.assemble(&layout, &before)?, before));
        }
        let mut changing: BTreeSet<Pubkey> = layout.fixed.iter().copied().collect();
        for _ in 0..ATTEMPTS {
            let instant = self.read_all(changing.iter().copied()).await?;
            let mut after =
                self.read_all(layout.addresses().filter(|key| !changing.contains(key))).await?;
            let changed = after.iter().filter(|(key, account)| before.get(key) != Some(account));
            let changed: Vec<Pubkey> = changed.map(|(key, _)| *key).collect();
            after.extend(instant);
            if changed.is_empty() {
                return Ok((self.assemble(&layout, &after)?, after));
            }
            if changing.len() + changed.len() > MAX_ACCOUNTS_PER_CALL {
                changing = layout.fixed.iter().copied().collect();
            }
            let room = MAX_ACCOUNTS_PER_CALL - changing.len();
            changing.extend(changed.into_iter().take(room));
            before = after;
        }
        Err(Error::Inconclusive("more accounts are changing than one call can read".into()))
    }

    /// The vault and its reserves as of one instant, without the colors. For the primary chain.
    pub async fn reserves(&self) -> Result<VaultState> {
        let (at, mints) = (&self.at, self.vault().await?.collateral_mints().to_vec());
        let each = mints.iter().flat_map(|&mint| [at.collateral(mint), at.reserve(mint), mint]);
        let accounts =
            self.read_all([sysvar::clock::ID, at.vault()].into_iter().chain(each)).await?;
        let read = Reading { client: self, accounts: &accounts };
        let clock = read.get(sysvar::clock::ID)?;
        Ok(VaultState {
            vault: read.get(at.vault())?,
            colors: BTreeMap::new(),
            payees: BTreeMap::new(),
            collaterals: mints
                .iter()
                .map(|&it| read.collateral(it, &clock))
                .collect::<Result<_>>()?,
        })
    }

    async fn read_all(&self, addresses: impl Iterator<Item = Pubkey>) -> Result<Accounts> {
        let addresses: Vec<Pubkey> = addresses.collect();
        let accounts = self.accounts(&addresses).await?.accounts;
        Ok(addresses.into_iter().zip(accounts).collect())
    }

    async fn layout(&self, color_count: u32) -> Result<Layout> {
        let (at, deployment) = (&self.at, self.deployment().await?);
        let chains = deployment.route_chains().to_vec();
        let mut fixed = vec![sysvar::clock::ID, at.deployment(), at.theta(), at.mint];
        fixed.extend(chains.iter().map(|&chain| at.route(chain)));
        fixed.extend(deployment.ledger());
        let mut collaterals = None;
        if deployment.is_primary() {
            let mints = self.vault().await?.collateral_mints().to_vec();
            fixed.push(at.vault());
            fixed.extend(
                mints.iter().flat_map(|&mint| [at.collateral(mint), at.reserve(mint), mint]),
            );
            collaterals = Some(mints);
        }
        let colors = (0..=color_count).map(ColorId).map(|color| {
            (color, at.color_delta(color), deployment.is_primary().then(|| at.vault_color(color)))
        });
        Ok(Layout { chains, collaterals, colors: colors.collect(), fixed, extra: Vec::new() })
    }

    fn assemble(&self, layout: &Layout, accounts: &Accounts) -> Result<ChainState> {
        let (at, read) = (&self.at, Reading { client: self, accounts });
        let routes = layout.chains.iter().map(|&chain| Ok((chain, read.get(at.route(chain))?)));
        let clock: Clock = read.get(sysvar::clock::ID)?;
        let registered = || layout.colors.iter().filter_map(|&(color, _, key)| Some((color, key?)));
        let vault = |mints: &Vec<Pubkey>| -> Result<VaultState> {
            Ok(VaultState {
                vault: read.get(at.vault())?,
                colors: read.existing(registered())?,
                payees: read.existing(registered())?,
                collaterals: (mints.iter().map(|&mint| read.collateral(mint, &clock)))
                    .collect::<Result<_>>()?,
            })
        };
        let mut colors =
            read.existing(layout.colors.iter().map(|&(color, key, _)| (color, key)))?;
        if let Some(shared) = read.find::<LedgerState>(at.ledger())? {
            shared.fill(&mut colors, layout.colors.iter().map(|&(color, ..)| color));
        }
        Ok(ChainState {
            clock: clock.clone(),
            deployment: read.get(at.deployment())?,
            theta: read.get(at.theta())?,
            supply: read.get::<Mint>(at.mint)?.supply,
            routes: routes.collect::<Result<_>>()?,
            colors,
            vault: layout.collaterals.as_ref().map(vault).transpose()?,
        })
    }
}

impl Layout {
    fn addresses(&self) -> impl Iterator<Item = Pubkey> + '_ {
        let colors = self.colors.iter().flat_map(|&(_, delta, vault)| [Some(delta), vault]);
        self.fixed.iter().chain(&self.extra).copied().chain(colors.flatten())
    }
}

struct Reading<'a> {
    client: &'a Client,
    accounts: &'a Accounts,
}

impl Reading<'_> {
    fn find<T: Stored>(&self, address: Pubkey) -> Result<Option<T>> {
        self.client.decode(address, self.accounts.get(&address).and_then(Option::as_ref))
    }

    fn get<T: Stored>(&self, address: Pubkey) -> Result<T> {
        required(address, self.find(address)?)
    }

    fn collateral(&self, mint: Pubkey, clock: &Clock) -> Result<CollateralState> {
        let at = &self.client.at;
        let data = |key| self.accounts.get(&key).and_then(Option::as_ref).map(|it| &it.data[..]);
        let mut collateral: Collateral = self.get(at.collateral(mint))?;
        collateral.observe(data(mint).unwrap_or_default(), clock.unix_timestamp);
        let reserve: TokenAccount = self.get(at.reserve(mint))?;
        Ok(CollateralState {
            collateral,
            tail: Collateral::tail(data(at.collateral(mint)).unwrap_or_default()),
            reserve_balance: reserve.amount,
            is_frozen: reserve.is_frozen(),
        })
    }

    fn existing<T: Stored>(
        &self,
        colors: impl Iterator<Item = (ColorId, Pubkey)>,
    ) -> Result<BTreeMap<ColorId, T>> {
        colors
            .filter_map(|(color, key)| {
                self.find(key).map(|found| Some((color, found?))).transpose()
            })
            .collect()
    }
}
