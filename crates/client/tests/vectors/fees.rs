//! The fees that a client works out ahead of the chain.

use colortrace_client::rules::fees::Redemption;
use colortrace_client::rules::reserves::Coverage;
use colortrace_client::rules::synchronization::Caller;
use colortrace_client::rules::{ColorId, Scale};
use colortrace_client::token::state::Settings;
use serde_json::{json, Value};

use crate::key;

pub fn vectors() -> Value {
    let settings =
        Settings { remint_fee_bps: 25, remint_fee_minimum: 100, ..Settings::production(key(1)) };
    let fee = |(color, amount)| {
        (
            25,
            100,
            color,
            amount,
            settings.remint_fee(Caller::Anyone, ColorId(color), amount).unwrap(),
        )
    };
    let quote = |(amount, bps, decimals, [backing, supply]): (_, _, _, [u64; 2])| {
        let (scale, coverage) = (Scale::new(decimals).unwrap(), Coverage { backing, supply });
        let Redemption { burned, loss, fee, payout } =
            Redemption::quote(amount, bps, scale, coverage).unwrap();
        let ours = scale.to_ours(amount).unwrap();
        (amount, bps, decimals, [backing, supply], [burned, loss, fee, payout], ours)
    };
    let amounts = [(12_345, 10, 6), (1_005_000, 10, 2), (7_999_999, 0, 0), (999_999, 9_999, 9)];
    let coverages = [[9_000_000, 9_000_000], [8_000_001, 9_999_999]];
    let redemptions = coverages.map(|it| amounts.map(|(a, b, c)| quote((a, b, c, it))));
    json!({
        "remintFees": ([(1, 1), (1, 1_000_001), (0, 1_000_001)].map(fee)),
        "redemptions": redemptions.concat(),
    })
}
