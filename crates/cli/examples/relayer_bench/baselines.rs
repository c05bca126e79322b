//! How fast the destination takes transactions that are ready to sign, with no relayer.

use std::time::Instant;

use anchor_spl::associated_token::get_associated_token_address;
use anchor_spl::token::spl_token;
use colortrace_client::rpc::Preflight;
use colortrace_client::{Draft, Signer};
use futures::{stream, StreamExt};

use crate::usage::processor_ms;
use crate::Bench;

/// How many transactions wait for confirmation at once.
const UNDER_WAY: usize = 256;

pub struct Rate {
    pub per_second: f64,
    /// For each transaction, in the chain and its sender together.
    pub processor_ms: f64,
}

impl Bench {
    /// An SPL Token transfer, which has no hook.
    pub fn bare_transfer(&self, amount: u64) -> Draft {
        let [admin, keeper, usdc] =
            ["admin", "keeper", "usdc"].map(|it| self.world.key(it).pubkey());
        let [from, to] = [admin, keeper].map(|owner| get_associated_token_address(&owner, &usdc));
        let transfer = spl_token::instruction::transfer_checked(
            &spl_token::ID,
            &from,
            &usdc,
            &to,
            &admin,
            &[],
            amount,
            6,
        );
        Draft::new(admin, [transfer.unwrap()])
    }

    pub async fn bare_transfers(&self, count: u32) -> Rate {
        self.rate((1..=count).map(|amount| self.bare_transfer(amount.into())).collect()).await
    }

    /// `transfer_checked` of the ColorTrace token, within one color.
    pub async fn token_transfers(&self, count: u32) -> Rate {
        let (client, admin) = (&self.east.client, self.world.admin.pubkey());
        let from = client.wallet(admin).await.unwrap();
        let to = client.wallet(self.recipients[0]).await.unwrap();
        let transfer =
            |amount: u32| Draft::new(admin, [client.at.transfer(admin, &from, &to, amount.into())]);
        self.rate((1..=count).map(transfer).collect()).await
    }

    /// Only the first is simulated.
    async fn rate(&self, drafts: Vec<Draft>) -> Rate {
        let rpc = &self.east.rpc;
        let budget = rpc.budget(3 * rpc.budget_for(&rpc.simulate(&drafts[0]).await.unwrap()).units);
        let signers = [&self.world.admin];
        let (start, used) = (Instant::now(), processor_ms(std::process::id()));
        let sends = stream::iter(&drafts)
            .map(|draft| rpc.send_with(draft, &signers, budget, Preflight::Skip));
        let landed = sends.buffer_unordered(UNDER_WAY).map(Result::unwrap);
        let count = landed.count().await as f64;
        Rate {
            per_second: count / start.elapsed().as_secs_f64(),
            processor_ms: (processor_ms(std::process::id()) - used) / count,
        }
    }
}
