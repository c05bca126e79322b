//! Takes the model's steps on the bytecode.

use std::array::from_fn;
use std::fmt::Debug;

use colortrace_client::audit::Invariant;
use colortrace_client::token::events::PacketReceived;
use colortrace_client::token::state::Layout;
use colortrace_client::vault::state::{CollateralTerms, ReservePolicy};
use colortrace_client::{Pubkey, Seizure};
use colortrace_core::packet::Packet;
use colortrace_core::{ChainId, ColorId, Limit};
use colortrace_tests::{
    attester, key, pda, Chain, Network, Now, Outcome, Setup, Token, Tx, POSTED, PRIMARY,
};
use spl_token_2022_interface::instruction::{burn, close_account, freeze_account, thaw_account};

use crate::administration::{PEOPLE, PRICER};
use crate::collateral::{FUND, MAX_AGE_SECONDS, MAX_MOVE_BPS, RESERVES, SAVINGS};
use crate::limits::{MINT_CAPACITY, PERIOD_SECONDS, REDEEM_CAPACITY};
use crate::manner::{Manner, SPONSOR};
use crate::payouts::STREAM_SECONDS;
use crate::plain::{COLORS, FEE_BPS, POOL, REMINT_FEE_MINIMUM, WALLETS};
use crate::reader::Reader;
use crate::step::{List, Step};

/// In a price.
pub const CENT: i64 = 10_000_000_000;
/// Of each collateral, which everyone starts with.
pub const WEALTH: u64 = 1_000_000_000;

pub struct Driver {
    pub net: Network,
    pub tokens: [Token; RESERVES],
    pub people: [Pubkey; PEOPLE.len()],
    pub owners: [Pubkey; WALLETS],
    /// In the order sent, as in the model.
    pub packets: Vec<Packet>,
    /// Every landing, true or false.
    pub landings: Vec<PacketReceived>,
    /// What the memo program has logged.
    pub memos: Vec<String>,
    steps: u64,
}

pub fn to<T: TryInto<U, Error: Debug>, U>(number: T) -> U {
    number.try_into().unwrap()
}

pub fn chain_id(index: usize) -> ChainId {
    ChainId(to(index + 1))
}

pub fn color_id(index: usize) -> ColorId {
    ColorId(to(index))
}

pub fn limit(capacity: i64) -> Limit {
    Limit { capacity: to(capacity), period_seconds: to(PERIOD_SECONDS) }
}

fn color_ids(colors: &[usize]) -> Vec<ColorId> {
    colors.iter().copied().map(color_id).collect()
}

fn entries(list: &List) -> Vec<(ColorId, u64)> {
    list.iter().map(|&(color, amount)| (color_id(color), to(amount))).collect()
}

impl Driver {
    pub fn new(layouts: [Layout; 3]) -> Self {
        // So each ring is made by its first send, and is soon full or used again.
        let mut setup = Setup { ring_places: 0, layouts, ..Setup::default() };
        setup.vault.stream_seconds = STREAM_SECONDS;
        (setup.vault.redeem_fee_bps, setup.settings.remint_fee_bps) = (FEE_BPS, FEE_BPS.into());
        setup.settings.remint_fee_minimum = to(REMINT_FEE_MINIMUM);
        let (net, mut people) = (Network::with(setup), PEOPLE.map(key));
        people[POOL] = pda(PEOPLE[POOL]);
        let (owners, primary) = (from_fn(|wallet| people[wallet]), &net[PRIMARY]);
        primary.mint("saver", color_id(COLORS - 1), to(SAVINGS)).ok();
        let limits = [MINT_CAPACITY, REDEEM_CAPACITY].map(limit);
        primary.configure_vault(|it| [it.mint_limit, it.redeem_limit] = limits).ok();

        let tokens = [net.usdc.clone(), Token::regulated(&net.bank, "fund", 0)];
        let (max_move_bps, max_age_seconds) = (to(MAX_MOVE_BPS), to(MAX_AGE_SECONDS));
        let terms = CollateralTerms { max_move_bps, max_age_seconds, trust_issuer: true, ..POSTED };
        primary.add_collateral(&tokens[FUND], u64::MAX, terms).ok();
        let policy = ReservePolicy { pricer: people[PRICER], par_floor_bps: 0 };
        primary.tx([primary.at.set_reserve_policy(key("admin"), policy)]).ok();

        for who in ["treasury", "keeper"] {
            net.bank.airdrop(who, 1_000_000_000);
        }
        net.bank.airdrop(pda(SPONSOR), 1_000_000_000_000);
        net.usdc.give("treasury", 0);
        for token in &tokens {
            token.give("saver", 0);
            people
                .into_iter()
                .chain(["anyone", "funder"].map(key))
                .for_each(|it| token.give(it, WEALTH));
        }
        for (chain, layout) in net.chains.iter().zip(layouts) {
            let opening = |owner| chain.at.open_wallet(key("payer"), owner);
            // The second instruction makes the tag.
            let count = if layout.shared_ledger { 1 } else { 2 };
            chain.tx(owners.into_iter().flat_map(|it| opening(it).into_iter().take(count))).ok();
        }
        let (packets, landings, memos) = Default::default();
        Self { net, tokens, people, owners, packets, landings, memos, steps: 0 }
    }

    /// The name of the error, if the step is refused, and whether it was sent without some account.
    pub fn run(&mut self, step: &Step, manner: Manner) -> (Result<(), String>, bool) {
        self.steps += 1;
        if let Step::NextSlot | Step::NextSecond = step {
            self.net.bank.advance(1, matches!(step, Step::NextSecond).into());
            return (Ok(()), false);
        }
        let mut lacks_accounts = false;
        let sent = self.transaction(step).ok_or("Absent".into()).and_then(|tx| {
            let tx = tx.edit(|call| lacks_accounts = manner.omit(call));
            let stranger = key(&format!("stranger-{}", self.steps));
            let sent = manner.payer.pay(&self.net.bank, stranger, tx, |tx| tx.run());
            sent.map_err(|refusal| refusal.name)
        });
        (sent.map(|outcome| self.note(step, outcome)), lacks_accounts)
    }

    fn note(&mut self, step: &Step, outcome: Outcome) {
        let memo = |line: &String| {
            let (_, quoted) = line.strip_prefix("Program log: Memo (len ")?.split_once("): ")?;
            Some(quoted.trim_matches('"').to_owned())
        };
        self.memos.extend(outcome.logs.iter().filter_map(memo));
        self.landings.extend(outcome.events());
        let forgery = self.forgery(step);
        self.packets.extend(outcome.packets.into_iter().chain(forgery));
    }

    /// The client's audit, which may find nothing but a loss, and must find that.
    pub fn audit(&self, reader: &Reader, place: &str) {
        let (report, books) = (self.net.report(), reader.books());
        let found = &report.violations;
        assert!(found.iter().all(|it| it.invariant == Invariant::Collateral), "{place}: {found:?}");
        let is_whole = books.shortfall == 0 && books.reserves.iter().all(|it| it.is_whole());
        assert_eq!(report.holds(), is_whole, "{place}: {found:?}, {books:?}");
        assert!(report.checked_each_color, "{place}");
    }

    pub fn admin(&self, chain: usize) -> Pubkey {
        self.net.chains[chain].deployment().roles.admin.holder
    }

    /// Without the revaluations that the client puts in front, which nobody has to send.
    pub fn by_hand(&self, mut tx: Tx) -> Tx {
        let primary = &self.net[PRIMARY];
        let revaluations =
            self.tokens.each_ref().map(|it| primary.at.revalue(&primary.collateral(it)));
        tx.draft.instructions.retain(|call| !revaluations.contains(call));
        tx
    }

    pub fn freeze_reserve(&self, reserve: usize, frozen: bool) -> Tx {
        let (Token { program, mint, .. }, primary) = (&self.tokens[reserve], &self.net[PRIMARY]);
        let (account, issuer) = (primary.at.reserve(*mint), key("token-issuer"));
        let call = if frozen { freeze_account } else { thaw_account };
        primary.tx([call(program, &account, mint, &issuer, &[]).unwrap()])
    }

    /// None if it has nothing to act on.
    pub fn transaction(&self, step: &Step) -> Option<Tx> {
        let Self { net, tokens, owners, packets, .. } = self;
        // The harness signs with each role's first holder.
        let roles = |chain: &Chain| chain.deployment().roles;
        let as_admin = |chain: &Chain, tx: Tx| tx.swap("admin", roles(chain).admin.holder);
        let (on, primary) = (|chain: usize| &net.chains[chain], &net[PRIMARY]);
        Some(match *step {
            Step::Mint { wallet, color, reserve, amount } => self.by_hand(primary.mint_against(
                &tokens[reserve],
                owners[wallet],
                color_id(color),
                to(amount),
            )),
            Step::Redeem { wallet, reserve, amount } => {
                self.by_hand(primary.redeem_for(&tokens[reserve], owners[wallet], to(amount)))
            }
            Step::Transfer { chain, wallet, to: recipient, amount } => {
                on(chain).transfer(owners[wallet], owners[recipient], to(amount))
            }
            Step::StockTransfer { chain, wallet, to: recipient, amount } => {
                on(chain).stock_transfer(owners[wallet], owners[recipient], to(amount))
            }
            Step::Untag { chain, wallet } => {
                let tag = on(chain).wallet(owners[wallet]).tag.unwrap();
                on(chain).tx([on(chain).at.close_tag(owners[wallet], &tag)])
            }
            Step::Open { chain, wallet } => on(chain).open(owners[wallet]),
            Step::Evict { chain, wallet } => {
                let (here, owner, program) =
                    (on(chain), owners[wallet], spl_token_2022_interface::ID);
                let tag = here.wallet(owner).stored_tag()?;
                let close = close_account(&program, &tag.token_account, &owner, &owner, &[]);
                here.tx([close.unwrap(), here.at.close_tag(tag.payer, &tag)]).then(here.open(owner))
            }
            Step::Seize { chain, wallet, to: recipient, amount } => {
                let (here, roles) = (on(chain), roles(on(chain)));
                let (compliance, admin) = (roles.compliance.holder, roles.admin.holder);
                let seizure = Seizure { compliance, admin, order: "1".into() };
                let (from, recipient) = (here.at.wallet(owners[wallet]), owners[recipient]);
                here.tx(here
                    .client
                    .seize(key("payer"), &seizure, from, recipient, to(amount))
                    .now())
            }
            Step::Convert { chain, far } => {
                let (at, vault, payer) = (on(chain).at, primary.at, key("payer"));
                let own = [at.deployment(), at.route(chain_id(far))];
                let in_vault =
                    [vault.collateral(tokens[FUND].mint), vault.vault_color(color_id(far + 1))];
                let calls = [
                    own.map(|it| at.convert(payer, it, [9; 32])),
                    in_vault.map(|it| vault.convert_in_vault(payer, it)),
                ];
                primary.tx(calls.concat())
            }
            Step::Revalue { reserve } => primary.revalue(&tokens[reserve]),
            Step::Donate { reserve, units } => {
                tokens[reserve].pay("anyone", primary.at.reserve(tokens[reserve].mint), to(units))
            }
            Step::Confiscate { units } => {
                let (Token { program, mint, .. }, issuer) = (&tokens[FUND], key("token-issuer"));
                let call = burn(program, &primary.at.reserve(*mint), mint, &issuer, &[], to(units));
                primary.tx([call.unwrap()])
            }
            Step::FreezeReserve { reserve, frozen } => self.freeze_reserve(reserve, frozen),
            Step::Burn { chain, wallet, amount } => on(chain).burn(owners[wallet], to(amount)),
            Step::Pin { chain, wallet, color } => on(chain).pin(owners[wallet], color_id(color)),
            Step::Unpin { chain, wallet } => on(chain).unpin(owners[wallet]),
            Step::Send { chain, wallet, to_chain, to: recipient, amount, memo } => {
                let (here, owner, payee) = (on(chain), owners[wallet], (owners[recipient], memo));
                let (from, route) = (here.wallet(owner), here.route(chain_id(to_chain)));
                let payer = key("payer");
                here.tx([here.at.send_with_memo(payer, owner, &from, &route, payee, to(amount))])
            }
            Step::Sync { chain, to_chain, ref list } => {
                on(chain).sync("anyone", chain_id(to_chain), &entries(list))
            }
            Step::Remint { chain, color, ref list, by_keeper } => on(chain).remint(
                if by_keeper { "keeper" } else { "anyone" },
                color_id(color),
                &entries(list),
            ),
            Step::Settle { color } => primary.settle(color_id(color)),
            Step::Report { ref colors } => primary.tx([primary.at.report(
                key("payer"),
                &primary.deployment(),
                &color_ids(colors),
            )]),
            Step::SendReport { chain, far, ref colors } => {
                let (here, colors) = (on(chain), color_ids(colors));
                let (deployment, route) = (here.deployment(), here.route(chain_id(far)));
                here.tx([here.at.send_report(key("payer"), &deployment, &route, &colors)])
            }
            Step::Deliver { packet } => self.deliver(&packets[packet]),
            Step::PostBatch { place, ref packets } => self.post(packets, place),
            Step::DeliverFromBatch { place, packet } => self.deliver_from(place, packet),
            Step::CloseBatch { chain, place } => on(chain).close_batch(to(place)),
            Step::Release { packet } => {
                net[packets[packet].path.destination_chain].release(&net.held(&packets[packet])?)
            }
            Step::Void { packet } => {
                net.held(&packets[packet])?;
                as_admin(&net[packets[packet].path.destination_chain], net.void(&packets[packet]))
            }
            Step::Forge { .. } | Step::ForgeReport { .. } | Step::Redirect { .. } => {
                self.deliver(&self.forgery(step)?)
            }
            Step::ReopenNumber { packet } => {
                as_admin(&net[packets[packet].path.destination_chain], net.reopen(&packets[packet]))
            }
            Step::Restore { packet } => {
                as_admin(&net[packets[packet].path.source_chain], net.restore(&packets[packet]))
            }
            Step::Reclaim { ref packets } => self.reclaim(packets)?,
            Step::Erase { packet } => self.reclaim(&[packet])?,
            Step::GrowRing { chain, far, places } => {
                let (here, keeper) = (on(chain), key("keeper"));
                here.tx([here.at.grow_ring(key("payer"), keeper, chain_id(far), to(places))])
            }
            Step::Trim { chain, far } => {
                net.trims(chain_id(far), chain_id(chain)).into_iter().reduce(Tx::then)?
            }
            Step::Pause { chain, paused } => as_admin(on(chain), on(chain).set_paused(paused)),
            Step::PauseRoute { chain, far, paused } => {
                as_admin(on(chain), on(chain).set_route_paused(chain_id(far), paused))
            }
            Step::PauseColor { color, paused } => primary.tx([primary.at.set_color_paused(
                roles(primary).admin.holder,
                color_id(color),
                paused,
            )]),
            Step::Freeze { chain, wallet, frozen } => on(chain)
                .set_frozen(owners[wallet], frozen)
                .swap("compliance", roles(on(chain)).compliance.holder),
            Step::Configure { chain, far, retired, capacities } => {
                let tx = on(chain).configure_route(chain_id(far), |route| {
                    route.retired = retired;
                    [route.outbound, route.inbound, route.attribution] = capacities.map(limit);
                });
                as_admin(on(chain), tx)
            }
            Step::Rotate { chain, first, count, threshold } => {
                let attesters = (first..).take(count.into()).map(attester).collect();
                on(chain).tx([on(chain).at.set_attesters(
                    roles(on(chain)).admin.holder,
                    attesters,
                    threshold,
                )])
            }
            Step::Fund { reserve, amount } => {
                let (token, at) = (&tokens[reserve], primary.at);
                primary.tx([at.fund(
                    token.spender("funder"),
                    &primary.collateral(token),
                    to(amount),
                )])
            }
            Step::Signed { step, chain, by } => self.signed(step, chain, by),
            Step::NextSlot | Step::NextSecond => return None,
        })
    }
}
