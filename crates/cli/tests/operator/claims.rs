//! Claims with no keeper. Supplies and periods are powers of two, so that nothing is rounded.

use std::time::Duration;

use colortrace_client::{Keypair, Signer, Yields};
use colortrace_core::ColorId;
use colortrace_network::{write_keypair, ColorTable};
use colortrace_sandbox::setup::TestCollateral;
use serde_json::{json, Value};

use crate::common::layout_tables;
use crate::multisig::execute;
use crate::network::{key, Network, SOL, TOKEN};
use crate::shell::column;

const SHARED: &str = "\n[layout]\nledger = 'shared'\n[house]\ncolor = 'blue'\n";
/// At 400 ms each.
const STREAM_SLOTS: u64 = (1 << 19) * 5 / 2;

impl Network {
    /// Its fundings stream for 2¹⁹ seconds, and the primary's clock is ahead of the others.
    pub async fn for_yield(names: &[&str], tables: &str) -> Self {
        let network = Self::with_tables(names, tables).await;
        network.edit(|file| file.vault.stream_seconds = Some(1 << 19));
        network.ok("apply --yes").await;
        network.chains[0].advance_slots(100).await.unwrap();
        network
    }

    /// Funds once every span that has seen tokens move can close.
    pub async fn fund(&self, arguments: &str) -> Value {
        self.advance(400).await;
        self.ok(&format!("fund {arguments}")).await
    }

    pub async fn end_streams(&self) {
        self.advance(STREAM_SLOTS + 1_000).await;
    }

    /// One field of each color in `status`.
    pub async fn yields(&self, field: &str) -> Vec<String> {
        column(&self.status().await["vault"]["colors"], field).into_iter().map(Into::into).collect()
    }

    /// All is minted as blue. A quarter turns red, half of it on east, and nobody remints.
    pub async fn with_red_on_two_chains(tables: &str) -> Self {
        let network = Self::for_yield(&["primary", "east"], tables).await;
        network.ok("mint blue 4.194304 -k @alice").await;
        network.ok("wallet pin red -k @bob").await;
        network.ok("transfer @bob 1.048576 -k @alice").await;
        network.ok("send east @bob 0.524288 -k @bob").await;
        network.relay().await;
        network
    }

    async fn relaying<T>(&self, work: impl std::future::Future<Output = T>) -> T {
        let relay = async {
            loop {
                tokio::time::sleep(Duration::from_millis(100)).await;
                self.relay().await;
            }
        };
        tokio::select! { done = work => done, never = relay => never }
    }
}

fn figures(receipt: &Value) -> [&str; 3] {
    ["paid", "claimable", "waiting"].map(|field| receipt[field].as_str().unwrap())
}

#[tokio::test]
async fn a_late_remint_changes_what_is_set_aside_and_not_what_is_paid() {
    let network = Network::for_yield(&["primary"], layout_tables()).await;
    network.ok("mint blue 4.194304 -k @alice").await;
    network.ok("wallet pin red -k @bob").await;
    network.ok("transfer @bob 1.048576 -k @alice").await;
    network.fund("64").await;
    let funded_at = network.connect(0).client.vault().await.unwrap().payouts.bend.time;
    network.chains[0].set_time(funded_at.unsigned_abs() + (1 << 18)).await.unwrap();
    network.ok("remint red -k @keeper").await;
    network.end_streams().await;

    assert_eq!(network.yields("earned").await, ["48", "16"]);
    assert_eq!(network.yields("claimable").await, ["48", "16"]);
    assert_eq!(network.yields("set_aside").await, ["56", "8"]);
    network.refuses("claim red --dry-run", 0, &["It would pay 16."]).await;
    assert_eq!(figures(&network.ok("claim red").await), ["16", "0", "0"]);
    network.run("claim blue").await.says(0, &["claimed: amount 48", "Paid 48."]);
    assert_eq!(network.usdc_of("minter-1").await, 48 * TOKEN);
    assert_eq!(network.usdc_of("minter-2").await, 16 * TOKEN);
    assert_eq!(network.yields("claimed").await, ["48", "16"]);
    network.ok("audit").await;
}

async fn waits_for_east(tables: &str) {
    let network = Network::with_red_on_two_chains(tables).await;
    let funded = network.fund("64").await;
    assert_eq!(column(&funded["reports"], "action"), ["report the meters of red"]);
    assert_eq!(
        (&funded["reports"][0]["chain"], &funded["left_to_keeper"]),
        (&json!("east"), &json!([]))
    );
    let packet = network.ok("packets list").await["packets"][0].take();
    assert_eq!((&packet["kind"], &packet["colors"]), (&json!("report"), &json!(["red"])));
    assert_eq!(network.ok("audit").await["checked_each_color"], true);
    network.relay().await;
    network.end_streams().await;

    let red = network.status().await["vault"]["colors"][1].take();
    let fields = ["earned", "claimable", "waiting", "set_aside"].map(|field| &red[field]);
    assert_eq!(fields, ["16", "8", "8", "0"]);
    let first = network.ok("claim red").await;
    assert_eq!((figures(&first), &first["awaited"]), (["8", "0", "8"], &json!({"east": ["red"]})));
    let hint = "8 waits for a report from chain east, which --wait sends";
    network.refuses("claim red", 1, &[hint, "NothingToClaim"]).await;
    network.refuses("claim red --wait -k @alice", 1, &["Unauthorized"]).await;

    let minter = network.address("minter-2");
    let before = network.lamports(1, minter).await;
    let second = network.relaying(network.ok("claim red --wait")).await;
    assert_eq!((figures(&second), &second["awaited"]), (["8", "0", "0"], &json!({})));
    assert_eq!(before - network.lamports(1, minter).await, 5_005_000);
    assert_eq!(network.usdc_of("minter-2").await, 16 * TOKEN);
    assert_eq!(figures(&network.ok("claim blue --wait").await), ["48", "0", "0"]);
    network.ok("audit").await;
}

#[tokio::test]
async fn a_claim_says_what_waits_for_another_chain_and_fetches_it() {
    waits_for_east("").await;
}

#[tokio::test]
async fn it_does_the_same_on_a_shared_ledger() {
    waits_for_east(SHARED).await;
}

#[tokio::test]
async fn a_report_that_does_not_land_holds_up_only_its_own_part() {
    let network = Network::with_red_on_two_chains(layout_tables()).await;
    network.fund("64").await;
    network.relay().await;
    network.end_streams().await;
    for (flag, status) in [("--dry-run", "simulated"), ("--unsigned", "unsigned")] {
        let before = network.slots().await;
        let shown = network.ok(&format!("claim red --wait {flag}")).await;
        assert_eq!(
            (figures(&shown), column(&shown["reports"], "status")),
            (["8", "0", "8"], vec![status])
        );
        assert_eq!(network.slots().await, before);
    }
    let run = network.run("claim red --wait --timeout 3").await;
    run.says(4, &["Paid 8.", "the report from chain east has not landed yet"]);
    network.relay().await;
    assert_eq!(figures(&network.ok("claim red").await), ["8", "0", "0"]);
}

#[tokio::test]
async fn a_chain_that_is_down_shows_as_an_older_time_and_stops_no_claim_or_funding() {
    let mut network = Network::with_red_on_two_chains(layout_tables()).await;
    network.fund("64").await;
    network.relay().await;
    network.end_streams().await;
    network.chains.pop().unwrap().stop().await.unwrap();

    let (primary, east) = (network.connect(0).client, colortrace_core::ChainId(2));
    let yields = Yields::read(&primary, &[]).await.unwrap();
    let (red, now) =
        (yields.outlook(ColorId(2)).unwrap(), primary.clock().await.unwrap().unix_timestamp);
    assert!(yields.unread.contains_key(&east) && now - red.as_of > 1 << 19, "{red:?}");
    network.run("status").await.says(3, &["6d 1h ago", "Chain east is left out"]);
    let claimed = network.ok("claim red").await;
    assert_eq!((figures(&claimed), &claimed["as_of"]), (["8", "0", "0"], &json!(red.as_of)));
    assert_eq!(column(&claimed["unreachable"], "chain"), ["east"]);
    network.run("claim blue --wait").await.says(4, &["Paid 48.", "chain east was not read"]);
    assert_eq!(network.run("status --json").await.json()["vault"]["arrears"], "8");
    network.refuses("stream-arrears", 3, &["colors on chain east may be owed the arrears"]).await;
    network.run("fund 1").await.says(0, &["streamed 1", "chain east are left to the keeper"]);
    let run = network.run("report-meters red --json -k @bob").await;
    assert_eq!(column(&run.says(3, &[]).json()["transactions"], "status"), ["confirmed", "failed"]);
}

#[tokio::test]
async fn a_funder_that_cannot_pay_on_another_chain_leaves_that_to_the_keeper() {
    let network = Network::with_red_on_two_chains(layout_tables()).await;
    let payer = Keypair::new();
    write_keypair(&network.path("keys/payer.json"), &payer).unwrap();
    network.chains[0].airdrop(payer.pubkey(), SOL).await.unwrap();
    network.advance(10).await;
    network.refuses("fund 64 -k @alice", 1, &["Unauthorized"]).await;
    let printed = network.ok("fund 64 --unsigned").await;
    assert_eq!(column(&printed["left_to_keeper"], "chain"), ["east"]);

    let admin = network.lamports(0, network.address("admin")).await;
    let funded = network.fund("64 --fee-payer @payer").await;
    assert_eq!(funded["effects"], json!([{"kind": "funded", "streamed": "64"}]));
    assert!(column(&funded["left_to_keeper"], "error")[0].contains("InsufficientSol"), "{funded}");
    assert_eq!(network.lamports(0, network.address("admin")).await, admin);
    let vault = network.connect(0).client.state(2).await.unwrap().vault.unwrap();
    assert!(vault.payees.values().all(|payee| payee.entries.len() == 1));

    network.refuses("report-meters redeemed -k @bob", 2, &["has no meter"]).await;
    let sent = network.ok("report-meters --chain east -k @bob").await;
    assert_eq!(column(&sent["transactions"], "action"), ["report the meters of red"]);
    network.run("packets list").await.says(0, &["report", "red"]);
    network.refuses("report-meters --chain east -k @bob", 0, &["it is on its way"]).await;
}

/// Red has all the tokens, and 20 other colors have the mint. The vault has four collaterals.
async fn with_twenty_debtors(tables: &str, share_bps: u16, funding: &str) -> Network {
    let network = Network::for_yield(&["primary"], tables).await;
    for name in ["one", "two", "three"] {
        let token = TestCollateral::new(Keypair::new(), network.keypair("carol").into());
        token.create(&network.primary_rpc()).await.unwrap();
        network.append(&format!(
            "\n[[collaterals]]\nname = '{name}'\nmint = '{}'\ncap = 1\n",
            token.mint
        ));
    }
    network.edit(|file| {
        file.colors.extend((1..=20).map(|id| ColorTable::new(format!("c{id}"), key("bob"), true)));
        file.vault.issuer_share_bps = Some(share_bps);
    });
    network.ok("apply --yes").await;
    network.ok("wallet pin red -k @alice").await;
    for id in 1..=20 {
        let amount = if id <= 12 { "1.048576" } else { "0.524288" };
        network.ok(&format!("mint c{id} {amount} -k @alice --allow keeps-color")).await;
    }
    assert!(network.fund(funding).await["reports"].is_array());
    network.end_streams().await;
    network
}

#[tokio::test]
async fn twenty_debtors_take_several_transactions_and_one_command() {
    for tables in ["", SHARED] {
        let network = with_twenty_debtors(tables, 2_500, "64").await;
        network.refuses("claim red -k @alice", 1, &["Unauthorized"]).await;
        network.refuses("claim red --dry-run", 0, &["It would pay 48."]).await;
        network.ok("claim-issuer --to @keeper").await;
        assert_eq!(network.usdc_of("keeper").await, 16 * TOKEN);
        network.fund("64").await;
        network.end_streams().await;
        let claimed = network.ok("claim red").await;
        assert_eq!(figures(&claimed), ["96", "0", "0"]);
        assert!(claimed["reports"].is_array());
        assert_eq!(network.usdc_of("minter-2").await, 96 * TOKEN);
        network.ok("audit").await;
    }
}

#[tokio::test]
async fn the_rust_client_and_a_multisig_are_paid_by_twenty_debtors_too() {
    let network = with_twenty_debtors(layout_tables(), 0, "64").await;
    let (client, minter) = (network.connect(0).client, network.keypair("minter-2"));
    let (owner, usdc, mut claims) = (minter.pubkey(), network.usdc.mint, 0);
    while network.usdc_of("minter-2").await < 64 * TOKEN {
        let claim = client.claim_yield(owner, owner, ColorId(2), usdc, owner).await.unwrap();
        network.send(claim, &[&minter]).await;
        claims += 1;
    }
    assert!((2..=10).contains(&claims), "{claims}");
    assert_eq!(network.usdc_of("minter-2").await, 64 * TOKEN);

    network.ok("color offer red @carol").await;
    network.ok("color accept red -k @carol").await;
    network.fund("64").await;
    network.end_streams().await;
    let printed =
        network.ok(&format!("claim red --unsigned -k {}", network.address("carol"))).await;
    assert_eq!((figures(&printed), &printed["warnings"]), (["64", "0", "0"], &json!([])));
    for transaction in printed["reports"].as_array().unwrap().iter().chain([&printed]) {
        assert_eq!(transaction["warnings"], json!([]));
        execute(&network, transaction).await;
    }
    assert_eq!(network.usdc_of("carol").await, 64 * TOKEN);
}

#[tokio::test]
async fn what_rounding_leaves_uncovered_is_not_waited_for() {
    let network = with_twenty_debtors(layout_tables(), 0, "64.000015").await;
    let run = network.run("claim red --wait --timeout 86400").await;
    run.says(0, &["Paid 64.", "0.000015 is not covered yet."]);
    assert_eq!(network.usdc_of("minter-2").await, 64 * TOKEN);
}
