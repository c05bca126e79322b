//! A release's accounts and files, under today's bytecode and commands.

use colortrace_client::{Keypair, Signer};
use serde_json::json;

use crate::network::{key, Network, TOKEN};
use crate::recording::Recording;

#[tokio::test]
async fn a_stored_network_shows_its_figures_and_winds_down_with_everyone_paid() {
    for recording in Recording::all_with("accounts") {
        let network = Network::restore(&recording).await;
        for step in recording.steps("figures") {
            step.assert_same_figures(&network.ok(&step.line).await);
        }
        let balances = network.balances_to_come(&recording).await;
        network.let_streams_end().await;
        network.ok("apply --yes").await;
        assert_eq!(network.ok("apply --dry-run").await["steps"], json!([]));
        let _attesters = network.start_attesters().await;
        network.wind_down(&recording, &balances).await;
    }
}

#[tokio::test]
async fn every_config_and_network_file_opens() {
    for recording in Recording::all_with("accounts") {
        let network = Network::restore(&recording).await;
        let supply = &recording.answer("status")["vault"]["supply"];
        for file in network.settings_files() {
            let status = network.ok(&format!("status -C {}", file.display())).await;
            assert_eq!(&status["vault"]["supply"], supply, "{file:?}");
        }
        let published = colortrace_client::Network::read(network.path("network.json")).unwrap();
        let (east, shop) = (published.connect("east").unwrap(), Keypair::new().pubkey());
        east.transfer(&key("alice"), shop, 3 * TOKEN).await.unwrap();
        assert_eq!(east.client.wallet(shop).await.unwrap().balance(), 3 * TOKEN);
    }
}

/// A scenario carries its own expectations, and `play` fails if one is not met.
#[tokio::test]
async fn a_scenario_file_plays() {
    let network = Network::bare(0).await;
    for recording in Recording::all_with("files/scenario.json") {
        std::fs::copy(recording.0.join("files/scenario.json"), network.path("story.json")).unwrap();
        network.ok("play story.json").await;
    }
}
