//! With every countermeasure at its production default, the keeper brings `busy.json` to rest.
//!
//! Its amounts are read as whole tokens, since the redeem fee would leave nothing of one base unit.

use std::collections::HashMap;
use std::path::Path;

use colortrace_client::token::instructions::RemintArgs;
use colortrace_client::token::state::SyncPolicy;
use colortrace_client::{Keypair, Signer};
use colortrace_core::{ChainId, Deficit};
use colortrace_network::scenario::{Op, Scenario, Wallet};
use colortrace_relayer::{Lane, PacketId};
use indexmap::IndexMap;

use crate::support::wiring::Wiring;
use crate::support::world::{World, EASTWARD, PRIMARY};
use crate::support::TOKEN;

struct Story<'a> {
    world: &'a World,
    owners: HashMap<Wallet, Keypair>,
    held: IndexMap<String, PacketId>,
}

fn id(index: usize) -> ChainId {
    ChainId(u16::try_from(index + 1).unwrap())
}

fn in_tokens(deficits: &[Deficit]) -> Vec<Deficit> {
    deficits.iter().map(|part| Deficit { amount: part.amount * TOKEN, ..*part }).collect()
}

impl Story<'_> {
    fn owner(&mut self, wallet: &Wallet) -> Keypair {
        self.owners.entry(wallet.clone()).or_insert_with(Keypair::new).insecure_clone()
    }

    async fn play(&mut self, op: &Op) {
        let (world, payer) = (self.world, self.world.admin.pubkey());
        let (keeper, usdc) = (world.key("keeper"), world.key("usdc").pubkey());
        let chain = match op {
            Op::Transfer { wallet, .. }
            | Op::Pin { wallet, .. }
            | Op::Unpin { wallet }
            | Op::Send { wallet, .. } => id(wallet.chain),
            Op::Sync { chain, .. } | Op::Remint { chain, .. } => id(*chain),
            _ => PRIMARY,
        };
        let mut destination = None;
        let (client, at) = (world.client(chain), world.client(chain).at);
        let (instructions, signer) = match op {
            Op::Mint { wallet, color, amount } => {
                return world.mint(self.owner(wallet).pubkey(), *color, amount * TOKEN).await;
            }
            Op::Pin { wallet, color } => {
                return world.pin(chain, &self.owner(wallet), *color).await
            }
            Op::Deliver { packet } => {
                let id = self.held.shift_remove(packet).unwrap();
                return self.deliver(id).await;
            }
            Op::Unpin { wallet } => {
                let owner = self.owner(wallet);
                let open = at.open_wallet(payer, owner.pubkey());
                (Ok([&open[..], &[at.unpin(at.owner(owner.pubkey()))]].concat()), owner)
            }
            Op::Redeem { wallet, amount } => {
                let owner = self.owner(wallet);
                (
                    client.redeem(payer, at.owner(owner.pubkey()), usdc, amount * TOKEN, 0).await,
                    owner,
                )
            }
            Op::Transfer { wallet, to, amount } => {
                let (owner, to) = (self.owner(wallet), self.owner(to).pubkey());
                (client.transfer(payer, at.owner(owner.pubkey()), to, amount * TOKEN).await, owner)
            }
            Op::Send { wallet, to, amount, .. } => {
                let far = *destination.insert(id(to.chain));
                let (owner, to) = (self.owner(wallet), self.owner(to).pubkey());
                (client.send(payer, at.owner(owner.pubkey()), far, to, amount * TOKEN).await, owner)
            }
            Op::Sync { to_chain, deficits, .. } => {
                let far = *destination.insert(id(*to_chain));
                world.advance(1).await;
                (client.sync(payer, keeper.pubkey(), far, in_tokens(deficits)).await, keeper)
            }
            Op::Remint { color, deficits, .. } => {
                destination = Some(PRIMARY).filter(|_| chain != PRIMARY);
                world.advance(1).await;
                let (color, deficits) = (*color, in_tokens(deficits));
                let args = RemintArgs { color, deficits, allow_partial: false, max_fee: u64::MAX };
                (client.remint(payer, keeper.pubkey(), args).await, keeper)
            }
            other => panic!("busy.json has no {}", other.name()),
        };
        world.act(chain, instructions.unwrap(), &signer).await;
        let Some(lane) = destination.map(|destination| Lane { source: chain, destination }) else {
            return;
        };
        let packet = lane.packet(world.outbound(lane).await.sent.packets - 1);
        match op.held_as() {
            Some(name) => drop(self.held.insert(name.into(), packet)),
            None => self.deliver(packet).await,
        }
    }

    async fn deliver(&self, packet: PacketId) {
        self.world.embedded(packet.lane.source).finalize().await.unwrap();
        self.world.honest_relayer().deliver(packet).await.unwrap();
    }
}

#[tokio::test]
async fn the_keeper_brings_the_busy_network_to_rest() {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../scenarios/busy.json");
    let scenario = Scenario::load(&file).unwrap();
    let world = World::start(3, "").await;
    let settings = world.client(PRIMARY).deployment().await.unwrap().settings;
    let route = world.outbound(EASTWARD).await;
    let redeem_fee = world.client(PRIMARY).vault().await.unwrap().settings().redeem_fee_bps;
    let amounts = [
        settings.sync_minimum,
        settings.remint_fee_minimum,
        settings.remint_fee_bps,
        route.delivery_fee,
        redeem_fee.into(),
    ];
    assert!(amounts.iter().all(|&amount| amount > 0));
    assert_eq!(route.sync_policy(), SyncPolicy::Keeper);

    let mut story = Story { world: &world, owners: HashMap::new(), held: IndexMap::new() };
    let mut steps = scenario.steps.iter().filter(|step| !step.refused).map(|step| &step.op);
    for op in steps.by_ref().take_while(|op| **op != Op::Converge) {
        if !matches!(op, Op::Expect(_)) {
            story.play(op).await;
        }
    }
    // The order of arrival decides a wallet's color, and the file expects that of sending.
    for &packet in story.held.values() {
        story.deliver(packet).await;
    }

    let wiring = Wiring::new(&world, 1, 50).await;
    assert_eq!(world.json("keeper --dry-run").await["at_rest"], false);
    let _attesters = wiring.start_attesters(&world).await;
    let (_relayer, keeper) = (world.serve("relayer").await, world.serve("keeper").await);
    let is_at_rest = || async { keeper.metric("at_rest", "").await == 1 };
    world.until("the network is at rest", is_at_rest).await;
    assert!(keeper.metric("transactions_total", "landed").await > 0);
    assert_eq!(keeper.logged("failed"), [serde_json::Value::Null; 0]);

    let Some(Op::Expect(expected)) = steps.next() else { panic!("the file ends with its outcome") };
    let report = world.audit().await;
    assert!(report.checked_each_color);
    for (color, name) in scenario.names.colors() {
        let found = world.client(PRIMARY).vault_color(color).await.unwrap().attribution;
        assert_eq!(
            (found.mint.into(), found.pool.get()),
            (expected.vault.mint.as_ref().unwrap()[name] * i128::from(TOKEN), 0)
        );
    }
    for chain in &report.chains {
        assert_eq!(chain.theta.delta.get(), 0);
        assert!(chain.colors.values().all(|color| color.ledger.delta.get() == 0));
    }
}
