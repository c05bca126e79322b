//! Writes `tests/vectors.json`: this client's answer to each case of each rule that the TypeScript
//! client has too, and the wire format's vectors. That client's tests read it. `UPDATE_VECTORS=1`
//! rewrites the file.

mod fees;
mod payments;
mod prices;
mod refusals;
mod reviews;
mod text;
mod wire;
mod yields;

use std::path::Path;

use base64::prelude::{Engine, BASE64_STANDARD};
use colortrace_client::policy::{self, has_outlived, Moment};
use colortrace_client::rules::packet::{MAX_LOCAL_READINGS, MAX_PACKET_MEMO_BYTES, MAX_READINGS};
use colortrace_client::rules::{defaults, ChainId, ColorId, DECIMALS, MAX_DEFICITS};
use colortrace_client::token::state::{Deployment, Ring};
use colortrace_client::token::versions::Versioned;
use colortrace_client::{Addresses, Inbox, Keypair, Programs, Pubkey, Signer};
use serde_json::{json, Map, Value};

fn key(seed: u8) -> Pubkey {
    Keypair::new_from_array([seed; 32]).pubkey()
}

fn at(mint: u8) -> Addresses {
    Addresses::new(Programs { token: key(200), vault: key(201) }, key(mint))
}

fn base64(bytes: &[u8]) -> String {
    BASE64_STANDARD.encode(bytes)
}

fn policies() -> Value {
    let markets: [(&[u64], u64); 5] =
        [(&[], 9), (&[7], 9), (&[0, 40, 10, 20], 99), (&[0, 0, 0, 0, 50], 99), (&[500, 600], 99)];
    // Read in slot 1,000 at height 900, a blockhash lasts until height 1,050.
    let read = Moment { slot: 1_000, height: 1_050 };
    let moments =
        [(1_150, 1_050), (1_151, 1_051), (1_100, 1_051), (1_400, 1_050), (1_200, 22_001_100)];
    let expiries =
        moments.map(|(slot, height)| (slot, height, has_outlived(read, Moment { slot, height })));
    assert_eq!(expiries.map(|it| it.2), [false, true, false, false, false]);
    let fees =
        markets.map(|(recent, cap)| (recent, cap, policy::priority_fee(recent.into(), 0, cap)));
    assert_eq!(fees.map(|it| it.2), [0, 7, 40, 0, 99]);
    let loaded = [1, 1_234_567, 64 << 20]
        .map(|it| [false, true].map(|has_ring| (it, has_ring, policy::loaded_limit(it, has_ring))));
    json!({
        "constants": [json!({
            "DECIMALS": DECIMALS,
            "DEFAULT_FEE_CAP": policy::DEFAULT_FEE_CAP,
            "DEPLOYMENT_VERSION": Deployment::VERSION,
            "INBOX_PAGE_PACKETS": Inbox::PACKETS,
            "LONGEST_THROTTLE_MS": policy::LONGEST_THROTTLE.as_millis(),
            "MAX_ATTEMPTS": policy::MAX_ATTEMPTS,
            "MAX_DEFICITS": MAX_DEFICITS,
            "MAX_LOCAL_READINGS": MAX_LOCAL_READINGS,
            "MAX_MEMO_BYTES": policy::MAX_MEMO_BYTES,
            "MAX_PACKET_MEMO_BYTES": MAX_PACKET_MEMO_BYTES,
            "MAX_READINGS": MAX_READINGS,
            "RING_VERSION": Ring::VERSION,
            "SPAN_SECONDS": defaults::SPAN_SECONDS,
        })],
        "unitLimits": ([0, 24_999, 1_300_000].map(|used| (used, policy::unit_limit(used)))),
        "loadedLimits": loaded.as_flattened(),
        "priorityFees": fees,
        "expiries": expiries,
    })
}

fn addresses() -> Value {
    let (at, other, chain, color) = (at(1), key(2), ChainId(513), ColorId(70_000));
    let derived = [
        ("deployment", json!([]), at.deployment()),
        ("theta", json!([]), at.theta()),
        ("vault", json!([]), at.vault()),
        ("colorDelta", json!([color.0]), at.color_delta(color)),
        ("vaultColor", json!([color.0]), at.vault_color(color)),
        ("route", json!([chain.0]), at.route(chain)),
        ("ring", json!([chain.0]), at.ring(chain)),
        ("outbox", json!([chain.0, 9_000]), at.outbox(chain, 9_000)),
        ("inbox", json!([chain.0, 9_000]), at.inbox(chain, 9_000)),
        ("held", json!([chain.0, 9_000]), at.held(chain, 9_000)),
        ("wallet", json!([other.to_string()]), at.wallet(other)),
        ("tag", json!([other.to_string()]), at.tag(other)),
        ("collateral", json!([other.to_string()]), at.collateral(other)),
        ("reserve", json!([other.to_string()]), at.reserve(other)),
    ];
    json!({ "addresses": derived.map(|(name, seeds, address)| (name, seeds, address.to_string())) })
}

fn buckets() -> Value {
    let numbers = [0, 1, 6, 255, 256, 299, 300, 511, 20_000, (1 << 31) + 5, (1 << 40) + 299];
    let sizes = [1, 2, 3, 256, 257, 300, Ring::MAX_PLACES - 1, Ring::MAX_PLACES];
    let of = |places| (places, numbers.map(|number| (number, Ring::bucket_of(number, places))));
    json!({ "buckets": sizes.map(of) })
}

#[tokio::test]
async fn the_file_of_vectors_is_what_this_client_answers() {
    let mut sections = Map::new();
    let parts = [
        policies(),
        addresses(),
        buckets(),
        wire::vectors(),
        text::vectors(),
        refusals::vectors(),
        fees::vectors(),
        yields::vectors(),
        prices::vectors(),
    ];
    for part in parts.into_iter().chain([payments::vectors(), reviews::vectors().await]) {
        sections.extend(part.as_object().unwrap().clone());
    }
    sections.sort_keys();
    // A case to a line, with sorted keys, so that a change reads well.
    let section = |(name, cases): (&String, &Value)| {
        let line = |case: &Value| {
            let mut case = case.clone();
            case.sort_all_objects();
            format!("    {case}")
        };
        let lines: Vec<_> = cases.as_array().unwrap().iter().map(line).collect();
        format!("  \"{name}\": [\n{}\n  ]", lines.join(",\n"))
    };
    let text =
        format!("{{\n{}\n}}\n", sections.iter().map(section).collect::<Vec<_>>().join(",\n"));
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/vectors.json");
    if std::env::var_os("UPDATE_VECTORS").is_some() {
        std::fs::write(&path, &text).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == text, "run this with UPDATE_VECTORS=1");
}
