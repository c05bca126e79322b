//! Reads back what the model can be compared with. Addresses are derived once, as that is slow.

use std::array::from_fn;
use std::sync::Arc;

use colortrace_client::token::state::{ColorDelta, Deployment, Route, RouteTail, Tag, Theta};
use colortrace_client::token::versions::Versioned;
use colortrace_client::vault::state::{Collateral, Vault, VaultColor};
use colortrace_client::{LedgerState, Programs, Pubkey, Stored};
use colortrace_core::payouts::{self, Payee};
use colortrace_core::{ColorLedger, Meter, Wide};
use colortrace_tests::{Bank, PRIMARY};
use spl_token_2022_interface::state::Account;

use crate::administration::{Administration, Seat, PEOPLE};
use crate::collateral::{Books, Reserve, RESERVES};
use crate::driver::{chain_id, color_id, to, Driver, CENT};
use crate::lanes::RouteView;
use crate::payouts::{Dues, Earnings, Entry, Point, Sheet};
use crate::plain::{View, Wallet, CHAINS, COLORS, WALLETS};
use crate::signed_driver::ROLES;

pub struct Reader {
    bank: Arc<Bank>,
    people: [Pubkey; PEOPLE.len()],
    chains: [Places; CHAINS],
    vault: Pubkey,
    collaterals: [Pubkey; RESERVES],
    treasury: Pubkey,
    colors: [Pubkey; COLORS],
}

/// One chain's, for each color.
#[derive(Debug, PartialEq)]
pub struct Meters {
    stored: [Meter; COLORS],
    circulation: [i64; COLORS],
    /// What a report would say now.
    pub readings: [i64; COLORS],
}

struct Places {
    deployment: Pubkey,
    theta: Pubkey,
    ledger: Pubkey,
    deltas: [Pubkey; COLORS],
    routes: [Pubkey; CHAINS],
    /// Each token account and its tag.
    wallets: [(Pubkey, Pubkey); WALLETS],
}

fn real(amount: Wide) -> f64 {
    amount.get() as f64 / 2f64.powi(64)
}

fn point(payouts::Point { time, per_token, streamed }: payouts::Point) -> Point {
    Point { time, per_token: real(per_token), streamed: real(streamed) }
}

impl Reader {
    pub fn new(&Driver { ref net, ref tokens, people, .. }: &Driver) -> Self {
        let chains = from_fn(|chain| {
            let at = net.chains[chain].at;
            Places {
                deployment: at.deployment(),
                theta: at.theta(),
                ledger: at.ledger(),
                deltas: from_fn(|color| at.color_delta(color_id(color))),
                routes: from_fn(|far| at.route(chain_id(far))),
                wallets: from_fn(|owner| at.wallet(people[owner])).map(|it| (it, at.tag(it))),
            }
        });
        let at = net[PRIMARY].at;
        let (vault, collaterals) = (at.vault(), tokens.each_ref().map(|it| at.collateral(it.mint)));
        let colors = from_fn(|color| at.vault_color(color_id(color)));
        Self {
            bank: net.bank.clone(),
            people,
            chains,
            vault,
            collaterals,
            treasury: net.usdc.account("treasury"),
            colors,
        }
    }

    fn read<T: Stored>(&self, address: Pubkey) -> T {
        self.find(address).unwrap()
    }

    fn find<T: Stored>(&self, address: Pubkey) -> Option<T> {
        let stored = self.bank.account(address).filter(|it| !it.data.is_empty());
        stored.map(|it| T::decode(&Programs::default(), &it).unwrap())
    }

    fn ledgers(&self, chain: &Places) -> [ColorLedger; COLORS] {
        let own = chain.deltas.map(|address| self.read::<ColorDelta>(address));
        let mut colors = own.into_iter().map(|color| (color.color, color)).collect();
        if let Some(shared) = self.find::<LedgerState>(chain.ledger) {
            shared.fill(&mut colors, (0..COLORS).map(color_id));
        }
        from_fn(|color| colors[&color_id(color)].ledger)
    }

    pub fn meters(&self) -> [Meters; CHAINS] {
        self.chains.each_ref().map(|chain| {
            let moment = self.read::<Deployment>(chain.deployment).moment_at(&self.bank.clock());
            let ledgers = self.ledgers(chain);
            Meters {
                stored: ledgers.map(|ledger| ledger.meter),
                circulation: ledgers.map(|ledger| to(ledger.circulation)),
                readings: from_fn(|it| to(ledgers[it].reading(color_id(it), moment).meter.get())),
            }
        })
    }

    /// `redeemed` has no account at the vault.
    fn colors(&self) -> [Option<VaultColor>; COLORS] {
        from_fn(|color| (color > 0).then(|| self.read(self.colors[color])))
    }

    pub fn wallets(&self) -> [[Wallet; WALLETS]; CHAINS] {
        let wallet = |(account, tag)| {
            let account: Account = self.read(account);
            let Some(tag) = self.find::<Tag>(tag) else {
                return Wallet { balance: to(account.amount), ..Wallet::UNTAGGED };
            };
            let (color, pins) = (to(tag.wallet.color.0), tag.wallet.pins_on_credit.is_set());
            Wallet {
                color,
                pinned: tag.wallet.pinned.is_set() || (pins && color != 0),
                awaits_color: pins && color == 0,
                chose: tag.owner_chose.is_set(),
                balance: to(account.amount),
                frozen: account.is_frozen(),
                untagged: false,
            }
        };
        self.chains.each_ref().map(|chain| chain.wallets.map(wallet))
    }

    pub fn books(&self) -> Books {
        let reserve = |address| {
            let collateral: Collateral = self.read(address);
            let tail = Collateral::tail(&self.bank.account(address).unwrap().data);
            let account: Account = self.read(collateral.reserve);
            let [accepted, quoted] = collateral.prices().map(|price| to::<_, i64>(price) / CENT);
            Reserve {
                units: to(account.amount),
                backing: to(collateral.backing),
                accepted,
                quoted,
                written_down_bps: tail.written_down_bps.into(),
                cap: collateral.cap.try_into().ok(),
                open: collateral.open.is_set() || !collateral.is_priced(),
                paused: collateral.paused.is_set(),
                frozen: account.is_frozen(),
            }
        };
        let vault: Vault = self.read(self.vault);
        Books {
            reserves: self.collaterals.map(reserve),
            shortfall: to(vault.booked_shortfall),
            advanced: to(vault.advanced),
            floor_bps: vault.par_floor_bps.into(),
            redemptions_paused: vault.redemptions_paused.is_set(),
            issuer_bps: vault.issuer_share_bps,
            issuer_owed: to(vault.issuer_owed),
            claimed: to(vault.yield_claimed),
        }
    }

    pub fn view(&self) -> View {
        let wallets = self.wallets();
        let redeemed = self.read::<Vault>(self.vault).ledger.pool_redeemed;
        let books = self.colors().map(|color| color.map(|color| color.attribution));
        View {
            mint: books.map(|color| to(color.map_or(0, |color| color.mint))),
            pool: books.map(|color| to(color.map_or(redeemed, |color| color.pool).get())),
            meters: self.meters().map(|it| from_fn(|at| (it.circulation[at], it.readings[at]))),
            chains: from_fn(|index| {
                let chain = &self.chains[index];
                (
                    to(self.read::<Theta>(chain.theta).delta.get()),
                    self.ledgers(chain).map(|ledger| to(ledger.delta.get())),
                    wallets[index],
                )
            }),
        }
    }

    pub fn routes(&self) -> [[RouteView; CHAINS]; CHAINS] {
        self.chains.each_ref().map(|chain| {
            let epoch = self.read::<Deployment>(chain.deployment).epoch;
            chain.routes.map(|address| {
                self.find::<Route>(address).map_or(RouteView::default(), |route| RouteView {
                    epoch,
                    sent: route.sent.packets,
                    places: to(route.ring_places),
                    used: to(route.ring_used),
                    trimmed: self.read::<RouteTail>(address).landed.end,
                })
            })
        })
    }

    /// The vault and its colors, with the yield that has streamed since they were written.
    pub fn accrued(&self) -> (Vault, Vec<VaultColor>) {
        let mut vault: Vault = self.read(self.vault);
        vault.payouts.accrue(&mut vault.ledger, self.bank.clock().unix_timestamp).unwrap();
        let mut colors: Vec<_> = self.colors().into_iter().flatten().collect();
        colors.iter_mut().for_each(|it| vault.ledger.update_earnings(&mut it.attribution).unwrap());
        (vault, colors)
    }

    pub fn sheet(&self) -> Sheet {
        let (Vault { payouts, .. }, colors) = self.accrued();
        let read = |color: usize| {
            let Payee { dues, terms, entries } = self.read(self.colors[color]);
            let earnings = colors[color - 1].attribution.earnings;
            let entry = |chain| {
                entries.iter().find(|it| it.chain == chain_id(chain)).map(|it| Entry {
                    made_at: it.reported_at,
                    meter: it.meter.get(),
                    mean: to(it.mean),
                    share_bps: it.share_bps,
                    paid_to: point(it.point),
                })
            };
            let [set_aside, minter, issuer] = [earnings.earned, dues.shown, dues.share].map(real);
            Dues {
                earnings: Earnings { set_aside, minter, issuer },
                moved: to(dues.moved.get()),
                collected: to(dues.collected),
                claimed: to(earnings.claimed),
                lacking: to(terms.lacking),
                own_bps: terms.own_share(),
                first_bps: terms.origin_share_bps,
                entries: from_fn(entry),
            }
        };
        Sheet {
            now: point(payouts.latest),
            dues: from_fn(|color| if color > 0 { read(color) } else { Dues::default() }),
            arrears: to(payouts.arrears),
            lacking: to(payouts.lacking.get()),
            restreamed: to(payouts.restreamed),
        }
    }

    pub fn administration(&self) -> Administration {
        let person = |key: Pubkey| self.people.iter().position(|person| *person == key);
        let seat = |holder, successor| Seat {
            holder: person(holder).unwrap(),
            successor: person(successor),
        };
        let (chains, colors) = (self.chains.each_ref(), self.colors());
        Administration {
            roles: chains.map(|chain| {
                let roles = self.read::<Deployment>(chain.deployment).roles;
                ROLES.map(|role| seat(roles.seat(role).holder, roles.seat(role).successor))
            }),
            minters: colors
                .map(|it| it.map_or(Seat::default(), |it| seat(it.minter, it.successor))),
            colorers: chains
                .map(|chain| chain.wallets.map(|(_, tag)| person(self.find::<Tag>(tag)?.colorer))),
            restricted: colors.map(|color| color.is_some_and(|color| !color.open.is_set())),
            claims_held: colors.map(|color| color.is_some_and(|color| color.claims_held.is_set())),
            remint_fees: to(self.read::<Account>(self.treasury).amount),
        }
    }
}
