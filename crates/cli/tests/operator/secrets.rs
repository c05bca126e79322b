//! An endpoint's URL is kept as a key is.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::common::proxy::Proxy;
use crate::network::Network;
use crate::shell::Shell;

#[tokio::test]
async fn an_api_key_is_readable_by_its_owner_alone_and_git_passes_it_over() {
    let (shell, chain) = (Shell::new(), Proxy::dangling().await);
    let git = |line: &str| {
        let mut git = Command::new("git");
        git.args(line.split(' ')).current_dir(shell.path("")).output().unwrap()
    };
    assert!(git("init").status.success());
    fs::create_dir(shell.path("keys")).unwrap();
    fs::write(shell.path("keys/.gitignore"), "*.json").unwrap();
    let url = format!("{}?api-key=hunter22", chain.url);
    let run = shell.init(&format!("--name Dollar --symbol CUSD --chain east={url}")).await;
    assert!(git("add .").status.success());
    assert_eq!(git("grep --cached -l hunter22").stdout, b"");
    assert_eq!(git("ls-files").stdout, b"colortrace.toml\n");
    run.says(0, &["keys/rpc-2.url"]);
    assert!(!format!("{}{}", run.stdout, run.stderr.split("(from").next().unwrap())
        .contains("hunter22"));
    let file = shell.path("keys/rpc-2.url");
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o600);
    assert_eq!(fs::read_to_string(&file).unwrap().trim(), url);

    fs::write(&file, "east.example/hunter22").unwrap();
    let refused = shell.run("status").await;
    assert!(!refused.says(2, &["rpc-2.url", "must hold one URL"]).stderr.contains("hunter22"));
}

#[tokio::test]
async fn a_private_node_is_in_no_file_that_is_shared() {
    let shell = Shell::new();
    let flags = "--attester-rpc 2:primary=https://private.example --public-rpc primary=https://public.example";
    shell.init(&format!("--name Dollar --symbol CUSD {flags}")).await.says(0, &[]);
    assert!(!shell.text().contains("private.example"));
    let config = shell.config();
    let own = config.urls(&config.file.attestation.attesters[1].rpc["primary"]).unwrap();
    assert_eq!(own, ["https://private.example".parse().unwrap()]);
    let node = config.urls(&config.file.chains[0].rpc).unwrap()[0].origin().ascii_serialization();
    for line in ["network", "network --toml"] {
        let printed = &shell.run(line).await.says(0, &["https://public.example"]).stdout.clone();
        for secret in ["private.example", ".url", &format!("{node}/"), &format!("{node}\"")] {
            assert!(!printed.contains(secret), "{printed}");
        }
    }
}

#[tokio::test]
async fn doctor_names_a_file_whose_urls_anyone_can_read() {
    let network = Network::start(&["primary"]).await;
    let url = format!("{}/?api-key=hunter22", network.chains[0].rpc_url());
    fs::write(network.path("keys/own.url"), format!("\u{feff}{url}\r\n")).unwrap();
    for (endpoint, file) in [(url.as_str(), "colortrace.toml"), ("keys/own.url", "keys/own.url")] {
        network.edit(|config| config.chains[0].rpc = vec![endpoint.parse().unwrap()]);
        fs::set_permissions(network.path(file), Permissions::from_mode(0o644)).unwrap();
        let named = format!("anyone on this machine can read the URLs in {file:?}");
        assert_eq!(network.problems("exposed-endpoint").await, [named]);
        fs::set_permissions(network.path(file), Permissions::from_mode(0o600)).unwrap();
        network.edit(|config| config.chains[0].genesis_hash = None);
        network.ok("apply").await;
        network.ok("doctor").await;
    }
}
