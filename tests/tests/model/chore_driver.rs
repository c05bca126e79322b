//! Does chores on the bytecode.

use colortrace_client::token::instructions::Metadata;
use colortrace_client::token::state::Role;
use colortrace_client::Spender;
use colortrace_tests::{key, Now, Tx};

use crate::chore::Chore;
use crate::driver::{chain_id, color_id, to, Driver};

pub const ROLES: [Role; 3] = [Role::Admin, Role::Pauser, Role::Compliance];

impl Driver {
    pub fn chore(&self, chore: Chore, chain: usize, by: usize) -> Tx {
        let (here, people, usdc) = (&self.net.chains[chain], &self.people, &self.net.usdc);
        let (at, by, payer) = (here.at, people[by], key("payer"));
        let spender = |wallet: usize| Spender { authority: by, ..at.owner(people[wallet]) };
        let instruction = match chore {
            Chore::ProposeRole { role, to } => at.propose_role(by, ROLES[role], people[to]),
            Chore::AcceptRole { role } => at.accept_role(by, ROLES[role]),
            Chore::Rename { length } => {
                let (name, symbol) = ("n".repeat(length), "N".into());
                at.set_metadata(payer, by, Metadata { name, symbol, uri: String::new() })
            }
            Chore::SetTimelock { slots } => {
                return here.configure(|it| it.timelock_slots = slots).swap("admin", by);
            }
            Chore::SetIssuerShare { bps } => {
                return here.configure_vault(|it| it.issuer_share_bps = bps).swap("admin", by);
            }
            Chore::SetCap { cap } => at.set_collateral_cap(by, usdc.mint, to(cap)),
            Chore::PauseCollateral { paused } => at.set_collateral_paused(by, usdc.mint, paused),
            Chore::Announce { far, color } => {
                at.send_announcement(payer, by, &here.route(chain_id(far)), color_id(color))
            }
            Chore::Sweep { amount } => {
                usdc.give("donor", to(amount));
                let sweep = at.sweep(by, &here.client.collateral(usdc.mint).now());
                return usdc.pay("donor", at.reserve(usdc.mint), to(amount)).then(here.tx([sweep]));
            }
            Chore::ClaimIssuer => {
                return here.tx(here.client.claim_issuer(payer, by, usdc.mint, by).now());
            }
            Chore::CollectFees { far } => at.collect_delivery_fees(chain_id(far), key("treasury")),
            Chore::OpenColor { color, open } => at.set_color_open(by, color_id(color), open),
            Chore::ProposeMinter { color, to } => {
                at.propose_minter(by, color_id(color), people[to])
            }
            Chore::AcceptMinter { color } => at.accept_minter(by, color_id(color)),
            Chore::ClaimYield { color } => {
                let claim = here.client.claim_yield(payer, by, color_id(color), usdc.mint, by);
                return here.tx(claim.now());
            }
            Chore::Appoint { wallet, colorer } => {
                at.set_colorer(spender(wallet), colorer.map(|colorer| people[colorer]))
            }
            Chore::PinFor { wallet, color } => {
                at.pin(by, &here.wallet(people[wallet]), color_id(color))
            }
            Chore::Reopen { wallet } => {
                let close = at.close_tag(by, &here.wallet(people[wallet]).tag.unwrap());
                return here.tx([close]).then(here.open(people[wallet]));
            }
        };
        here.tx([instruction])
    }
}
