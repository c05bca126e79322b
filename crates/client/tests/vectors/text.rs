//! What people type: amounts, names, memos and `network.json`.

use colortrace_client::names::matching;
use colortrace_client::rules::packet::validate_memo;
use colortrace_client::{amount, Network};
use serde_json::{json, Value};

use crate::key;

const AMOUNTS: &str =
    "1|0|.5|5.| 1_250.50 |1.000_001|10,000.00|1,000,000|999,999.999999|1.1000000|\
    00000000000000000000000000000000000000000000000001|18446744073709.551615|18446744073709.551616|\
    0.0000001||.|-1|+1|1e6|0x10|1.2.3|1 000|_1|1_|1__0|1_.5|１|1,000|1,5|1,000.|1.000,50|0,100.5|\
    1000,000.5|1,0_0.5|,100.5|1,000,00";

pub fn vectors() -> Value {
    let amounts =
        AMOUNTS.split('|').flat_map(|text| [(text, 6), (text, 0)]).map(|(text, decimals)| {
            let units = amount::parse(text, decimals).ok();
            let written = units.map(|units| amount::format(units, decimals));
            json!([text, decimals, units.map(|units| units.to_string()), written])
        });
    let known = ["blue", "Red", "RED", "Café", "7", ""];
    let typed =
        ["blue", " BLUE ", "Red", "RED", "red", "cafe\u{301}", "2", " 2 ", "7", "teal", "", " "];
    let find = |text| matching(1..=known.len(), text, |id| (known[id - 1], id.to_string()));
    assert_eq!([" BLUE ", "RED", "red"].map(find), [vec![1], vec![3], vec![2, 3]]);
    json!({
        "amounts": amounts.collect::<Vec<_>>(),
        "memos": memos(),
        "names": typed.map(|text| json!([known, text, find(text)])),
        "networks": networks(),
    })
}

/// Each is a send's memo, and whether it can be sent.
fn memos() -> Vec<Value> {
    let (full, wide) = ("7".repeat(32), "é".repeat(16));
    let good = ["", " ", "Order 7", &full, &wide, "\u{a0}", "\u{feff}", "🪙"].map(|it| (it, true));
    let (over, wider) = (format!("{full}7"), format!("{wide}7"));
    let bad =
        [over.as_str(), &wider, "a\nb", "\t", "7\0", "\u{7f}", "\u{9f}"].map(|it| (it, false));
    let case = |(memo, is_valid): (&str, bool)| {
        assert_eq!(validate_memo(memo).is_ok(), is_valid, "{memo:?}");
        json!([memo, is_valid])
    };
    good.into_iter().chain(bad).map(case).collect()
}

/// Each is a whole file, and whether it can be used.
fn networks() -> Vec<Value> {
    let (a, b) = (key(1).to_string(), key(2).to_string());
    let good = format!(
        r#"{{"programs":{{"token":"{a}","vault":"{b}"}},"symbol":"USD","chains":[
{{"id":1,"name":"main","rpc":"https://main.invalid","mint":"{a}","primary":true}},
{{"id":2,"name":"side","rpc":"http://side.invalid","mint":"{b}","primary":false}}]}}"#
    );
    let edits = [
        ("{", "{", true),
        ("{", "\u{feff}{", true),
        ("{", r#"{"later":1,"#, true),
        (r#""id":2"#, r#""id":2,"maxPriorityFee":5000"#, true),
        (r#""id":2"#, r#""id":2,"maxPriorityFee":-1"#, false),
        (r#""id":2"#, r#""id":1"#, false),
        (r#""id":2"#, r#""id":65536"#, false),
        (r#""id":2"#, r#""id":"2""#, false),
        (r#""id":2"#, r#""id":2,"#, false),
        (r#""side""#, r#""main""#, false),
        (r#""side""#, r#""""#, false),
        (r#""USD""#, r#""""#, false),
        ("http://side", "ws://side", false),
        ("http://side.invalid", "http://side invalid", false),
        ("false", "true", false),
        ("true", "false", false),
        (&a, "nonsense", false),
        (r#""chains":["#, r#""chains":[],"old":["#, false),
    ];
    let case = |(old, new, is_usable): (&str, &str, bool)| {
        let text = good.replacen(old, new, 1);
        assert_eq!(Network::parse(&text).is_ok(), is_usable, "{text}");
        json!([text, is_usable])
    };
    edits.map(case).into()
}
