//! The relayer's process.

mod batches;
mod idle;
mod interruptions;
mod obstacles;
mod recovery;

use colortrace_client::{Keypair, Pubkey, Signer};

use crate::support::process::Service;
use crate::support::wiring::Wiring;
use crate::support::world::{World, BLUE, EAST, EASTWARD, RED};
use crate::support::TOKEN;

const POLL_MS: u64 = 25;

struct Setting {
    _attesters: Vec<Service>,
    wiring: Wiring,
    world: World,
    holder: Keypair,
}

impl Setting {
    async fn start() -> Self {
        let world = World::start(2, "").await;
        let wiring = Wiring::new(&world, 1, POLL_MS).await;
        let holder = world.holder(BLUE, 1_000 * TOKEN).await;
        Self { _attesters: wiring.start_attesters(&world).await, wiring, world, holder }
    }

    async fn send(&self, payments: &[(Pubkey, u64)]) {
        self.world.send_each(EASTWARD, &self.holder, payments).await;
    }

    async fn until_paid(&self, owner: Pubkey, amount: u64) {
        let is_paid = || async { self.world.balance(EAST, owner).await == amount };
        self.world.until("the recipient is paid", is_paid).await;
    }

    async fn opened_wallet(&self) -> Pubkey {
        let owner = Keypair::new();
        self.world.pin(EAST, &owner, RED).await;
        owner.pubkey()
    }
}
