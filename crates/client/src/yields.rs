//! What each color has earned across a network, and which reports would bring that to the vault.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use colortrace_core::payouts::{Meters, Outlook, VaultBooks};
use colortrace_core::planner::{self, Action, ChainSnapshot, Options, Snapshot};
use colortrace_core::{ChainId, ColorId, Delta};
use futures::future::join_all;

use crate::{ChainState, Client, Error, Pubkey, Result};

/// The vault's books, and the meters of every chain that could be read.
#[derive(Clone, Debug)]
pub struct Yields {
    /// The chains that the primary has a route to and that were not read, each with the cause.
    pub unread: BTreeMap<ChainId, String>,
    chains: BTreeMap<ChainId, ChainState>,
    books: VaultBooks,
    meters: Meters,
    issuer_owed: u64,
    /// By the primary chain's clock.
    now: i64,
}

impl Yields {
    /// It needs the primary chain. One of the `others` that fails, or is left out, is `unread`.
    pub async fn read(primary: &Client, others: &[Client]) -> Result<Self> {
        let color_count = primary.vault().await?.color_count;
        let far = join_all(others.iter().map(|client| client.state(color_count)));
        let (near, far) = futures::join!(primary.state(color_count), far);
        let near = near?;
        let mut yields = Self::new(&near, far.iter().flatten())?;
        for (client, state) in others.iter().zip(&far) {
            let route = near.routes.values().find(|route| route.remote_mint == client.at.mint);
            if let (Some(route), Err(error)) = (route, state) {
                yields.unread.insert(route.chain, error.to_string());
            }
        }
        Ok(yields)
    }

    /// The same, from readings that the caller has made.
    pub fn new<'a>(
        primary: &ChainState,
        others: impl IntoIterator<Item = &'a ChainState> + Clone,
    ) -> Result<Self> {
        let vault = primary.vault.as_ref();
        let vault = vault.ok_or_else(|| Error::invalid("the vault is on the primary chain"))?;
        let id = primary.deployment.chain;
        let (mut chains, mut unread) = (BTreeMap::from([(id, primary.clone())]), BTreeMap::new());
        for (&chain, route) in &primary.routes {
            match others.clone().into_iter().find(|it| it.deployment.mint == route.remote_mint) {
                Some(state) => drop(chains.insert(chain, state.clone())),
                None => drop(unread.insert(chain, "it is not listed".into())),
            }
        }
        let reports = chains.iter().map(|(&chain, state)| (chain, Some(state.meters())));
        let reports = reports.chain(unread.keys().map(|&chain| (chain, None))).collect();
        Ok(Self {
            meters: Meters { primary: id, chains: reports },
            books: vault.books(),
            issuer_owed: vault.vault.issuer_owed,
            now: primary.clock.unix_timestamp,
            chains,
            unread,
        })
    }

    /// Each registered color's yield. An unread chain makes `as_of` older.
    pub fn outlooks(&self) -> Result<BTreeMap<ColorId, Outlook>> {
        Ok(self.books.outlooks(&self.meters, self.now)?)
    }

    /// One color's.
    pub fn outlook(&self, color: ColorId) -> Result<Outlook> {
        let found = self.outlooks()?.remove(&color);
        found.ok_or_else(|| Error::Invalid(format!("color {color} is not registered")))
    }

    /// A chain's reading, unless it is unread.
    pub fn chain(&self, id: ChainId) -> Option<&ChainState> {
        self.chains.get(&id)
    }

    /// What the issuer can claim, with reports on the primary chain alone.
    pub fn issuer_claimable(&self) -> Result<u64> {
        let mut near = self.near()?;
        true_up_all(&mut near)?;
        let share = near.payouts.collected.saturating_sub(self.books.payouts.collected);
        Ok(self.issuer_owed.saturating_add(share))
    }

    /// The arrears that no color is owed, by the meters of all chains, and that reports on the
    /// primary can free. While a chain is unread this is [`Error::Unreachable`].
    pub fn spare_arrears(&self) -> Result<u64> {
        if let Some((chain, cause)) = self.unread.first_key_value() {
            return Err(Error::Unreachable(format!("chain {chain} was not read: {cause}")));
        }
        let mut meters = self.meters.clone();
        for (&chain, state) in &self.chains {
            // Tokens go on earning while their chain's clock lags, or stands still.
            let mut state = state.clone();
            state.clock.unix_timestamp = state.clock.unix_timestamp.max(self.now);
            meters.chains.insert(chain, Some(state.meters()));
        }
        let mut far = self.books.projected(&meters, self.now, |_| true)?;
        true_up_all(&mut far)?;
        let mut near = self.near()?;
        true_up_all(&mut near)?;
        // While yield streams, each color's roundings move the figure until the step lands.
        let is_streaming = near.ledger.stream.fundings.iter().any(|it| it.seconds_left > 0);
        let roundings = if is_streaming { near.colors.len().saturating_mul(3) } else { 0 };
        let spare = far.payouts.spare_arrears().min(near.payouts.spare_arrears());
        Ok(spare.saturating_sub(roundings.try_into().unwrap_or(u64::MAX)))
    }

    /// What `payer` should report before the rate changes: every color on the primary chain, and
    /// elsewhere those whose meters have risen. Each list has the largest circulation first.
    pub fn due_reports(&self, payer: Pubkey) -> Result<BTreeMap<ChainId, Vec<ColorId>>> {
        let chains = self.chains.iter().map(|(&id, state)| (id, for_reports(state, payer)));
        let (vault, primary) = (self.books.clone(), self.meters.primary);
        let snapshot = Snapshot { chains: chains.collect(), vault, primary };
        let mut due: BTreeMap<ChainId, Vec<ColorId>> = BTreeMap::new();
        let options = Options { is_funding: true, ..Options::default() };
        for action in planner::plan(&snapshot, options)?.actions {
            if let Action::Report { chain, colors } = action {
                due.entry(chain).or_default().extend(colors);
            }
        }
        for (chain, colors) in &mut due {
            let ledger = |color: &ColorId| snapshot.chains.get(chain)?.colors.get(color);
            colors.sort_by_key(|color| Reverse(ledger(color).map(|it| it.circulation)));
        }
        Ok(due)
    }

    pub(crate) fn primary(&self) -> Result<&ChainState> {
        self.chain(self.meters.primary).ok_or_else(|| Error::invalid("the primary is not read"))
    }

    /// The books once the primary chain has reported every color.
    pub(crate) fn near(&self) -> Result<VaultBooks> {
        Ok(self.books.projected(&self.meters, self.now, |chain| chain == self.meters.primary)?)
    }
}

/// Debtors go first, so that the others find their cover in the arrears.
fn true_up_all(books: &mut VaultBooks) -> Result<()> {
    let debtors = books.debtors().into_iter().map(|(color, _)| color);
    let colors: Vec<_> = debtors.chain(books.colors.keys().copied()).collect();
    Ok(colors.into_iter().try_for_each(|color| books.true_up(color).map(drop))?)
}

/// A chain on which the planner has nothing to do but report.
fn for_reports(state: &ChainState, payer: Pubkey) -> ChainSnapshot {
    ChainSnapshot {
        moment: state.moment(),
        caller: state.deployment.settings.caller(&payer),
        colors: state.colors.iter().map(|(&color, it)| (color, it.ledger)).collect(),
        can_report: true,
        delivery_fees: state.routes.iter().map(|(&far, it)| (far, it.delivery_fee)).collect(),
        can_remint: false,
        sync_routes: Default::default(),
        theta: Delta::ZERO,
        incoming_theta: Delta::ZERO,
        remint_fee_bps: 0,
        remint_fee_minimum: 0,
        sync_minimum: 0,
    }
}
