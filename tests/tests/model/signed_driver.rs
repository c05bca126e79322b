//! Takes the signed steps on the bytecode.

use colortrace_client::token::instructions::Metadata;
use colortrace_client::token::state::Role;
use colortrace_client::vault::state::{CollateralTerms, ReservePolicy};
use colortrace_client::Spender;
use colortrace_tests::{key, Now, Tx};

use crate::administration::PRICER;
use crate::collateral::{DOLLAR, FUND};
use crate::driver::{chain_id, color_id, to, Driver, CENT};
use crate::signed_step::SignedStep;

pub const ROLES: [Role; 3] = [Role::Admin, Role::Pauser, Role::Compliance];

impl Driver {
    pub fn signed(&self, step: SignedStep, chain: usize, by: usize) -> Tx {
        let (here, people, tokens) = (&self.net.chains[chain], &self.people, &self.tokens);
        let collateral = |reserve: usize| here.collateral(&tokens[reserve]);
        let (at, by, payer) = (here.at, people[by], key("payer"));
        let spender = |wallet: usize| Spender { authority: by, ..at.owner(people[wallet]) };
        let instruction = match step {
            SignedStep::ProposeRole { role, to } => at.propose_role(by, ROLES[role], people[to]),
            SignedStep::AcceptRole { role } => at.accept_role(by, ROLES[role]),
            SignedStep::Rename { length } => {
                let (name, symbol) = ("n".repeat(length), "N".into());
                at.set_metadata(payer, by, Metadata { name, symbol, uri: String::new() })
            }
            SignedStep::SetSpan { seconds } => {
                return here.configure(|it| it.span_seconds = to(seconds)).swap("admin", by);
            }
            SignedStep::SetStream { seconds } => {
                return here.configure_vault(|it| it.stream_seconds = seconds).swap("admin", by);
            }
            SignedStep::SetDefaultShare { bps } => {
                return here.configure_vault(|it| it.issuer_share_bps = bps).swap("admin", by);
            }
            SignedStep::SetOwnShare { color, bps } => at.set_issuer_share(by, color_id(color), bps),
            SignedStep::LowerEarned { color, amount } => {
                at.lower_earned(by, color_id(color), to(amount))
            }
            SignedStep::StreamArrears { amount } => at.stream_arrears(by, to(amount)),
            SignedStep::HoldClaims { color, held } => at.set_claims_held(by, color_id(color), held),
            SignedStep::ReplaceMinter { color, to } => {
                at.replace_minter(by, color_id(color), people[to])
            }
            SignedStep::SetCap { reserve, cap } => {
                at.set_collateral_cap(by, tokens[reserve].mint, to(cap))
            }
            SignedStep::PauseCollateral { reserve, paused } => {
                at.set_collateral_paused(by, tokens[reserve].mint, paused)
            }
            SignedStep::PauseRedemptions { paused } => at.set_redemptions_paused(by, paused),
            SignedStep::OpenFund { open } => {
                let terms = CollateralTerms { open, ..collateral(FUND).terms() };
                at.set_collateral_terms(by, tokens[FUND].mint, terms)
            }
            SignedStep::SetFloor { bps } => at.set_reserve_policy(
                by,
                ReservePolicy { pricer: people[PRICER], par_floor_bps: to(bps) },
            ),
            SignedStep::PostPrice { cents } => {
                at.post_price(by, &collateral(FUND), to(cents * CENT))
            }
            SignedStep::AcceptPrice { cents } => {
                at.accept_price(by, &collateral(FUND), to(cents * CENT))
            }
            SignedStep::WriteDown { reserve, bps } => {
                at.write_down(by, &collateral(reserve), to(bps))
            }
            SignedStep::Exchange { incoming, amount } => {
                let [incoming, outgoing] = [incoming, 1 - incoming].map(|it| tokens[it].mint);
                return here
                    .tx(here.client.exchange(payer, by, incoming, outgoing, to(amount)).now());
            }
            SignedStep::SetHouse { color } => at.set_house_color(payer, by, color_id(color)),
            SignedStep::Announce { far, color } => {
                at.send_announcement(payer, by, &here.route(chain_id(far)), color_id(color))
            }
            SignedStep::Sweep { reserve } => at.sweep(by, &collateral(reserve)),
            SignedStep::ClaimIssuer { reserve } => {
                return here.claim_issuer_to(by, &tokens[reserve], by);
            }
            SignedStep::CollectFees { far } => {
                at.collect_delivery_fees(chain_id(far), key("treasury"))
            }
            SignedStep::OpenColor { color, open } => at.set_color_open(by, color_id(color), open),
            SignedStep::ProposeMinter { color, to } => {
                at.propose_minter(by, color_id(color), people[to])
            }
            SignedStep::AcceptMinter { color } => at.accept_minter(by, color_id(color)),
            SignedStep::ClaimYield { color, reserve } => {
                let (all, destination) =
                    ([DOLLAR, FUND].map(collateral), tokens[reserve].account(by));
                at.claim_yield(by, color_id(color), &all[reserve], destination, &all)
            }
            SignedStep::Appoint { wallet, colorer } => {
                at.set_colorer(spender(wallet), colorer.map(|colorer| people[colorer]))
            }
            SignedStep::PinFor { wallet, color } => {
                at.pin(by, &here.wallet(people[wallet]), color_id(color))
            }
            SignedStep::Reopen { wallet } => {
                let close = at.close_tag(by, &here.wallet(people[wallet]).tag.unwrap());
                return here.tx([close]).then(here.open(people[wallet]));
            }
        };
        here.tx([instruction])
    }
}
