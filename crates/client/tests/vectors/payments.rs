//! Transactions as a node reports them, and whether each paid an order of 100.

use anchor_spl::token_2022;
use colortrace_client::payment::Order;
use colortrace_client::Signature;
use serde_json::{json, Value};
use spl_token_2022_interface::instruction::TokenInstruction;

use crate::{at, key};

/// Places among the keys.
const SHOP: usize = 1;
const OTHER: usize = 2;
const FIRST: usize = 5;
const SECOND: usize = 6;

fn transfer(to: usize, amount: u64, references: &[usize]) -> Value {
    let data = TokenInstruction::TransferChecked { amount, decimals: 6 }.pack();
    let accounts = [&[0, 0, to, 0, OTHER, OTHER], references].concat();
    json!({ "programIdIndex": 3, "accounts": accounts, "data": bs58::encode(data).into_string() })
}

fn memo(text: &str) -> Value {
    json!({ "programIdIndex": 4, "accounts": [], "data": bs58::encode(text).into_string() })
}

pub fn vectors() -> Value {
    let (at, shop, reference) = (at(1), key(2), key(5));
    let keys = [key(3), at.wallet(shop), key(4), token_2022::ID, spl_memo_interface::v3::ID];
    let found = |calls: &[Value], inner: &[Value], before: Option<u64>, after: u64| {
        let balance =
            |it: u64| json!({"accountIndex": SHOP, "uiTokenAmount": {"amount": it.to_string()}});
        json!({
            "slot": 7,
            "transaction": {"message": {"accountKeys": keys.map(|it| it.to_string()), "instructions": calls}},
            "meta": {
                "err": null,
                "loadedAddresses": {"writable": [], "readonly": [reference.to_string(), key(6).to_string()]},
                "innerInstructions": [{"instructions": inner}],
                "preTokenBalances": Vec::from_iter(before.map(balance)),
                "postTokenBalances": [balance(after)],
            },
        })
    };
    let good = [memo("Order 7"), transfer(SHOP, 100, &[FIRST])];
    let plain = |calls: &[Value], gain: u64| found(calls, &[], Some(5), 5 + gain);
    let after_memo = |call: Value, gain| plain(&[memo("Order 7"), call], gain);
    let (mut failed, mut imitation) = (plain(&good, 100), good.clone());
    (failed["meta"]["err"], imitation[1]["programIdIndex"]) = ("AccountInUse".into(), OTHER.into());
    let cases = [
        ("a plain payment", plain(&good, 100), Some(100)),
        ("to a new shop", found(&good, &[], None, 100), Some(100)),
        ("by a program", found(&[], &good, Some(0), 100), Some(100)),
        ("too much", after_memo(transfer(SHOP, 101, &[FIRST]), 101), Some(101)),
        ("too little", after_memo(transfer(SHOP, 99, &[FIRST]), 99), None),
        ("to someone else", after_memo(transfer(OTHER, 100, &[FIRST]), 100), None),
        ("taken back", plain(&good, 0), None),
        ("failed", failed, None),
        ("by another program's instruction", plain(&imitation, 100), None),
        ("for another order", after_memo(transfer(SHOP, 100, &[SECOND]), 100), None),
        ("for two orders at once", after_memo(transfer(SHOP, 100, &[FIRST, SECOND]), 100), None),
        ("with no memo", plain(&good[1..], 100), None),
        ("with two memos", plain(&[memo("Order 7"), memo("Order 8"), good[1].clone()], 100), None),
    ];
    let mut order = Order::new(shop, 100);
    (order.references, order.memo) = (vec![reference], Some("Order 7".into()));
    let asked =
        json!({"to": shop.to_string(), "references": [reference.to_string()], "memo": order.memo});
    let cases = cases.map(|(about, found, paid)| {
        let checked = order.check(&at, Signature::default(), found.clone());
        assert_eq!(checked.ok().map(|payment| payment.amount), paid, "{about}");
        json!([about, asked, found, paid])
    });
    json!({ "payments": cases })
}
