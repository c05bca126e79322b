//! Trading around a rise in a collateral's price.

use colortrace_economics::prices::{Asset, Trade};

#[test]
fn minting_before_a_rise_and_redeeming_after_it_does_not_pay() {
    for trade in Trade::all().filter(|trade| trade.redeems_after_seconds >= 0) {
        for rise_bps in [1, 4, 10, 50, 2_000] {
            let takings = trade.play(rise_bps, 10).unwrap();
            assert!(takings.profit < 0.0, "{trade:?}, {rise_bps}: {takings:?}");
            // With no fee at all, it still gets only what any minter would for that time.
            let takings = trade.play(rise_bps, 0).unwrap();
            assert!(
                takings.profit <= takings.fair_yield + 1e-5,
                "{trade:?}, {rise_bps}: {takings:?}"
            );
        }
    }
}

#[test]
fn buying_the_fund_from_the_vault_before_a_rise_pays_only_if_the_rise_is_above_the_fee() {
    let trade = Trade { pays: Asset::Dollars, takes: Asset::Fund, redeems_after_seconds: -1 };
    assert!(trade.play(10, 10).unwrap().profit < 0.0);
    assert!(trade.play(11, 10).unwrap().profit > 0.0);
}
