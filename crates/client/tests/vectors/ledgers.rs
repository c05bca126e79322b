//! The rules that a client works out ahead of the chain.

use std::collections::BTreeMap;

use bytemuck::bytes_of;
use colortrace_client::policy::ripe_slot;
use colortrace_client::rules::coloring::Wallet;
use colortrace_client::rules::fees::Redemption;
use colortrace_client::rules::reserves::Coverage;
use colortrace_client::rules::synchronization::Caller;
use colortrace_client::rules::{Attribution, ColorId, ColorLedger, Moment, Scale, VaultLedger};
use colortrace_client::token::state::Settings;
use serde_json::{json, Value};

use crate::{base64, key};

const TIMELOCK: u64 = 80;

/// A wallet is pinned to and fro, and each color is read at several later slots.
fn timelocks() -> Vec<Value> {
    let (blue, red, moment) =
        (ColorId(1), ColorId(2), |slot| Moment { slot, timelock_slots: TIMELOCK });
    let (circulation, cooling, cooling_until_slot) = (1 << 40, 700, 141);
    let ample = ColorLedger { circulation, cooling, cooling_until_slot, ..ColorLedger::default() };
    let (mut books, mut cases) = (BTreeMap::from([(blue, ample), (red, ample)]), Vec::new());
    for (slot, from, to, amount) in
        [(103, blue, red, 1_000), (107, red, blue, 333), (141, blue, red, 77_777)]
    {
        let mut wallet = Wallet { color: from, ..Wallet::default() };
        wallet.pin(&mut books, moment(slot), amount, to).unwrap();
        for ledger in books.values() {
            let ripe = ripe_slot(ledger, TIMELOCK);
            assert_eq!(ledger.remintable(moment(ripe)), ledger.delta.surplus());
            let read = [slot, slot + 1, slot + 33, ripe - 1, ripe].map(moment);
            let read = read.map(|it| {
                (it.slot, ledger.remintable(it), ledger.slashable(it), ledger.syncable(it))
            });
            cases.push(json!([base64(bytes_of(ledger)), TIMELOCK, ripe, read]));
        }
    }
    cases
}

fn yields() -> Vec<Value> {
    let (mut vault, mut color) = (VaultLedger::default(), Attribution::default());
    (vault.total_mint, color.mint) = (3_000_001, 1_000_000);
    vault.accrue(1_000).unwrap();
    vault.stream.fund(1_000_000_007, 604_800).unwrap();
    vault.accrue(5_000).unwrap();
    vault.stream.fund(999, 7).unwrap();
    let earned = [5_000, 5_003, 5_007, 90_000, 605_800, 900_000];
    let earned = earned.map(|now| (now, vault.earned(&color, now).unwrap()));
    vec![json!([base64(bytes_of(&vault)), base64(bytes_of(&color)), earned])]
}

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
        "timelocks": timelocks(),
        "yields": yields(),
        "remintFees": ([(1, 1), (1, 1_000_001), (0, 1_000_001)].map(fee)),
        "redemptions": redemptions.concat(),
    })
}
