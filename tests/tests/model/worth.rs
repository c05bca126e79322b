//! No step lowers what another's tokens redeem for, unless it is a loss or a price's move.
//!
//! The measure is what the bytecode pays a holder who never acts, in a rehearsal with no pause,
//! limit or fee.

use std::collections::BTreeMap;
use std::ops::Range;

use colortrace_client::{Account, Pubkey};
use colortrace_core::Limit;
use colortrace_tests::PRIMARY;

use crate::collateral::{DOLLAR, FUND, SAVINGS, WHOLE};
use crate::driver::{to, Driver};
use crate::reader::Reader;
use crate::rehearsal::Rehearsal;
use crate::signed_step::SignedStep::{AcceptPrice, PostPrice, WriteDown};
use crate::step::Step;

/// Each of two redemptions rounds its share down, and one is paid in units worth up to three.
const ROUNDING: i64 = 5;
/// Where a token account keeps its balance.
const AMOUNT: Range<usize> = 64..72;

#[derive(Default)]
pub struct Worth {
    savings: i64,
    had_unbooked_loss: bool,
    /// While these accounts stand, so does the measure.
    inputs: BTreeMap<Pubkey, Option<Account>>,
}

impl Worth {
    pub fn measure(driver: &Driver, reader: &Reader) -> Self {
        let (chain, before) = (&driver.net[PRIMARY], reader.books());
        let (mut rehearsal, admin) = (Rehearsal::on(&chain.bank), driver.admin(0));
        let mut clearing = chain.set_paused(false).then(chain.configure_vault(|it| {
            (it.redeem_fee_bps, it.redeem_limit) = (0, Limit::UNLIMITED);
        }));
        clearing = clearing.swap("admin", admin);
        if before.redemptions_paused {
            clearing = clearing.then(chain.tx([chain.at.set_redemptions_paused(admin, false)]));
        }
        for reserve in [DOLLAR, FUND].into_iter().filter(|&it| before.reserves[it].frozen) {
            rehearsal.of(driver.freeze_reserve(reserve, false)).ok();
        }
        for reserve in [DOLLAR, FUND] {
            let (token, it) = (&driver.tokens[reserve], before.reserves[reserve]);
            if it.written_down_bps > 0 {
                // Only an exchange pays such a reserve out, so the write-down becomes a real loss.
                let (address, units) = (
                    chain.at.reserve(token.mint),
                    it.units * (WHOLE - it.written_down_bps) / WHOLE,
                );
                let write_up = rehearsal.of(chain.write_down(token, 0).swap("admin", admin));
                let mut account = chain.bank.account(address).unwrap();
                account.data[AMOUNT].copy_from_slice(&units.to_le_bytes());
                chain.bank.set_account(address, account);
                write_up.ok();
            }
        }
        // The first again, since its gain may repay the second's loss.
        let revaluations = [DOLLAR, FUND, DOLLAR].map(|it| chain.revalue(&driver.tokens[it]));
        rehearsal.of(revaluations.into_iter().fold(clearing, |all, next| all.then(next))).ok();

        let (books, mut savings) = (reader.books(), 0);
        let in_fund = SAVINGS * books.reserves[FUND].backing / books.backing().max(1);
        for (reserve, part) in [(DOLLAR, SAVINGS - in_fund), (FUND, in_fund)] {
            let (token, it) = (&driver.tokens[reserve], books.reserves[reserve]);
            let redeem = |amount: i64| driver.by_hand(chain.redeem_for(token, "saver", to(amount)));
            if part == 0 || rehearsal.of(redeem(part)).run().is_err() {
                // The reserve cannot pay for so many tokens, so it pays for the most that it can.
                let amounts: Vec<i64> = (1..part).collect();
                let most = amounts.partition_point(|&it| redeem(it).simulate().is_ok());
                if most > 0 {
                    rehearsal.of(redeem(to(most))).ok();
                }
            }
            savings += to::<_, i64>(token.balance("saver")) * it.accepted.max(it.quoted) / 100;
        }
        let had_unbooked_loss = before.has_unbooked_loss();
        Self { savings, had_unbooked_loss, inputs: rehearsal.inputs() }
    }

    pub fn check(&mut self, driver: &Driver, reader: &Reader, step: &Step, place: &str) {
        if self.inputs.iter().all(|(&address, was)| driver.net.bank.account(address) == *was) {
            return;
        }
        let before = std::mem::replace(self, Self::measure(driver, reader));
        let may_lower = match step {
            Step::Confiscate { .. } => true,
            Step::Signed { step, .. } => {
                matches!(step, PostPrice { .. } | AcceptPrice { .. } | WriteDown { .. })
            }
            // It sees only its own reserve, so it can outrun another's loss until that is booked.
            Step::Redeem { .. } => before.had_unbooked_loss,
            _ => false,
        };
        let (was, is) = (before.savings, self.savings);
        assert!(may_lower || is >= was - ROUNDING, "{place}: savings worth {was} now pay {is}");
    }
}
