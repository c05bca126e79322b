//! A network on embedded chains, and what its users do there.

use std::future::Future;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use colortrace_client::audit::Report;
use colortrace_client::rpc::RpcConfig;
use colortrace_client::token::state::Route;
use colortrace_client::{audit, Client, Draft, Instruction, Keypair, Pubkey, Signer};
use colortrace_core::{ChainId, ColorId};
use colortrace_network::{read_keypair, Chain, Chains, Config, ConfigFile};
use colortrace_relayer::{Attester, Lane, LocalAttester, Relayer, RelayerOptions};
use colortrace_sandbox::embedded::{ChainOptions, EmbeddedChain, Slots};
use futures::future::join_all;
use serde_json::{json, Value};
use tempfile::TempDir;

use super::{eventually, http, setup, PATIENCE, SOL};

pub const PRIMARY: ChainId = ChainId(1);
pub const EAST: ChainId = ChainId(2);
pub const WEST: ChainId = ChainId(3);
pub const EASTWARD: Lane = Lane { source: PRIMARY, destination: EAST };
pub const BLUE: ColorId = ColorId(1);
pub const RED: ColorId = ColorId(2);
pub const GREEN: ColorId = ColorId(3);
/// As many as fit a transaction.
const SENDS_AT_ONCE: usize = 6;

pub struct World {
    pub admin: Keypair,
    /// It reaches the chains directly, as `network` does.
    pub config: Config,
    pub network: Chains,
    chains: Vec<EmbeddedChain>,
    directory: TempDir,
    http: reqwest::Client,
}

impl World {
    /// Chains that make a block for each transaction, and otherwise stand still.
    pub async fn start(chains: usize, tables: &str) -> Self {
        Self::with_slots(&vec![Slots::PerTransaction; chains], tables).await
    }

    pub async fn with_slots(slots: &[Slots], tables: &str) -> Self {
        let start = |&slots| EmbeddedChain::start(ChainOptions { slots, ..Default::default() });
        let chains = futures::future::try_join_all(slots.iter().map(start)).await.unwrap();
        let directory = TempDir::new().unwrap();
        let config = setup::write_config(directory.path(), &chains, tables);
        let connected = config.connect_all(&[], patiently).unwrap();
        let admin = read_keypair(&directory.path().join("admin.json")).unwrap();
        let network = Chains::new(connected.clone());
        let world = Self { admin, config, network, chains, directory, http: http() };
        let set_up = async {
            join_all(world.network.ids().into_iter().map(|id| world.fund_payers(id))).await;
            let plan = world.config.plan(&connected, &[], |admin| admin).await.unwrap();
            colortrace_network::setup::execute(&world.network, &plan.steps, &world).await.unwrap();
            world.deliver_all().await;
        };
        if slots.contains(&Slots::Manual) {
            world.with_blocks(set_up).await;
        } else {
            set_up.await;
        }
        world
    }

    /// Makes blocks until `work` is done.
    pub async fn with_blocks<T>(&self, work: impl Future<Output = T>) -> T {
        let mut work = Box::pin(work);
        loop {
            match tokio::time::timeout(Duration::from_millis(50), &mut work).await {
                Ok(done) => return done,
                Err(_) => self.advance(1).await,
            }
        }
    }

    async fn fund_payers(&self, id: ChainId) {
        let (payers, usdc) = (setup::PAYERS.map(|name| self.key(name).pubkey()), self.key("usdc"));
        for payer in payers {
            self.embedded(id).airdrop(payer, 1_000 * SOL).await.unwrap();
        }
        let create = setup::create_collateral(self.admin.pubkey(), usdc.pubkey(), &payers[..3]);
        self.act(id, create, &usdc).await;
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    pub fn key(&self, name: &str) -> Keypair {
        read_keypair(&self.path(&format!("{name}.json"))).unwrap()
    }

    /// Writes a key that has SOL on every chain, and no history.
    pub async fn new_payer(&self, name: &str) -> Pubkey {
        let payer = setup::write_key(self.directory.path(), name);
        for chain in &self.chains {
            chain.airdrop(payer, 1_000 * SOL).await.unwrap();
        }
        payer
    }

    /// Gives every chain the first `count` attesters, and returns their names.
    pub async fn set_quorum(&self, threshold: u8, count: usize) -> Vec<String> {
        let names = Vec::from_iter((1..=count).map(|number| format!("attester-{number}")));
        for name in names.iter().filter(|name| !self.path(&format!("{name}.json")).exists()) {
            setup::write_key(self.directory.path(), name);
        }
        for Chain { id, client, .. } in self.network.chains() {
            let keys = names.iter().map(|name| self.key(name).pubkey()).collect();
            self.administer(*id, client.at.set_attesters(self.admin.pubkey(), keys, threshold))
                .await;
        }
        names
    }

    /// Writes the config that processes are started with.
    pub fn publish(&self, edit: impl FnOnce(&mut ConfigFile)) {
        let mut file = self.config.file.clone();
        edit(&mut file);
        std::fs::write(self.path("colortrace.toml"), file.to_toml().unwrap()).unwrap();
    }

    pub fn chain(&self, id: ChainId) -> &Chain {
        self.network.chain(id).unwrap()
    }

    pub fn client(&self, id: ChainId) -> &Client {
        &self.chain(id).client
    }

    pub fn embedded(&self, id: ChainId) -> &EmbeddedChain {
        &self.chains[usize::from(id.0) - 1]
    }

    /// A call that the client does not make, which must have a result.
    pub async fn ask(&self, id: ChainId, method: &str, params: Value) -> Value {
        let call = json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params});
        let reply = self.http.post(self.embedded(id).rpc_url()).json(&call).send().await;
        let mut reply: Value = reply.unwrap().json().await.unwrap();
        assert_eq!(reply["error"], Value::Null);
        reply["result"].take()
    }

    /// The admin pays and signs, beside `signer`.
    pub async fn act(&self, id: ChainId, instructions: Vec<Instruction>, signer: &Keypair) {
        let draft = Draft::new(self.admin.pubkey(), instructions);
        self.chain(id).rpc.send(&draft, &[&self.admin, signer]).await.unwrap();
    }

    pub async fn administer(&self, id: ChainId, instruction: Instruction) {
        self.act(id, vec![instruction], &self.admin).await;
    }

    pub async fn mint(&self, owner: Pubkey, color: ColorId, amount: u64) {
        let (admin, usdc) = (self.admin.pubkey(), self.key("usdc").pubkey());
        let mint = self.client(PRIMARY).mint(admin, admin, usdc, owner, color, amount).await;
        self.act(PRIMARY, mint.unwrap(), &self.admin).await;
    }

    /// Streams `amount` over a week, from the admin's collateral.
    pub async fn stream(&self, amount: u64) {
        let (primary, admin) = (self.client(PRIMARY), self.admin.pubkey());
        let mut settings = primary.vault().await.unwrap().settings();
        settings.funder = admin;
        self.administer(PRIMARY, primary.at.configure_vault(admin, settings)).await;
        let fund = primary.fund(admin, self.key("usdc").pubkey(), amount).await;
        self.act(PRIMARY, fund.unwrap(), &self.admin).await;
    }

    /// A new holder on the primary chain.
    pub async fn holder(&self, color: ColorId, amount: u64) -> Keypair {
        let holder = Keypair::new();
        self.mint(holder.pubkey(), color, amount).await;
        holder
    }

    pub async fn pin(&self, id: ChainId, holder: &Keypair, color: ColorId) {
        let pin = self.client(id).pin(self.admin.pubkey(), holder.pubkey(), color).await;
        self.act(id, pin.unwrap(), holder).await;
    }

    /// Sends one packet for each recipient and amount, in order.
    pub async fn send_each(&self, lane: Lane, holder: &Keypair, payments: &[(Pubkey, u64)]) {
        let (Chain { client, rpc, .. }, payer) = (self.chain(lane.source), self.admin.pubkey());
        let (owner, route) = (holder.pubkey(), &self.outbound(lane).await);
        for payments in payments.chunks(SENDS_AT_ONCE) {
            let build = || async {
                let wallet = client.wallet(owner).await?;
                let send = |&(to, amount)| {
                    client.at.send_transfer(payer, owner, &wallet, route, to, amount)
                };
                Ok(Draft::new(payer, payments.iter().map(send)))
            };
            rpc.send_rebuilding(build, &[&self.admin, holder]).await.unwrap();
        }
    }

    pub async fn balance(&self, id: ChainId, owner: Pubkey) -> u64 {
        self.client(id).wallet(owner).await.unwrap().balance()
    }

    pub async fn outbound(&self, lane: Lane) -> Route {
        self.client(lane.source).route(lane.destination).await.unwrap()
    }

    pub async fn inbound(&self, lane: Lane) -> Route {
        self.client(lane.destination).route(lane.source).await.unwrap()
    }

    pub fn attester(&self, name: &str) -> Arc<dyn Attester> {
        Arc::new(LocalAttester::new(self.network.clone(), Arc::new(self.key(name))))
    }

    /// A relayer in this process.
    pub fn relayer(&self, attesters: Vec<Arc<dyn Attester>>) -> Relayer {
        let payer = Arc::new(self.key("relayer"));
        Relayer::new(self.network.clone(), payer, attesters, RelayerOptions::default())
    }

    /// Its reads go through the published config, and so through any proxies.
    pub fn published_network(&self) -> Chains {
        let config = Config::load(&self.path("colortrace.toml")).unwrap();
        Chains::new(config.connect_all(&[], patiently).unwrap())
    }

    pub fn honest_relayer(&self) -> Relayer {
        self.relayer(vec![self.attester("attester-1"), self.attester("attester-2")])
    }

    pub async fn deliver_all(&self) {
        self.finalize().await;
        for outcome in self.honest_relayer().deliver_due().await.unwrap() {
            outcome.result.unwrap();
        }
    }

    pub async fn reclaim_all(&self) {
        self.finalize().await;
        self.honest_relayer().reclaim_due().await.unwrap();
    }

    pub async fn finalize(&self) {
        self.advance(colortrace_sandbox::embedded::FINALITY_SLOTS + 1).await;
    }

    pub async fn advance(&self, slots: u64) {
        for chain in &self.chains {
            chain.advance_slots(slots).await.unwrap();
        }
    }

    /// Sets every clock to the latest of them, and lets `hours` of slots pass.
    pub async fn pass_hours(&self, hours: u64) {
        let clocks = join_all(self.network.chains().map(|chain| chain.client.clock())).await;
        let latest = clocks.into_iter().map(|clock| clock.unwrap().unix_timestamp).max().unwrap();
        for chain in &self.chains {
            chain.set_time(latest.unsigned_abs()).await.unwrap();
            chain.advance_slots(hours * 9_000 + 1).await.unwrap();
        }
    }

    /// Waits for something, and meanwhile keeps making what has landed final.
    pub async fn until<Check: Future<Output = bool>>(&self, what: &str, check: impl Fn() -> Check) {
        eventually(what, || async {
            self.finalize().await;
            tokio::time::sleep(Duration::from_millis(150)).await;
            check().await
        })
        .await;
    }

    /// Panics unless the invariants hold.
    pub async fn audit(&self) -> Report {
        let clients: Vec<Client> = self.network.chains().map(|it| it.client.clone()).collect();
        let report = audit(&clients).await.unwrap();
        assert_eq!(report.violations, []);
        report
    }

    /// Whether every packet has been applied, and reclaimed.
    pub async fn is_swept(&self) -> bool {
        let report = self.audit().await;
        let mut routes = report.chains.iter().flat_map(|chain| chain.routes.values());
        report.held_packets == 0 && routes.all(|it| it.reclaimed_packets == it.sent.packets)
    }
}

fn patiently(rpc: &mut RpcConfig) {
    (rpc.deployment, rpc.poll_interval) = (None, Duration::from_millis(25));
    (rpc.request_timeout, rpc.retry_timeout) = (PATIENCE, PATIENCE);
}
