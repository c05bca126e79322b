//! Today's commands, against the JSON that a release printed.

use std::mem::discriminant;

use serde_json::{json, Value};

use crate::network::Network;
use crate::recording::Release;
use crate::replay::Builder;

/// These differ from one run or one build to the next, so only their types are held.
const VARYING: &str = "signature compute_units median max transaction_base64 message_base58 \
    address config dashboard url";
/// Sentences for people, which may be reworded.
const PROSE: &str = "error warning notes details";
/// Release 1 made a surplus wait for the whole timelock, which let brief loans keep a mint.
/// Its audit checked no color while a packet moved.
const CORRECTED: &str = "remintable checked_each_color";
/// For the same reason, a plan may have more remints after those that it had.
const LONGER: &str = "keeper --dry-run.actions";

#[tokio::test]
async fn todays_commands_print_every_field_that_a_release_printed() {
    for release in Release::all() {
        let mut network = Network::restored(&release, &["apply --yes"]).await;
        for chapter in ["operations", "leftovers"] {
            network.replay(&release.chapter(chapter), Builder::Today).await;
        }
    }
}

/// Where `new` has lost or changed something of `old`. It may have more fields.
pub fn differences(path: &str, old: &Value, new: &Value) -> Vec<String> {
    let field = path.rsplit('.').next().unwrap();
    let is_free =
        [VARYING, PROSE, CORRECTED].iter().flat_map(|it| it.split(' ')).any(|it| it == field);
    // The demo may come to tell another story.
    let is_free = is_free || path.starts_with("demo.");
    match (old, new) {
        _ if is_free && discriminant(old) == discriminant(new) => Vec::new(),
        (Value::Object(old), Value::Object(new)) => (old.iter())
            .flat_map(|(name, old)| match new.get(name) {
                Some(new) => differences(&format!("{path}.{name}"), old, new),
                None => vec![format!("{path}.{name} is gone")],
            })
            .collect(),
        (Value::Array(old), Value::Array(new))
            if old.len() == new.len() || (path == LONGER && old.len() < new.len()) =>
        {
            (old.iter().zip(new))
                .enumerate()
                .flat_map(|(index, (old, new))| differences(&format!("{path}[{index}]"), old, new))
                .collect()
        }
        _ if old == new => Vec::new(),
        _ => vec![format!("{path} was {old}, and is {new}")],
    }
}

#[test]
fn a_field_may_be_added_but_not_lost_retyped_or_changed() {
    let old = json!({ "signature": "a", "successor": null, "wallets": [{ "balance": "1" }] });
    let compare = |new: Value| differences("balance", &old, &new);
    let grown =
        json!({ "signature": "b", "successor": null, "wallets": [{ "balance": "1", "sol": 2 }] });
    assert_eq!(compare(grown), [""; 0]);
    let mut broken = compare(json!({ "signature": 1, "wallets": [{ "balance": "2" }] }));
    broken.sort();
    let expected = [
        r#"balance.signature was "a", and is 1"#,
        "balance.successor is gone",
        r#"balance.wallets[0].balance was "1", and is "2""#,
    ];
    assert_eq!(broken, expected);
}
