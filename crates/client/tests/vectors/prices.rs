//! A collateral's price, from its account and its mint's.

use anchor_lang::Discriminator;
use bytemuck::{bytes_of, Zeroable};
use colortrace_client::rules::price::PAR;
use colortrace_client::rules::reserves::{default_payer, Payer};
use colortrace_client::rules::PriceFeed;
use colortrace_client::vault::state::{Collateral, CollateralTail, Pricing};
use colortrace_client::ColorTraceError::PriceJumped;
use serde_json::{json, Value};

use crate::base64;

/// An initialized mint with one extension, whose authority is blank.
fn mint(kind: u16, fields: &[&[u8]]) -> Vec<u8> {
    let (mut data, body) = (vec![0; 166], [&[0; 32][..], &fields.concat()].concat());
    (data[45], data[165]) = (1, 1);
    data.extend([kind, body.len().try_into().unwrap()].map(u16::to_le_bytes).concat());
    [data, body].concat()
}

pub fn vectors() -> Value {
    let interest = |before: i16, since: i16| {
        mint(
            10,
            &[
                &0i64.to_le_bytes(),
                &before.to_le_bytes(),
                &1_000i64.to_le_bytes(),
                &since.to_le_bytes(),
            ],
        )
    };
    let scaled = |old: f64, new: f64| {
        mint(25, &[&old.to_le_bytes(), &50_000i64.to_le_bytes(), &new.to_le_bytes()])
    };
    let by_mint = [
        interest(900, 500),
        interest(0, -300),
        scaled(1.0001, 1.0005),
        scaled(1.0, 1.3),
        scaled(0.7, f64::NAN),
        Vec::new(),
    ];
    let by_mint = by_mint.map(|mint| (Pricing::Mint, PAR, mint));
    let posted = [PAR, 2 * PAR].map(|quoted| (Pricing::Posted, quoted, Vec::new()));
    let mut cases = Vec::new();
    for (pricing, quoted, mint) in by_mint.into_iter().chain(posted) {
        for now in [2_000, 900_000_000] {
            let max_age_seconds = if pricing == Pricing::Posted { 86_400 } else { 0 };
            let price = PriceFeed {
                accepted: PAR,
                quoted,
                accepted_at: 1_000,
                moved_seconds: 5_000,
                max_age_seconds,
            };
            let mut collateral = Collateral {
                decimals: 9,
                pricing: pricing.into(),
                max_move_bps: 10,
                price,
                ..Zeroable::zeroed()
            };
            let stored = base64(&[Collateral::DISCRIMINATOR, bytes_of(&collateral)].concat());
            collateral.observe(&mint, now);
            let state = collateral.price_fault(now).map_or("ok", |it| {
                if it == PriceJumped {
                    "jumped"
                } else {
                    "stale"
                }
            });
            let prices = collateral.prices().map(|it| it.to_string());
            // For each write-down: a balance on the books, a deposit's units, and a payout's worth.
            let values = [0, 3_333].map(|written_down_bps| {
                let tail = CollateralTail { written_down_bps, ..Zeroable::zeroed() };
                let at = collateral.valuation(&tail).unwrap();
                let figures = [
                    Some(at.books.value_of(1_234_567_891)),
                    at.low.to_theirs(1_234_567).ok(),
                    at.worth_of_payout(1_234_567).ok(),
                ];
                (written_down_bps, figures.map(|it| it.map(|it| it.to_string())))
            });
            cases.push(json!([stored, base64(&mint), now, prices, state, values]));
        }
    }
    json!({ "prices": cases, "defaultPayers": default_payers() })
}

/// Each reserve is whether it is sound, whether it is at par, and its backing. 50 is to be paid.
fn default_payers() -> Value {
    let kinds =
        [(false, true, 90), (true, true, 10), (true, true, 60), (true, false, 70), (true, true, 0)];
    let pairs = kinds.iter().flat_map(|&first| kinds.map(|second| [first, second]));
    let case = |pair: [(bool, bool, u64); 2]| {
        let payers = pair.map(|(is_sound, is_par, backing)| Payer { is_sound, is_par, backing });
        json!([pair, 50, default_payer(&payers, 50)])
    };
    pairs.map(case).collect()
}
