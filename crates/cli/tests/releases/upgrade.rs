//! Chains upgrade one at a time, so for a while a route has one end on each release.

use colortrace_client::{Keypair, Signer};

use crate::expected::Expected;
use crate::network::{key, Network, DAY_SLOTS, TOKEN};
use crate::recording::{Release, CHAINS};

/// The order of docs/operating.md: the other chains, then the primary's token, then its vault.
const ORDER: [(usize, &str); 4] =
    [(1, "color_token"), (2, "color_token"), (0, "color_token"), (0, "color_vault")];

async fn on_the_old_bytecode(release: &Release) -> (Network, Expected) {
    let network = Network::lived_in(release).await;
    network.deploy_everywhere(release).await;
    let expected = Expected::after(&network, &release.chapter("history"));
    (network, expected)
}

#[tokio::test]
async fn tokens_cross_both_ways_at_each_step_of_the_documented_order() {
    for release in Release::all() {
        let (network, expected) = on_the_old_bytecode(&release).await;
        // No mint changes before the stream ends, so the claims stay as expected.
        network.wait(4 * DAY_SLOTS).await;
        let (alice, east) = (key("alice").pubkey(), network.connect(1).client);
        let on_east = async || east.wallet(alice).await.unwrap().balance();
        for (chain, program) in ORDER {
            network.deploy(chain, program, None).await;
            let before = on_east().await;
            network.ok("send east @alice 7 -k @alice").await;
            // With that packet in flight, and the history's too the first time.
            let plan = network.ok("apply --yes").await;
            let bound =
                plan["steps"].as_array().unwrap().iter().filter(|it| it["kind"] == "bind-network");
            let expected = Vec::from_iter((program == "color_token").then_some(CHAINS[chain]));
            assert_eq!(
                bound.map(|step| step["chain"].as_str().unwrap()).collect::<Vec<_>>(),
                expected
            );
            network.deliver().await;
            assert_eq!(on_east().await, before + 7 * TOKEN, "{program} on {}", CHAINS[chain]);
            network.ok("send primary @alice 7 -c east -k @alice").await;
            network.deliver().await;
            assert_eq!(on_east().await, before);
            assert_eq!(network.ok("audit").await["verdict"], "holds");
        }
        network.wind_down(&expected).await;
    }
}

#[tokio::test]
async fn a_network_comes_to_rest_with_either_end_of_its_routes_upgraded() {
    for release in Release::all() {
        for upgraded in [&ORDER[..1], &ORDER[..3], &ORDER[2..]] {
            let (network, expected) = on_the_old_bytecode(&release).await;
            for &(chain, program) in upgraded {
                network.deploy(chain, program, None).await;
            }
            network.wind_down(&expected).await;
        }
    }
}

#[tokio::test]
async fn the_rust_client_pays_from_a_releases_network_file() {
    for release in Release::all() {
        let network = Network::lived_in(&release).await;
        let published = colortrace_client::Network::read(network.path("network.json")).unwrap();
        let (east, shop) = (published.connect("east").unwrap(), Keypair::new().pubkey());
        east.transfer(&key("alice"), shop, 3 * TOKEN).await.unwrap();
        assert_eq!(east.client.wallet(shop).await.unwrap().balance(), 3 * TOKEN);
    }
}
