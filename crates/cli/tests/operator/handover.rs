//! The admin role changes hands. The old key keeps nothing, and a mistyped one gets nothing.

use std::collections::BTreeSet;

use colortrace_client::Pubkey;
use colortrace_network::{ColorTable, Key, RolesTable};
use serde_json::json;

use crate::network::{key, Network};
use crate::shell::column;

/// The treasury, keeper, pauser and compliance of each chain, and then the funder.
async fn holders(network: &Network) -> BTreeSet<Pubkey> {
    let mut holders = BTreeSet::new();
    for index in 0..network.chains.len() {
        let it = network.connect(index).client.deployment().await.unwrap();
        let (settings, roles) = (it.settings, it.roles);
        holders.extend([settings.treasury, settings.keeper]);
        holders.extend([roles.pauser.holder, roles.compliance.holder]);
    }
    holders.insert(network.connect(0).client.vault().await.unwrap().settings().funder);
    holders
}

/// As release 2 wrote it, with all roles and the house color under the admin's key.
async fn older() -> Network {
    let network = Network::as_written(&["primary", "east"], "").await;
    network.edit(|file| {
        file.roles = RolesTable { admin: Some(key("admin")), ..RolesTable::default() };
        file.reserves.pricer = None;
        file.colors[2] = ColorTable::new("house", key("admin"), false);
    });
    network
}

async fn accept(network: &Network) {
    for chain in ["primary", "east"] {
        network.ok(&format!("accept-role admin --chain {chain} -k @carol")).await;
    }
}

async fn assert_powerless(network: &Network) {
    for line in
        ["freeze @bob --chain primary", "pause chain east", "color offer house @bob", "fund 1"]
    {
        network.refuses(&format!("{line} -k @admin"), 1, &["Unauthorized"]).await;
    }
}

#[tokio::test]
async fn on_inits_config_the_old_admin_is_left_with_nothing() {
    let network = Network::as_written(&["primary", "east"], "").await;
    network.apply("--yes").await.says(0, &[]);
    network.edit(|file| file.roles.admin = Some(key("carol")));
    network.ok("apply --yes -k @admin").await;
    accept(&network).await;
    assert_powerless(&network).await;
    assert_eq!(holders(&network).await.len(), 5);
    assert_eq!(network.ok("apply").await["steps"], json!([]));
    assert_eq!(network.problems("old-admin").await, [""; 0]);
}

#[tokio::test]
async fn a_mistyped_successor_gets_nothing() {
    let (network, typo) = (older().await, Pubkey::new_unique());
    let admin = BTreeSet::from([network.address("admin")]);
    // On a new deployment, and then on one that runs.
    for successor in [typo, Pubkey::new_unique()] {
        network.edit(|file| file.roles.admin = Some(Key::Address(successor)));
        network.apply("--yes -k @admin").await.says(0, &["offer the admin role"]);
        assert_eq!(holders(&network).await, admin);
        let named = network.problems("old-admin").await;
        assert_eq!(named.len(), 2);
        assert!(named.iter().all(|it| it.ends_with(&format!("until {successor} accepts"))));
    }
    network.edit(|file| file.roles.admin = Some(key("admin")));
    network.apply("--yes").await.says(0, &["withdraw the offer"]);
    assert_eq!(network.problems("old-admin").await, [""; 0]);
}

#[tokio::test]
async fn in_an_older_config_all_that_followed_the_admin_moves_once_it_is_accepted() {
    let network = older().await;
    let [old, new] = ["admin", "carol"].map(|name| network.address(name));
    network.apply("--yes").await.says(0, &[]);
    network.edit(|file| file.roles.admin = Some(key("carol")));
    let offered = network.ok("apply --yes -k @admin").await;
    assert_eq!(holders(&network).await, [old].into());
    assert_eq!(column(&offered["steps"], "kind"), ["propose-role"; 2]);

    accept(&network).await;
    let roles = "the pauser role, the compliance role, the keeper role, the treasury";
    let holds = |chain: &str, what: &str| {
        format!("on chain {chain}, the former admin {old} still holds {what}")
    };
    let on_primary = format!("{roles}, the funder role, color \"house\"");
    assert_eq!(
        network.problems("old-admin").await,
        [holds("east", roles), holds("primary", &on_primary)]
    );
    network.ok("apply --yes").await;
    assert_eq!(holders(&network).await, [new].into());

    // The file names the old key for the house color, so that stays until the file changes.
    assert_eq!(network.problems("old-admin").await, [holds("primary", "color \"house\"")]);
    network.edit(|file| {
        file.colors[2].minter = key("carol");
        // Not the old admin's, so not the new one's to take.
        file.colors[0].minter = key("carol");
    });
    assert_eq!(column(&network.ok("apply --yes").await["steps"], "kind"), ["replace-minter"]);
    assert_powerless(&network).await;
    assert_eq!(network.problems("old-admin").await, [""; 0]);
    assert_eq!(network.status().await["vault"]["colors"][2]["claims_held"], false);
}
