//! The RPC client, with plain payments through endpoints that misbehave.

mod endpoints;
mod sending;

use std::collections::HashSet;

use colortrace_client::rpc::{Rpc, RpcConfig};
use colortrace_client::{Draft, Keypair, Pubkey, Signer};
use colortrace_sandbox::embedded::{ChainOptions, EmbeddedChain};
use solana_system_interface::instruction::transfer;

use crate::support::proxy::Proxy;
use crate::support::{rpc_config, SOL};

struct Bench {
    chain: EmbeddedChain,
    proxy: Proxy,
    payer: Keypair,
    payee: Pubkey,
}

impl Bench {
    async fn start() -> Self {
        let options = ChainOptions { empty: true, ..ChainOptions::default() };
        let chain = EmbeddedChain::start(options).await.unwrap();
        let (proxy, payer) = (Proxy::to(&chain.rpc_url()).await, Keypair::new());
        chain.airdrop(payer.pubkey(), 100 * SOL).await.unwrap();
        Self { chain, proxy, payer, payee: Pubkey::new_unique() }
    }

    fn config(&self) -> RpcConfig {
        rpc_config([self.proxy.url.clone()])
    }

    fn rpc(&self) -> Rpc {
        Rpc::new(self.config()).unwrap()
    }

    fn payment(&self, lamports: u64) -> Draft {
        Draft::new(self.payer.pubkey(), [transfer(&self.payer.pubkey(), &self.payee, lamports)])
    }

    async fn paid(&self) -> u64 {
        self.chain.account(self.payee).await.unwrap().map_or(0, |account| account.lamports)
    }

    /// The different transactions that the client has sent.
    fn transactions(&self) -> HashSet<String> {
        let sends = self.proxy.take_calls().into_iter().filter(|it| it.method == "sendTransaction");
        sends.map(|call| call.params[0].to_string()).collect()
    }

    async fn expire_blockhashes(&self) {
        for _ in 0..200 {
            self.chain.advance_slots(1).await.unwrap();
        }
    }
}
