//! Remints and syncs across an upgrade. The recorded ones are in `tests/release-2/story.txt`.

use colortrace_client::token::instructions::RemintArgs;
use colortrace_client::{Draft, Error, Signer};
use colortrace_core::{ChainId, ColorId, Deficit};

use crate::network::{key, list, Network, DAY_SLOTS, TOKEN};
use crate::recording::Recording;
use crate::steps::{stranger, BLUE, GREEN, PRIMARY, RED};

const WEST: ChainId = ChainId(3);

/// The token program has no timelock any more, and the old vault would pay the loan by its mint.
#[tokio::test]
async fn an_old_vault_takes_no_remint_from_the_new_token_program() {
    for recording in Recording::all_with("accounts/west.json") {
        let network = Network::restore(&recording).await;
        let (client, keeper) = (network.client(0), key("keeper").pubkey());
        network.deploy((0, "color_vault"), Some(&recording)).await;
        // Anyone may convert early, and packets can land once their route is bound.
        let early = [client.at.route(ChainId(2)), client.at.deployment()];
        network.act(0, early.map(|it| client.at.convert(stranger(), it, [7; 32])).into()).await;
        network.ok("convert --chain east -k @stranger").await;
        network.bind(1).await;
        network.wait(DAY_SLOTS).await;
        network.ok("transfer @bob 200 -k @alice").await;

        let deficits = vec![Deficit { color: BLUE, amount: 200 * TOKEN }];
        let args = RemintArgs { color: RED, deficits, allow_partial: false, max_fee: 0 };
        let local = client.remint(stranger(), keeper, args).await.unwrap();
        let held = client.held(WEST, 0).await.unwrap().unwrap();
        let release = client.release(stranger(), &held).await.unwrap();
        let remints = [
            (Draft::new(stranger(), local), RED, 200),
            (network.delivery(1, 0).await, GREEN, 2_500),
            (Draft::new(stranger(), release), BLUE, 300),
        ];
        let before = network.stored().await;
        for (remint, color, _) in &remints {
            let Err(Error::Refused(refusal)) = network.submit(0, remint).await else {
                panic!("the remint of {color} was not refused");
            };
            assert_eq!(refusal.name, "OldProgram", "{color}");
        }
        assert_eq!(network.stored().await, before);

        network.deploy((0, "color_vault"), None).await;
        for (remint, color, tokens) in remints {
            let before = network.attributed(color).await;
            network.submit(0, &remint).await.unwrap();
            assert_eq!(network.attributed(color).await - before, i128::from(tokens * TOKEN));
        }
    }
}

#[tokio::test]
async fn a_held_remint_and_a_held_sync_are_released_within_the_daily_limit() {
    for recording in Recording::all_with("accounts/west.json") {
        let network = Network::restore(&recording).await;
        let packets = recording.answer("packets list");
        let is_held_sync = |it: &&serde_json::Value| it["kind"] == "sync" && it["state"] == "held";
        let sync = list(&packets["packets"]).iter().find(is_held_sync).unwrap()["number"].as_u64();
        let held = [(0, WEST, 0), (2, PRIMARY, sync.unwrap())];
        let figures = async || {
            let on_west = network.state(2).await.colors[&BLUE].ledger.delta.get();
            [network.attributed(BLUE).await, network.attributed(GREEN).await, on_west]
        };
        for expected in [[300, -300, -200], [100, -100, -200]] {
            network.wait(DAY_SLOTS).await;
            let before = figures().await;
            for (chain, source, number) in held {
                let client = network.client(chain);
                let packet = client.held(source, number).await.unwrap().unwrap();
                network.act(chain, client.release(stranger(), &packet).await.unwrap()).await;
            }
            let after = figures().await;
            let moved = [0, 1, 2].map(|index| after[index] - before[index]);
            assert_eq!(moved, expected.map(|tokens| tokens * i128::from(TOKEN)));
        }
        for (chain, source, number) in held {
            assert!(network.client(chain).held(source, number).await.unwrap().is_none());
        }
    }
}

impl Network {
    /// A color's mint and its pool.
    async fn attributed(&self, color: ColorId) -> i128 {
        let attribution = self.client(0).vault_color(color).await.unwrap().attribution;
        attribution.pool.get() + i128::from(attribution.mint)
    }
}
