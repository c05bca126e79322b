use colortrace_core::fees::{remint_fee, share, Redemption};
use colortrace_core::reserves::Coverage;
use colortrace_core::{RuleError, Scale};
use proptest::prelude::*;

use crate::seeded;

fn scale(decimals: u8) -> Scale {
    Scale::new(decimals).unwrap()
}

fn amount() -> impl Strategy<Value = u64> {
    prop_oneof![1..30_000u64, 1..1_000_000_000u64, 1..=u64::MAX, Just(u64::MAX)]
}

#[test]
fn a_scale_rounds_in_the_vaults_favor() {
    let (cents, same, fine) = (scale(2), scale(6), scale(9));
    assert_eq!([cents, same, fine].map(|to| to.round_down(25_001)), [20_000, 25_001, 25_001]);
    assert_eq!(
        [cents, same, fine].map(|to| to.to_theirs(25_001).unwrap()),
        [3, 25_001, 25_001_000]
    );
    assert_eq!([cents, same, fine].map(|to| to.to_ours(2_999).unwrap()), [29_990_000, 2_999, 2]);
}

#[test]
fn a_redemption_leaves_the_holder_what_the_collateral_cannot_express() {
    let quote =
        |amount, decimals| Redemption::quote(amount, 100, scale(decimals), Coverage::FULL).unwrap();
    assert_eq!(quote(25_001, 6), Redemption { burned: 25_001, loss: 0, fee: 251, payout: 24_750 });
    assert_eq!(quote(25_001, 2), Redemption { burned: 20_203, loss: 0, fee: 203, payout: 20_000 });
}

#[test]
fn refusals() {
    assert_eq!(Scale::new(19), Err(RuleError::InvalidSetting));
    assert_eq!(scale(18).to_theirs(u64::MAX), Err(RuleError::Overflow));
    assert_eq!(scale(0).to_ours(u64::MAX), Err(RuleError::Overflow));
    assert_eq!(share(u64::MAX, 10_001), Err(RuleError::Overflow));
    assert_eq!(Redemption::quote(0, 0, scale(6), Coverage::FULL), Err(RuleError::ZeroAmount));
    assert_eq!(
        Redemption::quote(9_999, 0, scale(2), Coverage::FULL),
        Err(RuleError::AmountTooSmall)
    );
    assert_eq!(
        Redemption::quote(9_999, 10_000, scale(6), Coverage::FULL),
        Err(RuleError::AmountTooSmall)
    );
}

proptest! {
    #![proptest_config(seeded(512))]

    #[test]
    fn a_share_rounds_down_and_a_fee_up(amount in amount(), bps in 0..=10_000u16, minimum in 0..99u64) {
        let exact = u128::from(amount) * u128::from(bps);
        prop_assert_eq!(u128::from(share(amount, bps).unwrap()), exact / 10_000);
        let fee = remint_fee(amount, bps, minimum).unwrap();
        prop_assert_eq!(u128::from(fee), exact.div_ceil(10_000).max(minimum.into()));
    }

    #[test]
    fn a_redemption_pays_the_most_that_covers_its_fee(
        amount in amount(), bps in 0..10_000u16, decimals in 0..=18u8,
    ) {
        let step = 10u128.pow(6u32.saturating_sub(decimals.into()));
        let most = u128::from(amount) * u128::from(10_000 - bps) / 10_000 / step * step;
        match Redemption::quote(amount, bps, scale(decimals), Coverage::FULL) {
            Err(error) => prop_assert_eq!((error, most), (RuleError::AmountTooSmall, 0)),
            Ok(Redemption { burned, loss, fee, payout }) => {
                prop_assert_eq!(u128::from(payout), most);
                prop_assert!(burned <= amount && burned == fee + payout && loss == 0);
                prop_assert_eq!(fee, remint_fee(burned, bps, 0).unwrap());
            }
        }
    }

    #[test]
    fn a_redemption_under_a_loss_never_lowers_the_share_of_those_who_stay(
        supply in 2..1u64 << 62, covered: u64, taken: u64,
        bps in 0..10_000u16, decimals in 0..=9u8,
    ) {
        let [backing, amount] = [covered, taken].map(|part| part % supply);
        if let Ok(it) = Redemption::quote(amount, bps, scale(decimals), Coverage { backing, supply }) {
            prop_assert!(it.burned <= amount && it.burned == it.loss + it.fee + it.payout);
            let [worth, burned, backing, supply] = [it.fee + it.payout, it.burned, backing, supply].map(u128::from);
            prop_assert!(worth * supply <= burned * backing);
            prop_assert!((worth + 2) * supply >= burned * backing);
        }
    }
}
