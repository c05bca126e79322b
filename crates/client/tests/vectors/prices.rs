//! A collateral's price, from its account and its mint's.

use anchor_lang::Discriminator;
use bytemuck::{bytes_of, Zeroable};
use colortrace_client::rules::price::PAR;
use colortrace_client::rules::PriceFeed;
use colortrace_client::vault::state::{Collateral, Pricing};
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
            let (prices, value) = (
                collateral.prices().map(|it| it.to_string()),
                collateral.value_of(1_234_567_891).unwrap(),
            );
            cases.push(json!([stored, base64(&mint), now, prices, state, value.to_string()]));
        }
    }
    json!({ "prices": cases })
}
