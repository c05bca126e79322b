//! The config file and the commands that read no chain.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use colortrace_client::{Keypair, Programs};
use colortrace_network::{write_keypair, ConfigFile};
use serde_json::json;

use crate::common::proxy::Proxy;
use crate::shell::{column, Shell};

/// For two chains that hang up on every request. The second has an API key.
fn init(chains: &Proxy) -> String {
    format!(
        "init --name Dollar --symbol CUSD --color blue --no-house \
         --chain primary={0} --chain east={0}?api-key=hunter22",
        chains.url
    )
}

async fn initialized() -> (Shell, String) {
    let shell = Shell::new();
    shell.ok(&init(&Proxy::dangling().await)).await;
    let text = shell.text();
    (shell, text)
}

#[tokio::test]
async fn init_writes_private_keys_and_never_replaces_a_file() {
    let (shell, chains) = (Shell::new(), Proxy::dangling().await);
    let init = &init(&chains);
    shell.run("status").await.says(2, &["colortrace.toml", "--config"]);
    shell.init("--name Dollar --symbol FAR-TOO-LONG").await.says(2, &["nothing was written"]);
    shell.run(&format!("{init} --color blue")).await.says(2, &["listed twice"]);
    for (flags, cause) in [
        ("--cap 0", "--cap must be above 0"),
        ("--public-rpc west=https://west.example", "no --chain is named \"west\""),
        ("--attester-rpc 4:east=https://east.example", "from 1 to 3"),
        ("--attester-rpc 1:east=ws://east.example", "must start with http://"),
    ] {
        shell.run(&format!("{init} {flags}")).await.says(2, &[cause]);
    }
    assert_eq!(fs::read_dir(shell.path("")).unwrap().count(), 0);

    let written = shell.ok(init).await;
    let files = column(&written["keys"], "file");
    assert_eq!(files.len(), 14);
    for file in files {
        assert_eq!(fs::metadata(shell.path(file)).unwrap().permissions().mode() & 0o777, 0o600);
    }
    let admin = shell.address("admin");
    shell.run(init).await.says(2, &["colortrace.toml", "exists"]);
    shell.run(&format!("{init} --config other.toml")).await.says(2, &[".json", "exists"]);
    assert_eq!(shell.address("admin"), admin);

    let name = "a\"b\\{name}'";
    let public = "--public-rpc primary=https://main.example";
    shell
        .init(&format!("--config new/net.toml --name {name} --symbol X {public}"))
        .await
        .says(0, &[]);
    let text = fs::read_to_string(shell.path("new/net.toml")).unwrap();
    assert_eq!(ConfigFile::parse(&text).unwrap().token.name, name);
    assert_eq!(shell.ok("network -C new/net.toml").await["symbol"], "X");
}

#[tokio::test]
async fn network_json_publishes_only_what_is_named_as_public() {
    let (shell, _) = initialized().await;
    for line in ["network", "network --toml"] {
        assert_eq!(
            shell.run(line).await.says(2, &["`public_rpc`", "--rpc primary=URL"]).stdout,
            ""
        );
    }
    shell.edit(|file| file.chains[0].public_rpc = "https://main.example".parse().ok());
    let refused = shell.run("network").await;
    assert!(!refused.says(2, &["--rpc east=URL"]).stderr.contains("hunter22"));
    let chain = |id, name: &str, rpc: &str| {
        let mint = shell.address(&format!("mint-{id}")).to_string();
        json!({"id": id, "name": name, "rpc": rpc, "mint": mint, "primary": id == 1})
    };
    let Programs { token, vault } = Programs::default();
    let expected = json!({
        "programs": {"token": token.to_string(), "vault": vault.to_string()},
        "name": "Dollar",
        "symbol": "CUSD",
        "collaterals": [],
        "chains": [chain(1, "primary", "https://main.example"), chain(2, "east", "https://east.example/open")],
    });
    assert_eq!(shell.ok("network --rpc east=https://east.example/open").await, expected);
}

#[tokio::test]
async fn a_config_with_no_keypair_files_keeps_every_other_key() {
    let (shell, whole) = (Shell::new(), include_str!("every_key.toml"));
    write_keypair(&shell.path("keys/one.json"), &Keypair::new()).unwrap();
    let text = whole.replace('@', "keys/one.json");
    fs::write(shell.path("colortrace.toml"), &text).unwrap();
    let printed = ConfigFile::parse(&shell.run("network --toml").await.says(0, &[]).stdout);
    let expected = ConfigFile::parse(&whole.replace('@', &shell.address("one").to_string()));
    let mut expected = expected.unwrap();
    expected.attestation.attesters[0].rpc.clear();
    for chain in &mut expected.chains {
        chain.rpc = vec![chain.public_rpc.clone().unwrap().into()];
    }
    assert_eq!(printed.unwrap(), expected);

    // An unknown key's error lists those that its table may have, so a later one is missed here.
    let headers = text.lines().filter(|line| line.starts_with('['));
    for start in headers.chain(["version = 1"]) {
        let broken = text.replacen(start, &format!("{start}\nunknown = 1"), 1);
        let error = ConfigFile::parse(&broken).unwrap_err().to_string();
        let table = text.split_once(start).unwrap().1.split("\n\n").next().unwrap();
        let within = start.strip_prefix('[').map_or(String::new(), |name| name.replace(']', "."));
        for key in error.split_once("expected").unwrap().1.split('`').skip(1).step_by(2) {
            let is_set = format!("\n{start}{table}").contains(&format!("\n{key} = "));
            let is_table = text.contains(&format!("[{within}{key}"));
            assert!(is_set || is_table, "every_key.toml lacks `{key}` after {start}");
        }
    }
}

#[tokio::test]
async fn a_bad_config_is_refused_with_its_cause() {
    let (shell, text) = initialized().await;
    let line = text.lines().position(|line| line.starts_with("span_seconds")).unwrap() + 1;
    let misspelt = format!("line {line}, settings.span: unknown key `span`");
    for (good, bad, cause) in [
        ("span_seconds", "span", misspelt.as_str()),
        ("span_seconds = 120", "span_seconds = 3601", "span_seconds must be from 1 to 3600"),
        ("[vault]", "[valut]", "unknown key `valut`"),
        ("mint_limit = { amount", "mint_limit = { size", "unknown key `size`"),
        ("version = 1", "version = 2\nnovel = true", "the file has version 2"),
        ("\"0.005\"", "0.005", "put the amount in quotes"),
        ("\"100\"", "\"1,000\"", "comma"),
        ("\"100\"", "-100", "not an amount"),
        ("threshold = 2", "threshold = 4", "at most the 3 attesters"),
        ("id = 2", "id = 1", "the id 1 is listed twice"),
        ("id = 2", "id = 65536", "chains[1].id"),
        ("redeem_fee_bps = 10", "redeem_fee_bps = 10000", "below 10000"),
        ("name = \"blue\"", "name = \"redeemed\"", "reserved"),
        ("name = \"east\"", "name = \"\\u001b[2J\"", "invisible"),
        ("name = \"blue\"", "name = \"sky\u{a0}blue\"", "unusual space"),
        ("name = \"blue\"", "name = \"azu\u{301}l\"", "accent apart from its letter"),
        ("\"Dollar\"", "\"\"", "here they are 0, 4 and 0"),
        ("\"Dollar\"", "“Dollar”", "curly quote"),
        ("[[routes]]\n", "[[routes]]\npeer = \"north\"\n", "no chain is named \"north\""),
        ("[[routes]]\n", "[[routes]]\nlinked = false\n", "linked to the primary"),
        ("keys/rpc-2.url\"]", "https://east.example/hunter22]", "line "),
        ("keys/rpc-2.url", "ws://east.example/hunter22", "http://"),
        ("keys/rpc-2.url", "east.example/hunter22", "nor a `.url` file"),
        (":7411\"", ":7411\", rpc = { north = ['a.url'] }", "no chain is named \"north\""),
        (":7411\"", ":7411\", rpc = { east = [] }", "rpc lists no endpoint"),
        ("[services]", "[doctor]\nallow = ['audit-failed']\n[services]", "`loose-limit`"),
    ] {
        assert!(text.contains(good), "{good}");
        fs::write(shell.path("colortrace.toml"), text.replace(good, bad)).unwrap();
        let run = shell.run("network").await;
        assert!(!run.says(2, &[cause]).stderr.contains(['\u{1b}']));
        assert!(!run.stderr.contains("hunter22"));
    }
}

#[tokio::test]
async fn a_config_saved_on_windows_reads_the_same() {
    let (shell, text) = initialized().await;
    let clean = shell.config().file;
    let saved = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [saved.clone().into_bytes(), utf16] {
        fs::write(shell.path("colortrace.toml"), bytes).unwrap();
        assert_eq!(shell.config().file, clean);
    }
}

#[tokio::test]
async fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Shell::new().run(&format!("completions {shell}")).await;
        script.says(0, &["claim-issuer", "min-payout"]);
    }
}
