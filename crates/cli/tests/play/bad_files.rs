//! Files that cannot be used, and files that only look that way.

use colortrace_network::scenario::Scenario;

use crate::{assert_says, colortrace, play, run, scenario, story};

#[test]
fn a_bad_step_exits_2_with_the_place_and_the_cause() {
    let mint =
        |amount| format!(r#"{{"op": "mint", "wallet": "a", "color": "red", "amount": {amount}}}"#);
    for (step, cause) in [
        (r#"{"op": "melt"}"#.into(), r#"unknown op "melt""#),
        (r#"{"op": "unpin", "chain": "north", "wallet": "a"}"#.into(), r#"unknown chain "north""#),
        (r#"{"op": "settle", "color": "mauve"}"#.into(), r#"unknown color "mauve""#),
        (r#"{"op": "deliver", "packet": "p"}"#.into(), r#"unknown packet "p""#),
        (r#"{"op": "converge", "refusd": true}"#.into(), "refusd"),
        (r#"{"op": "fund"}"#.into(), "amount"),
        (r#"{"op": "expect", "vault": {"mint": {"mauve": 1}}}"#.into(), "mauve"),
        (mint("-1"), "-1"),
        (mint("1.5"), "1.5"),
        (mint("18446744073709551616"), "18446744073709551616"),
        (mint("\"5\""), "amount"),
    ] {
        // The first step would end the run with 1, if a chain were started.
        let first = r#"{"op": "redeem", "wallet": "a", "amount": 1}"#;
        let played = play(story(&[first, &step]), &[]);
        assert_eq!((played.code, played.stdout.as_str()), (2, ""), "{step}: {}", played.stderr);
        assert_says(&played.stderr, &["step 2", "line 3", cause]);
    }
}

#[test]
fn a_broken_or_missing_file_exits_2() {
    let broken = play(story(&[r#"{"op": "converge",}"#]), &[]);
    assert_says(&broken.stderr, &["line 2"]);
    let missing = run(colortrace().args(["play", "no-such-story.json"]));
    assert_says(&missing.stderr, &["no-such-story.json"]);
    let others = [&b""[..], b"[]", b"\xff\x00\xc3", &[b'['; 100_000]].map(|bytes| play(bytes, &[]));
    for played in others.iter().chain([&broken, &missing]) {
        assert_eq!(played.code, 2, "{}", played.stderr);
    }
}

#[test]
fn a_byte_order_mark_utf16_and_crlf_read_like_a_clean_file() {
    let text = std::fs::read_to_string(scenario("recolor.json")).unwrap();
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let forms: [Vec<u8>; 4] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
    ];
    let file = tempfile::NamedTempFile::new().unwrap();
    for bytes in forms {
        std::fs::write(&file, bytes).unwrap();
        assert_eq!(Scenario::load(file.path()).unwrap(), Scenario::parse(&text).unwrap());
    }
}

#[test]
fn a_huge_file_of_junk_is_refused_within_2_gb() {
    let zeros = |bytes: usize| format!("[{}0]", "0,".repeat(bytes / 2));
    let keys: String = (0..5_000_000).map(|key| format!(r#""{key}":0,"#)).collect();
    let steps = |list: String| format!(r#"{{"chains":["a"],"colors":[],"steps":{list}}}"#);
    let file = tempfile::NamedTempFile::new().unwrap();
    for (command, text, cause) in [
        ("play", steps(zeros(64_000_000)), "limit of 4000000 items"),
        ("play", steps(zeros(7_000_000)), "must be an object"),
        ("play", format!(r#"{{{keys}"":0}}"#), "limit of 1200000 keys"),
        ("status --config", format!("version = {}", zeros(64_000_000)), "limit of 4 MiB"),
    ] {
        std::fs::write(&file, text).unwrap();
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &format!(r#"ulimit -v 2000000 && exec "$0" {command} "$1""#)]);
        let refused = run(shell.arg(env!("CARGO_BIN_EXE_colortrace")).arg(file.path()));
        assert_eq!(refused.code, 2, "{}", refused.stderr);
        assert_says(&refused.stderr, &[cause]);
    }
}
