//! What happens between posting a batch and delivering from it.

use anchor_lang::Discriminator;
use base64::prelude::{Engine, BASE64_STANDARD};
use colortrace_client::token::instruction::ReceiveTransfer;
use colortrace_client::{Pubkey, Signer};

use super::Setting;
use crate::support::eventually;
use crate::support::proxy::{Call, Fault};
use crate::support::world::{EAST, EASTWARD};

const PACKETS: u64 = 30;

fn is_delivery(call: &Call) -> bool {
    let bytes =
        call.transaction().map(|it| BASE64_STANDARD.decode(it).unwrap()).unwrap_or_default();
    bytes
        .windows(ReceiveTransfer::DISCRIMINATOR.len())
        .any(|it| it == ReceiveTransfer::DISCRIMINATOR)
}

impl Setting {
    /// Sends final packets to a new wallet. East accepts their deliveries, and runs none.
    async fn withheld() -> (Self, Pubkey) {
        let setting = Self::start().await;
        let owner = setting.opened_wallet().await;
        setting.send(&Vec::from_iter((1..=PACKETS).map(|amount| (owner, amount)))).await;
        setting.world.finalize().await;
        let swallow = |call: &Call| {
            if is_delivery(call) {
                Fault::result("accepted".into())
            } else {
                Fault::None
            }
        };
        setting.wiring.endpoints(EAST)[0].set(swallow);
        (setting, owner)
    }

    async fn until_a_delivery_is_withheld(&self) {
        let east = &self.wiring.endpoints(EAST)[0];
        eventually("a batch is posted", || async { east.take_calls().iter().any(is_delivery) })
            .await;
    }

    async fn open_batches(&self) -> usize {
        let open = |name| self.world.open_batches(self.world.key(name).pubkey());
        open("relayer").await + open("relayer-2").await
    }

    /// Lets deliveries through, and waits until each packet is paid once and all rent is back.
    async fn finish(&self, owner: Pubkey) {
        let world = &self.world;
        assert_eq!(world.balance(EAST, owner).await, 0);
        self.wiring.set_chain(EAST, Fault::None);
        let is_done = || async { self.open_batches().await == 0 && world.is_swept().await };
        world.until("no rent is locked", is_done).await;
        assert_eq!(world.balance(EAST, owner).await, (1..=PACKETS).sum::<u64>());
        assert_eq!(world.inbound(EASTWARD).await.received, world.outbound(EASTWARD).await.sent);
    }
}

async fn race(second_key: &str) {
    let (setting, owner) = Setting::withheld().await;
    let second = format!("relayer --concurrency 7 --keypair {second_key}");
    let relayers = tokio::join!(setting.world.serve("relayer"), setting.world.serve(&second));
    for relayer in [&relayers.0, &relayers.1] {
        let posts = || relayer.metric("transactions_total", r#"kind="post",outcome="landed""#);
        eventually("each has posted a batch", || async { posts().await > 0 }).await;
    }
    setting.finish(owner).await;
}

#[tokio::test]
async fn two_relayers_that_batch_differently_lose_only_fees() {
    race("relayer-2.json").await;
}

#[tokio::test]
async fn so_do_two_with_the_same_key() {
    race("relayer.json").await;
}

#[tokio::test]
async fn a_relayer_that_was_killed_with_a_batch_open_gets_its_rent_back() {
    let (setting, owner) = Setting::withheld().await;
    let mut relayer = setting.world.serve("relayer").await;
    setting.until_a_delivery_is_withheld().await;
    relayer.kill().await;
    assert_eq!(setting.open_batches().await, 1);

    let _relayer = setting.world.serve("relayer").await;
    setting.finish(owner).await;
}

#[tokio::test]
async fn a_batch_that_a_rotation_has_ended_is_signed_again() {
    let (setting, owner) = Setting::withheld().await;
    let (world, relayer) = (&setting.world, setting.world.serve("relayer").await);
    setting.until_a_delivery_is_withheld().await;
    let quorum = ["attester-2", "attester-3"].map(|name| world.key(name).pubkey());
    let rotate = world.client(EAST).at.set_attesters(world.admin.pubkey(), quorum.into(), 2);
    world.administer(EAST, rotate).await;
    setting.finish(owner).await;

    let failures = relayer.logged("failed").into_iter().filter(|it| it["kind"] == "deliver");
    let stale = failures.filter(|it| it["error"].as_str().unwrap().contains("OldEpoch"));
    assert_eq!(stale.count() as u64, PACKETS);
    let closed = relayer.metric("transactions_total", r#"kind="close""#).await;
    assert!(closed >= 2, "they went in a batch again");
}
