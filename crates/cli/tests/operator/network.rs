//! A network that starts from nothing, as an issuer's does: `init`, and then `apply`.
//!
//! Its chains make a block for each transaction, so time passes only where a test says so.

use std::ops::Deref;
use std::sync::Arc;
use std::time::Duration;

use colortrace_client::rpc::{Rpc, RpcConfig};
use colortrace_client::{Draft, Instruction, Keypair, Pubkey, Signer};
use colortrace_core::{ChainId, Limit};
use colortrace_host::CancellationToken;
use colortrace_network::{
    write_keypair, Chain, ChainTable, DoctorTable, Key, RateLimit, RolesTable, RouteRule,
};
use colortrace_relayer::service;
use colortrace_sandbox::embedded::{ChainOptions, EmbeddedChain};
use colortrace_sandbox::setup::TestCollateral;
use serde_json::Value;
use tokio::net::TcpListener;

use crate::common::proxy::Proxy;
use crate::shell::{Run, Shell};

pub const SOL: u64 = 1_000_000_000;
pub const TOKEN: u64 = 1_000_000;
/// Each has SOL on every chain. The minters are those of blue and red.
const FUNDED: [&str; 10] = [
    "admin",
    "pauser",
    "compliance",
    "keeper",
    "relayer",
    "minter-1",
    "minter-2",
    "alice",
    "bob",
    "carol",
];

pub struct Network {
    shell: Shell,
    pub chains: Vec<EmbeddedChain>,
    pub usdc: TestCollateral,
    /// Where the attesters are listed until they are started.
    _nowhere: Proxy,
}

impl Deref for Network {
    type Target = Shell;

    fn deref(&self) -> &Shell {
        &self.shell
    }
}

pub fn key(name: &str) -> Key {
    Key::File(format!("keys/{name}.json").into())
}

impl Network {
    /// The programs' defaults, and open colors. The admin has every role but the keeper's.
    pub async fn undeployed(names: &[&str]) -> Self {
        let network = Self::as_written(names, "--no-house").await;
        network.edit(|file| {
            (file.vault, file.routes, file.reserves) = Default::default();
            file.collaterals[0].inflow_limit = None;
            file.doctor = DoctorTable::lenient();
            let (admin, keeper) = (Some(key("admin")), Some(key("keeper")));
            file.roles = RolesTable { admin, keeper, ..RolesTable::default() };
            for (listed, chain) in file.chains.iter_mut().zip(&network.chains) {
                listed.public_rpc = chain.rpc_url().parse().ok();
            }
        });
        network
    }

    /// What `init` writes, but both colors are open. Alice, Bob and the admin hold 1,000 usdc.
    pub async fn as_written(names: &[&str], flags: &str) -> Self {
        let (shell, issuer) = (Shell::new(), Arc::new(Keypair::new()));
        let usdc = TestCollateral::new(Keypair::new(), issuer.clone());
        let mut init = format!("init --name Dollar --symbol CUSD --collateral usdc={}", usdc.mint);
        let mut chains = Vec::new();
        for name in names {
            let chain = EmbeddedChain::start(ChainOptions::default()).await.unwrap();
            init += &format!(" --chain {name}={}", chain.rpc_url());
            chains.push(chain);
        }
        shell.ok(&format!("{init} --color blue --color red {flags}")).await;
        let nowhere = Proxy::dangling().await;
        shell.edit(|file| {
            file.attestation.attesters.iter_mut().for_each(|it| it.url = nowhere.url.clone());
            file.services.poll_ms = Some(20);
            // A test appends the one that it needs.
            file.layout = None;
            file.colors.iter_mut().take(2).for_each(|color| color.open = true);
        });
        for name in ["alice", "bob", "carol"] {
            write_keypair(&shell.path(&format!("keys/{name}.json")), &Keypair::new()).unwrap();
        }
        write_keypair(&shell.path("keys/usdc-issuer.json"), &issuer).unwrap();
        let network = Self { shell, chains, usdc, _nowhere: nowhere };
        for chain in &network.chains {
            network.give_sol(chain).await;
        }
        network.chains[0].airdrop(issuer.pubkey(), SOL).await.unwrap();
        let rpc = network.primary_rpc();
        network.usdc.create(&rpc).await.unwrap();
        for name in ["alice", "bob", "admin"] {
            network.usdc.give(&rpc, network.address(name), 1_000 * TOKEN).await.unwrap();
        }
        network
    }

    /// Deployed, with attesters running and the colors announced.
    pub async fn start(names: &[&str]) -> Self {
        Self::with_tables(names, crate::common::layout_tables()).await
    }

    /// With these tables added to the config.
    pub async fn with_tables(names: &[&str], tables: &str) -> Self {
        let network = Self::undeployed(names).await;
        network.append(tables);
        network.apply("--yes").await.says(0, &[]);
        if names.len() > 1 {
            network.start_attesters().await;
            network.relay().await;
        }
        network
    }

    /// Starts a chain, and lists it in the config.
    pub async fn add_chain(&mut self, id: u16, name: &str) {
        let chain = EmbeddedChain::start(ChainOptions::default()).await.unwrap();
        write_keypair(&self.path(&format!("keys/{name}.json")), &Keypair::new()).unwrap();
        let table = ChainTable::new(id, name, chain.rpc_url().parse().unwrap(), key(name));
        self.edit(|file| file.chains.push(table));
        self.give_sol(&chain).await;
        self.chains.push(chain);
    }

    async fn give_sol(&self, chain: &EmbeddedChain) {
        for name in FUNDED {
            chain.airdrop(self.address(name), 100 * SOL).await.unwrap();
        }
    }

    /// Creating a lookup table waits for a block, so blocks are made while this runs.
    pub async fn apply(&self, flags: &str) -> Run {
        self.ticking(self.run(&format!("apply {flags}"))).await
    }

    pub async fn ticking<T>(&self, work: impl std::future::Future<Output = T>) -> T {
        let tick = async {
            loop {
                tokio::time::sleep(Duration::from_millis(100)).await;
                self.advance(1).await;
            }
        };
        tokio::select! { done = work => done, never = tick => never }
    }

    pub async fn advance(&self, slots: u64) {
        for chain in &self.chains {
            chain.advance_slots(slots).await.unwrap();
        }
    }

    /// Serves the config's attesters on new ports, until the test ends.
    pub async fn start_attesters(&self) {
        for (index, listed) in self.config().file.attestation.attesters.into_iter().enumerate() {
            let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
            let url = format!("http://{}", listener.local_addr().unwrap()).parse().unwrap();
            self.edit(|file| file.attestation.attesters[index].url = url);
            let config = self.config();
            let key = config.keypair(&listed.key).unwrap();
            tokio::spawn(async move {
                service::run_attester(&config, key, listener, CancellationToken::new()).await
            });
        }
    }

    /// Delivers every packet that has been sent.
    pub async fn relay(&self) {
        self.advance(33).await;
        let relayer = service::relayer(&self.config(), self.keypair("relayer")).unwrap();
        for outcome in relayer.deliver_due().await.unwrap() {
            outcome.result.unwrap();
        }
    }

    /// Frees the places of the packets that have landed, and counts them.
    pub async fn reclaim(&self) -> usize {
        self.advance(33).await;
        let relayer = service::relayer(&self.config(), self.keypair("relayer")).unwrap();
        relayer.reclaim_due().await.unwrap().len()
    }

    /// `name` sends itself a base unit from the primary chain to chain 2, `count` times.
    pub async fn send_many(&self, name: &str, count: usize) {
        let (client, rpc, key) = (self.connect(0).client, self.primary_rpc(), self.keypair(name));
        let (owner, signers) = (key.pubkey(), [&key]);
        let send = client.send(owner, client.at.owner(owner), ChainId(2), owner, 1).await.unwrap();
        let drafts = Vec::from_iter(
            vec![send; count].chunks(8).map(|sends| Draft::new(owner, sends.concat())),
        );
        let sends = drafts.iter().map(|draft| rpc.send(draft, &signers));
        futures::future::try_join_all(sends).await.unwrap();
    }

    /// Sends instructions of the test's own on the primary chain. The first key pays.
    pub async fn send(
        &self,
        instructions: impl IntoIterator<Item = Instruction>,
        keys: &[&Keypair],
    ) {
        let draft = Draft::new(keys[0].pubkey(), instructions);
        self.primary_rpc().send(&draft, keys).await.unwrap();
    }

    pub fn limit_inbound(&self, limit: Limit) {
        let inbound_limit = Some(RateLimit(limit));
        self.edit(|file| file.routes.push(RouteRule { inbound_limit, ..Default::default() }));
    }

    /// Adds tables to the config.
    pub fn append(&self, tables: &str) {
        let path = self.path("colortrace.toml");
        std::fs::write(&path, std::fs::read_to_string(&path).unwrap() + tables).unwrap();
    }

    pub fn connect(&self, index: usize) -> Chain {
        let config = self.config();
        config.connect(&config.file.chains[index], |_| {}).unwrap()
    }

    pub fn primary_rpc(&self) -> Rpc {
        let config = RpcConfig::new([self.chains[0].rpc_url().parse().unwrap()]);
        Rpc::new(RpcConfig { poll_interval: Duration::from_millis(20), ..config }).unwrap()
    }

    /// In base units, read without the binary.
    pub async fn balance(&self, chain: usize, owner: &str) -> u64 {
        self.amount(chain, self.connect(chain).client.at.wallet(self.address(owner))).await
    }

    pub async fn usdc_of(&self, owner: &str) -> u64 {
        self.amount(0, self.usdc.account(self.address(owner))).await
    }

    async fn amount(&self, chain: usize, token_account: Pubkey) -> u64 {
        let data =
            self.chains[chain].account(token_account).await.unwrap().unwrap_or_default().data;
        data.get(64..72).map_or(0, |amount| u64::from_le_bytes(amount.try_into().unwrap()))
    }

    pub async fn lamports(&self, chain: usize, address: Pubkey) -> u64 {
        self.chains[chain].account(address).await.unwrap().unwrap_or_default().lamports
    }

    /// Checks a failure's code and words, and that no transaction landed: each would be a block.
    pub async fn refuses(&self, line: &str, code: i32, parts: &[&str]) {
        let before = self.slots().await;
        self.run(line).await.says(code, parts);
        assert_eq!(self.slots().await, before, "{line}");
    }

    pub async fn slots(&self) -> Vec<u64> {
        futures::future::join_all(self.chains.iter().map(EmbeddedChain::slot)).await
    }

    /// What `doctor` says of one kind of problem.
    pub async fn problems(&self, kind: &str) -> Vec<String> {
        let found = self.run("doctor --json").await.json();
        let found = found["problems"].as_array().unwrap().iter().filter(|it| it["kind"] == kind);
        found.map(|it| it["message"].as_str().unwrap().to_owned()).collect()
    }

    pub async fn status(&self) -> Value {
        self.ok("status").await
    }
}
