//! Priced and trusted collateral, from the config to the minter's claim.

use std::time::Duration;

use anchor_spl::associated_token::get_associated_token_address_with_program_id;
use anchor_spl::token_2022;
use colortrace_client::{Keypair, Signer};
use colortrace_network::Chains;
use colortrace_relayer::Keeper;
use colortrace_sandbox::setup::TestCollateral;
use serde_json::json;
use solana_system_interface::instruction::create_account;
use spl_token_2022_interface::extension::ExtensionType;
use spl_token_2022_interface::instruction::initialize_mint2;
use spl_token_2022_interface::state::{Account, Mint};

use crate::network::{Network, SOL, TOKEN};
use crate::regulated::regulated_extensions;
use crate::shell::column;

const DAY: Duration = Duration::from_secs(86_400);

/// Lists a token as `fund`, of which the admin and Alice hold 1,000 each.
async fn list(network: &Network, token: TestCollateral) -> TestCollateral {
    let rpc = network.primary_rpc();
    token.create(&rpc).await.unwrap();
    for name in ["admin", "alice"] {
        token.give(&rpc, network.address(name), 1_000 * TOKEN).await.unwrap();
    }
    network.append(&format!(
        "\n[[collaterals]]\nname = 'fund'\nmint = '{}'\ncap = 5000\n",
        token.mint
    ));
    token
}

#[tokio::test]
async fn invested_dollars_earn_and_the_keeper_streams_the_gain_to_the_minter() {
    let network = Network::start(&["primary"]).await;
    list(&network, TestCollateral::accruing(Keypair::new(), network.keypair("carol").into())).await;
    network.refuses("apply --dry-run", 1, &["InterestBearingConfig", "price = \"mint\""]).await;
    network.append("price = 'mint'\n[reserves]\npar_floor_bps = 2000\n");
    let applied = network.ok("apply --yes").await;
    assert_eq!(column(&applied["steps"], "kind"), ["add-collateral", "set-reserve-policy"]);
    assert_eq!(network.ok("apply --dry-run").await["steps"], json!([]));

    network.ok("mint blue 1000 -k @alice").await;
    network.refuses("exchange 801 --give fund --take usdc", 1, &["BelowParFloor"]).await;
    network.refuses("exchange 1 --give usdc --take USDC", 2, &["the same collateral"]).await;
    network.ok("exchange 800 --give fund --take usdc").await;
    assert_eq!(network.usdc_of("admin").await, 1_800 * TOKEN);

    network.chains[0].advance_clock(365 * DAY).await.unwrap();
    let keeper = Keeper::new(
        Chains::new(vec![network.connect(0)]),
        network.keypair("keeper").into(),
        Default::default(),
    );
    for _ in 0..2 {
        keeper.round().await.unwrap();
    }
    let fundings = network.connect(0).client.vault().await.unwrap().ledger.stream.fundings;
    assert_eq!(fundings.iter().filter(|it| it.seconds_left > 0).count(), 1);
    network.chains[0].advance_clock(7 * DAY).await.unwrap();
    network.ok("claim blue").await;
    // 800 × (e^(0.05 × 365 / 365.24) − 1)
    assert_eq!(network.usdc_of("minter-1").await / 10_000, 4_098);
    assert_eq!(network.ok("audit").await["shortfall"], "0");
}

#[tokio::test]
async fn a_posted_price_goes_stale_jumps_and_falls_and_each_is_named() {
    let network = Network::start(&["primary"]).await;
    list(&network, TestCollateral::new(Keypair::new(), network.keypair("carol").into())).await;
    network.append("price = 'posted'\nmax_move_bps = 100\ninflow_limit = { amount = 300, period_seconds = 86400 }\n[reserves]\npricer = 'keys/bob.json'\n");
    assert!(network.ok("apply --yes").await["notes"].to_string().contains("has no price until"));
    let mint = "mint blue 200 --collateral fund -k @alice";
    network.refuses(mint, 1, &["CollateralClosed"]).await;
    let path = network.path("colortrace.toml");
    let text = std::fs::read_to_string(&path).unwrap().replace("'posted'", "'posted'\nopen = true");
    std::fs::write(&path, &text).unwrap();
    network.run("apply --yes").await.says(0, &["open: false -> true"]);
    network.refuses(mint, 1, &["PriceStale"]).await;
    network.refuses("price post fund 2 -k @alice", 1, &["Unauthorized"]).await;
    network.refuses("price post fund 2", 1, &["FirstPriceNeedsAdmin", "price accept"]).await;
    network.ok("price accept fund 2").await;
    network
        .refuses("mint blue 2001 --collateral fund -k @alice", 1, &["holds 1000 fund, worth 2000"])
        .await;
    network.ok(mint).await;
    network.refuses(mint, 1, &["RateLimited", "That is 100"]).await;

    network.run("price post fund 1.5").await.says(0, &["beyond the daily limit", "shortfall 0"]);
    network.run("status").await.says(0, &["2 (jumped)"]);
    network.run("audit").await.says(1, &["is short"]);
    for line in ["fund 50", "mint blue 1 -k @alice"] {
        network.refuses(line, 1, &["a loss of 50 is not booked", "--allow unbooked-loss"]).await;
    }
    network.refuses("redeem 10 --collateral fund -k @alice", 1, &["--allow reduced-payout"]).await;
    network.ok("redeem 10 --collateral fund --allow reduced-payout --dry-run -k @alice").await;
    network.refuses("price accept fund 1.5 -k @bob", 1, &["Unauthorized"]).await;
    network.ok("price accept fund 1.5").await;
    network.run("status").await.says(0, &["SHORTFALL 50", "a token redeems for 0.75"]);
    network.run("audit").await.says(1, &["Shortfall   50", "shortfall to make good"]);
    network.ok("fund 50").await;
    network.ok("audit").await;
    network.chains[0].advance_clock(5 * DAY).await.unwrap();
    assert_eq!(
        column(&network.status().await["vault"]["collaterals"], "price_state"),
        ["ok", "stale"]
    );

    for (old, new, code, words) in [
        ("'posted'", "'par'", 1, "keeps the kind of price"),
        ("'posted'", "'oracle'", 2, "expected one of `par`, `mint`, `posted`"),
        ("max_move_bps = 100", "max_move_bps = 0", 1, "max_move_bps is 1 to 10000"),
        ("max_move_bps", "max_move", 2, "unknown key `max_move`"),
        ("pricer =", "par_floor_bps = 10001\npricer =", 2, "at most 10000"),
    ] {
        std::fs::write(&path, text.replace(old, new)).unwrap();
        network.refuses("apply --yes", code, &[words]).await;
    }
    std::fs::write(&path, text.replace("max_move_bps = 100", "max_move_bps = 7")).unwrap();
    network.run("apply --yes").await.says(0, &["max_move_bps: 100 -> 7"]);
}

#[tokio::test]
async fn after_a_lost_peg_the_sound_dollar_pays_and_a_write_down_is_shared_once_it_is_accepted() {
    let network = Network::start(&["primary"]).await;
    network.edit(|file| file.vault.redeem_fee_bps = Some(0));
    let sound = TestCollateral::new(Keypair::new(), network.keypair("carol").into());
    let sound = list(&network, sound).await;
    network.ok("apply --yes").await;
    network.ok("mint blue 600 -k @alice").await;
    network.ok("mint blue 500 --collateral fund -k @alice").await;
    let (client, alice) = (network.connect(0).client, network.address("alice"));
    let account =
        get_associated_token_address_with_program_id(&alice, &sound.mint, &sound.program());
    let held = || async { client.read::<Account>(account).await.unwrap().amount / TOKEN };

    network.ok("pause collateral usdc").await;
    network.ok("redeem 100 -k @alice").await;
    assert_eq!(held().await, 600);

    network.ok("pause redemptions").await;
    network.refuses("redeem 100 -k @alice", 1, &["RedemptionsPaused"]).await;
    network.refuses("write-down usdc 100.01", 2, &["at most 100"]).await;
    network.ok("write-down usdc 50").await;
    let states = ["REDEMPTIONS ARE PAUSED", "redeems for 0.7", "300 (written down 50%)"];
    network.run("status").await.says(0, &states);
    network.ok("resume redemptions").await;
    network.refuses("mint blue 1 --collateral fund -k @alice", 1, &["Undercovered"]).await;
    network
        .refuses("redeem 100 -k @alice", 1, &["100 tokens pay only 70", "--allow reduced-payout"])
        .await;
    network.refuses("redeem 100 --min-payout 71 -k @alice", 1, &["PayoutBelowMinimum"]).await;
    network.run("redeem 100 --min-payout 70 -k @alice").await.says(0, &["loss 30, payout 70"]);
    assert_eq!(held().await, 670);

    network.ok("pause collateral fund").await;
    network.refuses("redeem 1 -k @alice", 2, &["every collateral is paused", "--collateral"]).await;
}

#[tokio::test]
async fn a_collateral_that_would_not_fit_in_a_claim_is_not_added() {
    let network = Network::start(&["primary"]).await;
    for n in 0..5 {
        let token = TestCollateral::accruing(Keypair::new(), network.keypair("carol").into());
        token.create(&network.primary_rpc()).await.unwrap();
        network.ok("apply --dry-run").await;
        let mint = token.mint;
        network.append(&format!(
            "\n[[collaterals]]\nname = 'c{n}'\nmint = '{mint}'\ncap = 1\nprice = 'mint'\n"
        ));
    }
    network.refuses("apply --yes", 1, &["one too many", "has room for 16"]).await;
}

#[tokio::test]
async fn the_plan_names_a_regulated_dollars_extensions_until_its_issuer_is_trusted() {
    let network = Network::start(&["primary"]).await;
    let (issuer, key) = (network.keypair("carol"), Keypair::new());
    let (mint, program) = (key.pubkey(), &token_2022::ID);
    let (types, setup): (Vec<_>, Vec<_>) =
        regulated_extensions(&mint, &issuer.pubkey(), 0).into_iter().unzip();
    let space = ExtensionType::try_calculate_account_len::<Mint>(&types).unwrap();
    let create = create_account(&issuer.pubkey(), &mint, SOL, space as u64, program);
    let finish = initialize_mint2(program, &mint, &issuer.pubkey(), None, 6).unwrap();
    network.send([vec![create], setup, vec![finish]].concat(), &[&issuer, &key]).await;

    network.append(&format!("\n[[collaterals]]\nname = 'pyusd'\nmint = '{mint}'\ncap = 5000\n"));
    let names = "MintCloseAuthority, PermanentDelegate, TransferFeeConfig, ConfidentialTransferFeeConfig, TransferHook";
    network.refuses("apply --dry-run", 1, &[names, "trust_issuer = true"]).await;
    network.append("trust_issuer = true\n");
    network.ok("apply --yes").await;
    assert_eq!(network.status().await["vault"]["collaterals"][1]["trust_issuer"], true);
}
