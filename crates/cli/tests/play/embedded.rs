use std::net::TcpStream;
use std::time::Duration;

use colortrace_client::Draft;
use colortrace_sandbox::embedded::{listen, ChainOptions, EmbeddedChain, Slots, FINALITY_SLOTS};
use serde_json::{json, Value};
use solana_keypair::{Keypair, Signer};
use solana_system_interface::instruction::transfer;
use surfpool_core::solana_commitment_config::CommitmentConfig;
use surfpool_core::solana_rpc_client::api::request::RpcRequest;
use surfpool_core::solana_rpc_client::nonblocking::rpc_client::RpcClient;

async fn start(options: ChainOptions) -> (EmbeddedChain, RpcClient) {
    let chain = EmbeddedChain::start(options).await.unwrap();
    let rpc = RpcClient::new_with_commitment(chain.rpc_url(), CommitmentConfig::confirmed());
    (chain, rpc)
}

async fn unix_time(rpc: &RpcClient) -> i64 {
    let address = "SysvarC1ock11111111111111111111111111111111".parse().unwrap();
    let clock = rpc.get_account_data(&address).await.unwrap();
    i64::from_le_bytes(clock[32..40].try_into().unwrap())
}

#[tokio::test]
async fn a_chain_has_the_programs_unless_it_is_empty_and_a_genesis_of_its_own() {
    let (_loaded, loaded) = start(ChainOptions::default()).await;
    let (_empty, empty) = start(ChainOptions { empty: true, ..Default::default() }).await;
    let programs = [color_token::ID, color_vault::ID];
    for program in loaded.get_multiple_accounts(&programs).await.unwrap() {
        assert!(program.unwrap().executable);
    }
    assert_eq!(empty.get_multiple_accounts(&programs).await.unwrap(), [None, None]);
    assert_ne!(loaded.get_genesis_hash().await.unwrap(), empty.get_genesis_hash().await.unwrap());
}

#[tokio::test]
async fn slots_and_clock_move_only_as_asked() {
    let (chain, rpc) = start(ChainOptions { slots: Slots::Manual, ..Default::default() }).await;
    let (slot, time) = (chain.slot().await, unix_time(&rpc).await);
    chain.advance_slots(1_000_000).await.unwrap();
    assert_eq!((chain.slot().await, unix_time(&rpc).await), (slot + 1_000_000, time + 400_000));

    chain.advance_clock(Duration::from_millis(86_400_000 - 400)).await.unwrap();
    assert_eq!(unix_time(&rpc).await, time + 486_400);
    let finalized = rpc.get_slot_with_commitment(CommitmentConfig::finalized()).await.unwrap();
    assert_eq!(finalized, chain.slot().await - FINALITY_SLOTS);
    assert!(chain.advance_slots(u64::MAX).await.is_err());
}

#[tokio::test]
async fn nothing_shows_as_finalized_before_it_is() {
    let (chain, rpc) = start(ChainOptions::default()).await;
    let (payer, payee) = (Keypair::new(), Keypair::new().pubkey());
    chain.airdrop(payer.pubkey(), 1_000_000_000).await.unwrap();
    let pay = async |lamports: u64| {
        let draft = Draft::new(payer.pubkey(), [transfer(&payer.pubkey(), &payee, lamports)]);
        let signed = draft.sign(None, rpc.get_latest_blockhash().await.unwrap(), &[&payer]);
        rpc.send_transaction(&signed.unwrap()).await.unwrap().to_string()
    };
    let old = pay(1_000_000).await;
    chain.finalize().await.unwrap();
    pay(20).await;
    let new = pay(300).await;
    let slot = chain.slot().await - 1;

    let ask = async |method: &'static str, params: Value| {
        rpc.send::<Value>(RpcRequest::Custom { method }, params).await.unwrap_or_default()
    };
    let shown = async |commitment: Option<&str>| {
        let options =
            json!({"commitment": commitment, "limit": 1, "maxSupportedTransactionVersion": 0});
        let address = payee.to_string();
        json!([
            ask("getBalance", json!([address, options])).await["value"],
            ask("getAccountInfo", json!([address, options])).await["value"]["lamports"],
            ask("getMultipleAccounts", json!([[address], options])).await["value"][0]["lamports"],
            ask("getSignaturesForAddress", json!([address, options])).await[0]["signature"],
            ask("getTransaction", json!([new, options])).await["slot"],
            ask("getBlock", json!([slot, options])).await.is_object(),
        ])
    };
    let status = async || {
        ask("getSignatureStatuses", json!([[new]])).await["value"][0]["confirmationStatus"].take()
    };
    let (before, after) = (
        json!([1_000_000, 1_000_000, 1_000_000, old, null, false]),
        json!([1_000_320, 1_000_320, 1_000_320, new, slot, true]),
    );
    chain.advance_slots(FINALITY_SLOTS - 3).await.unwrap();
    assert_eq!(shown(Some("confirmed")).await, after);
    // A request that names no commitment asks for finalized.
    assert_eq!([shown(Some("finalized")).await, shown(None).await], [before.clone(), before]);
    chain.advance_slots(1).await.unwrap();
    assert_eq!(
        (shown(None).await[0].take(), status().await),
        (json!(1_000_020), json!("confirmed"))
    );
    chain.advance_slots(1).await.unwrap();
    assert_eq!((shown(None).await, status().await), (after, json!("finalized")));
}

#[tokio::test]
async fn airdrops_add_up() {
    let (chain, rpc) = start(ChainOptions::default()).await;
    let address = Keypair::new().pubkey();
    chain.airdrop(address, 5_000_000).await.unwrap();
    chain.airdrop(address, 7).await.unwrap();
    assert_eq!(rpc.get_balance(&address).await.unwrap(), 5_000_007);
}

#[tokio::test]
async fn a_stopped_chain_no_longer_listens() {
    let (chain, _) = start(ChainOptions::default()).await;
    let ports = [chain.port(), chain.port() + 1];
    assert!(ports.iter().all(|&port| TcpStream::connect(("127.0.0.1", port)).is_ok()));
    chain.stop().await.unwrap();
    assert!(ports.iter().all(|&port| listen(port).is_ok()));
}

#[tokio::test]
async fn a_busy_port_is_named() {
    let squatter = listen(0).unwrap();
    let port = squatter.local_addr().unwrap().port();
    let started = EmbeddedChain::start(ChainOptions { port, ..Default::default() }).await;
    assert_eq!(started.err().unwrap().to_string(), format!("port {port} is already in use"));
}
