//! A shared ledger and a holder's burn, from the config to a stranger's transaction.

use anchor_lang::{InstructionData, ToAccountMetas};
use anchor_spl::{token, token_2022};
use colortrace_client::amount::parse;
use colortrace_client::{AccountMeta, Instruction, Keypair, Pubkey, Signer};
use serde_json::json;
use solana_system_interface::instruction::create_nonce_account;
use spl_token_2022_interface::instruction as spl;

use crate::network::{Network, SOL, TOKEN};
use crate::shell::{column, Shell};

const STOCK: &str = "\n[house]\ncolor = 'blue'\n[layout]\nledger = 'shared'\nholder_burn = true\n";

/// Pays from addresses alone, and creates the recipient's token account but no tag.
fn stock_transfer(network: &Network, from: &str, to: Pubkey, amount: u64) -> [Instruction; 2] {
    let (at, from) = (network.connect(0).client.at, network.address(from));
    let ([create, _], wallets) = (at.open_wallet(from, to), [at.wallet(from), at.wallet(to)]);
    let mut transfer = spl::transfer_checked(
        &token_2022::ID,
        &wallets[0],
        &at.mint,
        &wallets[1],
        &from,
        &[],
        amount,
        6,
    )
    .unwrap();
    transfer.accounts.extend(hook_accounts(network, wallets));
    [create, transfer]
}

fn hook_accounts(network: &Network, [one, other]: [Pubkey; 2]) -> Vec<AccountMeta> {
    let at = network.connect(0).client.at;
    let written = [at.tag(one), at.tag(other), at.ledger()].map(|it| AccountMeta::new(it, false));
    let read = [at.programs.token, at.deployment()].map(|it| AccountMeta::new_readonly(it, false));
    [&written[..], &read].concat()
}

#[tokio::test]
async fn init_writes_the_choices_and_a_shared_ledger_needs_a_house_color() {
    let shell = Shell::new();
    let init = "--name Dollar --symbol CUSD --ledger shared --holder-burn";
    shell
        .init(&format!("{init} --no-house"))
        .await
        .says(2, &["nothing was written", "needs a [house] color"]);
    shell.init(init).await.says(0, &[]);
    let text = std::fs::read_to_string(shell.path("colortrace.toml")).unwrap();
    assert!(text.contains("[layout]\nledger = \"shared\"\nholder_burn = true\n"), "{text}");
}

#[tokio::test]
async fn chains_may_differ_and_each_keeps_its_choices_for_good() {
    let network = Network::undeployed(&["primary", "east"]).await;
    network.append(&format!("{STOCK}chains = {{ east = {{ ledger = 'per-color' }} }}\n"));
    let (admin, before) =
        (network.address("admin"), network.lamports(0, network.address("admin")).await);
    let plan = network.apply("--yes --json").await.says(0, &[]).json();
    let cost = parse(plan["cost_sol"]["primary"].as_str().unwrap(), 9);
    assert_eq!(cost, Ok(before - network.lamports(0, admin).await));
    assert_eq!(column(&network.status().await["chains"], "ledger"), ["shared", "per-color"]);
    assert_eq!(network.ok("apply --dry-run").await["steps"], json!([]));

    let path = network.path("colortrace.toml");
    let text = std::fs::read_to_string(&path).unwrap();
    for (old, new, words) in [
        ("holder_burn = true", "holder_burn = false", "can never change"),
        ("ledger = 'per-color'", "ledger = 'shared'", "can never change"),
        ("color = 'blue'", "color = 'red'", "for good"),
    ] {
        std::fs::write(&path, text.replace(old, new)).unwrap();
        network.refuses("apply --yes", 1, &[words]).await;
    }
}

#[tokio::test]
async fn the_commands_serve_a_wallet_with_no_tag_and_the_audit_counts_its_burn() {
    let network = Network::with_tables(&["primary", "east"], STOCK).await;
    network.ok("mint red 100 -k @alice").await;
    let (alice, carol) = (network.keypair("alice"), network.keypair("carol"));
    network.send(stock_transfer(&network, "alice", carol.pubkey(), 50 * TOKEN), &[&alice]).await;
    let at = network.connect(0).client.at;
    let burn = spl::burn(
        &token_2022::ID,
        &at.wallet(carol.pubkey()),
        &at.mint,
        &carol.pubkey(),
        &[],
        4 * TOKEN,
    );
    network.send([burn.unwrap()], &[&carol]).await;
    for line in ["transfer @bob 1", "send east @bob 2", "redeem 3"] {
        network.ok(&format!("{line} -k @carol")).await;
    }
    network.relay().await;
    let held = &network.ok("balance @carol").await["wallets"][0];
    assert_eq!(
        [&held["open"], &held["color"], &held["balance"]],
        [&json!(false), &json!("blue"), &json!("40")]
    );
    assert_eq!(column(&network.ok("balance @bob").await["wallets"], "color"), ["blue", "blue"]);

    network.ok("freeze @carol").await;
    network.refuses("transfer @bob 1 -k @carol", 1, &["frozen"]).await;
    network.ok("thaw @carol").await;
    network.ok("wallet pin red -k @carol").await;
    let report = network.ok("audit").await;
    assert_eq!([&report["burned_tokens"], &report["supply"]], ["4", "97"]);
}

#[tokio::test]
async fn a_transfer_on_a_nonce_outlasts_two_changes_of_both_colors_and_every_hop_recolors() {
    let network = Network::with_tables(&["primary"], STOCK).await;
    network.ok("mint blue 100 -k @alice").await;
    network.ok("mint red 10 -k @bob").await;
    let (alice, nonce) = (network.keypair("alice"), Keypair::new());
    let owner = alice.pubkey();
    network
        .send(create_nonce_account(&owner, &nonce.pubkey(), &owner, SOL), &[&alice, &nonce])
        .await;
    let line = format!("transfer @bob 5 -k {owner} --unsigned --nonce {}", nonce.pubkey());
    let unsigned = network.ok(&line).await["unsigned"].take();
    let message = bs58::decode(unsigned["message_base58"].as_str().unwrap()).into_vec().unwrap();
    for line in [
        "red -k @alice",
        "blue -k @bob",
        "blue -k @alice",
        "red -k @bob",
        "red -k @alice",
        "blue -k @bob",
    ] {
        network.ok(&format!("wallet pin {line}")).await;
    }
    let wire = unsigned["transaction_base64"].as_str().unwrap();
    network.ok(&format!("submit {wire} --signer {owner}={}", alice.sign_message(&message))).await;
    assert_eq!(network.balance(0, "bob").await, 15 * TOKEN);

    network.ok("wallet unpin -k @bob").await;
    for name in ["carol", "admin"] {
        network.ok(&format!("transfer @{name} 1 -k @bob")).await;
    }
    let hops = [("alice", "bob"), ("bob", "carol"), ("carol", "admin")];
    let route = hops.map(|(from, to)| {
        stock_transfer(&network, from, network.address(to), 50 * TOKEN)[1].clone()
    });
    network.send(route, &[&alice, &network.keypair("bob"), &network.keypair("carol")]).await;
    for (name, balance) in [("bob", "13"), ("carol", "1"), ("admin", "51")] {
        let held = &network.ok(&format!("balance @{name}")).await["wallets"][0];
        assert_eq!([&held["color"], &held["balance"]], ["red", balance]);
    }
    network.ok("audit").await;
}

#[tokio::test]
async fn a_default_anchor_pool_creates_its_account_and_swaps() {
    let network = Network::with_tables(&["primary"], STOCK).await;
    let folder = std::env::var("COLORTRACE_BYTECODE_DIR")
        .unwrap_or(concat!(env!("CARGO_MANIFEST_DIR"), "/../../target/deploy").into());
    network.chains[0]
        .add_program(caller::ID, &std::fs::read(format!("{folder}/caller.so")).unwrap())
        .await
        .unwrap();
    network.advance(1).await;
    network.ok("mint red 100 -k @alice").await;
    let (at, alice) = (network.connect(0).client.at, network.keypair("alice"));
    let derive = |seed: &[u8]| Pubkey::find_program_address(&[seed], &caller::ID).0;
    let (pool, trader, system_program) =
        (derive(caller::POOL_SEED), alice.pubkey(), Pubkey::default());
    let ours = (at.mint, at.wallet(trader), token_2022::ID);
    let theirs = (network.usdc.mint, network.usdc.account(trader), token::ID);
    let call = |accounts, data| Instruction { program_id: caller::ID, accounts, data };
    let open = [ours, theirs].map(|(mint, _, token_program)| {
        let reserve = derive(mint.as_ref());
        let accounts = caller::accounts::OpenReserve {
            payer: trader,
            pool,
            mint,
            reserve,
            token_program,
            system_program,
        };
        call(accounts.to_account_metas(None), caller::instruction::OpenReserve {}.data())
    });
    let stock = spl::transfer_checked(
        &token::ID,
        &theirs.1,
        &theirs.0,
        &derive(theirs.0.as_ref()),
        &trader,
        &[],
        50 * TOKEN,
        6,
    );
    network.send(open.into_iter().chain([stock.unwrap()]), &[&alice]).await;

    let [sold, bought] = [ours, theirs].map(|(mint, wallet, token_program)| {
        caller::accounts::Side { mint, wallet, reserve: derive(mint.as_ref()), token_program }
    });
    let mut accounts = caller::accounts::Swap { trader, pool, sold, bought }.to_account_metas(None);
    accounts.extend(hook_accounts(&network, [ours.1, derive(at.mint.as_ref())]));
    network
        .send([call(accounts, caller::instruction::Swap { amount: 30 * TOKEN }.data())], &[&alice])
        .await;
    assert_eq!(
        [network.balance(0, "alice").await, network.usdc_of("alice").await],
        [70 * TOKEN, 880 * TOKEN]
    );
    let held = &network.ok(&format!("balance {}", derive(at.mint.as_ref()))).await["wallets"][0];
    assert_eq!([&held["color"], &held["balance"]], ["blue", "30"]);
}
