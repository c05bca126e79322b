//! Eve, who mints red, borrows a pool's blue tokens.

use colortrace_client::ColorTraceError::*;
use colortrace_client::Pubkey;
use colortrace_core::ColorId;
use colortrace_tests::{key, pda, Network, Tx, BLUE, GREEN, PRIMARY, RED};

use crate::{mints, pass, production, remint_up_to, TOKEN, WEEK};

const POOL: u64 = 1_000_000 * TOKEN;
const LOAN: u64 = 900_000 * TOKEN;

struct Lender {
    net: Network,
    owner: Pubkey,
}

impl Lender {
    fn new(owner: Pubkey) -> Self {
        let net = production();
        let chain = &net[PRIMARY];
        chain.mint("ann", BLUE, POOL).ok();
        chain.transfer("ann", owner, POOL).ok();
        chain.pin("eve", RED).ok();
        net.advance_slots(1);
        Self { net, owner }
    }

    fn borrow(&self) -> Tx {
        let chain = &self.net[PRIMARY];
        chain.with_lookup_table(chain.transfer(self.owner, "eve", LOAN))
    }

    fn repay(&self) -> Tx {
        self.net[PRIMARY].transfer("eve", self.owner, LOAN)
    }

    fn remint(&self) -> Tx {
        self.net[PRIMARY].remint("eve", RED, &[(BLUE, LOAN)])
    }

    fn remint_anything(&self) -> Tx {
        remint_up_to(&self.net[PRIMARY], "eve", RED, &[(BLUE, LOAN)])
    }

    /// A week's yield streams before any keeper could repair the damage.
    fn assert_no_profit(&self) {
        let chain = &self.net[PRIMARY];
        chain.fund(1_000 * TOKEN).ok();
        pass(&self.net, WEEK);
        self.net.converge();
        assert_eq!(self.net.pay_out(), [1_000 * TOKEN - 1, 0, 0]);
        assert_eq!(mints(&self.net), [POOL, 0, 0]);
    }
}

#[test]
fn a_loan_within_one_transaction_cannot_be_reminted() {
    let pool = Lender::new(pda("pool"));
    pool.borrow().then(pool.remint()).then(pool.repay()).refused(SurplusTooRecent);
    pool.borrow().then(pool.remint_anything()).then(pool.repay()).refused(NothingToRemint);
    pool.borrow().then(pool.repay()).ok();
    pool.assert_no_profit();
}

#[test]
fn a_loan_across_the_transactions_of_a_slot_never_stands_however_often_it_is_taken() {
    let pool = Lender::new(pda("pool"));
    for _ in 0..3 {
        pool.borrow().ok();
        assert_eq!(pool.net[PRIMARY].delta(RED), LOAN.into());
        pool.remint().refused(SurplusTooRecent);
        pool.remint_anything().refused(NothingToRemint);
        pool.repay().ok();
        pool.net.advance_slots(1);
    }
    pool.assert_no_profit();
}

#[test]
fn a_loan_cannot_stand_in_for_a_surplus_that_was_reminted_already() {
    let pool = Lender::new(pda("pool"));
    let chain = &pool.net[PRIMARY];
    chain.transfer(pool.owner, "eve", 100 * TOKEN).ok();
    pool.net.advance_slots(1);
    chain.remint("eve", RED, &[(BLUE, 100 * TOKEN)]).ok();
    pool.borrow().then(pool.remint_anything()).then(pool.repay()).refused(NothingToRemint);
    assert_eq!(mints(&pool.net), [POOL - 100 * TOKEN, 100 * TOKEN, 0]);
}

#[test]
fn a_rival_put_in_deficit_by_a_loan_cannot_be_slashed() {
    let pool = Lender::new(pda("pool"));
    let chain = &pool.net[PRIMARY];
    // Red and `redeemed` both get a real surplus, at green's expense.
    chain.mint("eve", GREEN, 200 * TOKEN).ok();
    chain.redeem("eve", 100 * TOKEN).ok();
    pool.net.advance_slots(1);
    for color in [RED, ColorId::REDEEMED] {
        let slash = |victim| chain.remint("eve", color, &[(victim, 100 * TOKEN)]);
        pool.borrow().then(slash(BLUE)).then(pool.repay()).refused(DeficitTooRecent);
        slash(GREEN).ok();
    }
    assert_eq!(mints(&pool.net), [POOL, 100 * TOKEN, 0]);
}

#[test]
fn repaying_most_of_a_pool_in_your_own_color_does_not_capture_it() {
    let pool = Lender::new(pda("pool"));
    pool.borrow().then(pool.repay()).ok();
    assert_eq!(pool.net[PRIMARY].holding(pool.owner), (BLUE, POOL));
    pool.net.advance_slots(1);
    pool.remint().refused(SurplusTooSmall);
    pool.assert_no_profit();
}

/// Shows that it is the pin that saves the pool.
#[test]
fn the_same_loan_captures_a_person_who_has_not_pinned() {
    let person = Lender::new(key("ben"));
    person.borrow().ok();
    person.repay().ok();
    person.net.converge();
    assert_eq!(mints(&person.net), [0, POOL, 0]);
}
