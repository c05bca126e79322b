//! A rehearsal with the same keys must never be taken for the real network.

use colortrace_client::Error;
use colortrace_host::CancellationToken;
use colortrace_network::{Address, ConfigFile};
use colortrace_relayer::service;
use colortrace_sandbox::embedded::{ChainOptions, EmbeddedChain};

use crate::common::proxy::{Fault, Proxy};
use crate::common::{eventually, http, listener, url_of};
use crate::network::{Network, SOL, TOKEN};

/// Deploys a network, and east once more on another cluster. There, Bob has been paid 4,000 of
/// play money, and has sent it to the primary chain.
async fn rehearsed() -> (Network, EmbeddedChain) {
    let mut network = Network::as_written(&["primary", "east"], "--no-house").await;
    let written = network.text();
    let mut others = Vec::new();
    for _ in 0..2 {
        let chain = EmbeddedChain::start(ChainOptions::default()).await.unwrap();
        for name in ["admin", "relayer", "alice", "bob"] {
            chain.airdrop(network.address(name), 100 * SOL).await.unwrap();
        }
        others.push(chain);
    }
    others[0].airdrop(network.address("usdc-issuer"), SOL).await.unwrap();
    std::mem::swap(&mut network.chains, &mut others);
    network.edit(|file| {
        for (listed, chain) in file.chains.iter_mut().zip(&network.chains) {
            (listed.rpc, listed.genesis_hash) = (vec![chain.rpc_url().parse().unwrap()], None);
        }
    });
    let rpc = network.primary_rpc();
    network.usdc.create(&rpc).await.unwrap();
    network.usdc.give(&rpc, network.address("alice"), 4_000 * TOKEN).await.unwrap();
    network.apply("--yes").await.says(0, &[]);
    network.start_attesters().await;
    network.ok("mint blue 4000 -k @alice").await;
    network.ok("send east @bob 4000 -k @alice").await;
    network.relay().await;
    network.ok("send primary @bob 4000 --chain east -k @bob").await;
    network.advance(33).await;

    std::mem::swap(&mut network.chains, &mut others);
    std::fs::write(network.path("colortrace.toml"), written).unwrap();
    network.apply("--yes").await.says(0, &[]);
    network.advance(33).await;
    (network, others.pop().unwrap())
}

/// Lists these for east, and says nothing else about them.
fn list(network: &Network, endpoints: [&Proxy; 2]) {
    let endpoints = endpoints.map(|proxy| proxy.url.as_str().parse().unwrap());
    network.edit(|file| file.chains[1].rpc = endpoints.into());
}

fn forget(file: &mut ConfigFile) {
    file.chains.iter_mut().for_each(|chain| chain.genesis_hash = None);
}

async fn proxies(network: &Network, rehearsal: &EmbeddedChain) -> [Proxy; 2] {
    [Proxy::to(&network.chains[1].rpc_url()).await, Proxy::to(&rehearsal.rpc_url()).await]
}

#[tokio::test]
async fn play_money_is_not_delivered_from_a_spare_on_the_rehearsals_cluster() {
    let (network, rehearsal) = rehearsed().await;
    let [real, spare] = proxies(&network, &rehearsal).await;
    list(&network, [&real, &spare]);
    network.start_attesters().await;
    real.always(Fault::Drop);
    let run = network.run("packets deliver east primary 0 -k @bob").await;
    assert_eq!(network.balance(0, "bob").await, 0, "{run:?}");
    run.says(3, &["its genesis hash is"]);

    real.always(Fault::None);
    let named = network.problems("wrong-endpoint").await;
    let wanted =
        format!("chain east: {}: its genesis hash is", spare.url.origin().ascii_serialization());
    assert!(named.len() == 1 && named[0].starts_with(&wanted), "{named:?}");
}

#[tokio::test]
async fn with_no_record_endpoints_that_disagree_are_all_refused() {
    let (network, rehearsal) = rehearsed().await;
    let [real, spare] = proxies(&network, &rehearsal).await;
    network.edit(forget);
    for endpoints in [[&spare, &real], [&real, &spare]] {
        list(&network, endpoints);
        let text = network.text();
        for line in ["balance @bob", "wallet open --chain east -k @alice", "apply --yes"] {
            network.refuses(line, 3, &["on different clusters"]).await;
        }
        assert_eq!(network.text(), text);
    }
    let named = network.problems("wrong-endpoint").await;
    assert!(named.concat().contains("on different clusters"), "{named:?}");

    // A process that started while the spare was down.
    spare.always(Fault::Drop);
    let east = network.connect(1);
    east.client.deployment().await.unwrap();
    spare.always(Fault::None);
    real.always(Fault::Drop);
    let read = east.client.deployment().await;
    assert!(matches!(&read, Err(Error::WrongChain(why)) if why.contains("different clusters")));
}

#[tokio::test]
async fn with_no_record_a_spare_alone_gets_nothing_signed_or_recorded() {
    let (network, rehearsal) = rehearsed().await;
    let [real, spare] = proxies(&network, &rehearsal).await;
    network.edit(forget);
    list(&network, [&real, &spare]);
    real.always(Fault::Drop);
    let (config, key, port) = (network.config(), network.keypair("attester-1"), listener().await);
    let attester = url_of(&port);
    tokio::spawn(async move {
        service::run_attester(&config, key, port, CancellationToken::new()).await
    });
    let get = async |path: &str| http().get(attester.join(path).unwrap()).send().await.unwrap();
    let (signed, applied) =
        tokio::join!(get("v1/packets/2/1?sequences=0"), network.run("apply --yes"));
    assert_eq!(signed.status(), 503);
    eventually("it says why", || async {
        get("health").await.text().await.unwrap().contains("a spare waits until the first")
    })
    .await;
    applied.says(1, &["bound to another network than the one that chain east's endpoints show"]);
    // Alone, east has no binding to be checked against.
    network.run("apply --yes --chain east").await.says(0, &["chain east has no genesis_hash yet"]);
    assert_eq!(network.config().file.chains[1].genesis_hash, None);
}

#[tokio::test]
async fn init_and_apply_record_each_hash_and_change_nothing_else() {
    let network = Network::as_written(&["primary", "east"], "--no-house").await;
    let mut hashes = Vec::new();
    for index in 0..2 {
        let config = network.config();
        let chain = config.connect(&config.file.chains[index], |rpc| rpc.deployment = None);
        hashes.push(Address::from(chain.unwrap().rpc.genesis_hash().await.unwrap()));
    }
    let recorded = || network.config().file.chains.into_iter().map(|it| it.genesis_hash);
    assert_eq!(recorded().flatten().collect::<Vec<_>>(), hashes);
    assert_ne!(hashes[0], hashes[1]);

    network.edit(forget);
    network.append("# A remark.\n");
    let before = network.text();
    network.ok("apply --dry-run").await;
    assert_eq!(network.text(), before);
    network.apply("--yes").await.says(0, &["The config now has chain primary's genesis_hash"]);
    assert_eq!(recorded().flatten().collect::<Vec<_>>(), hashes);
    let line = |hash: &Address| format!("genesis_hash = \"{hash}\"\n");
    assert_eq!(
        network.text().replace(&line(&hashes[0]), "").replace(&line(&hashes[1]), ""),
        before
    );

    let inline = (1..).zip(&network.chains).map(|(id, chain)| {
        let rpc = chain.rpc_url();
        format!("{{ id = {id}, name = 'c{id}', rpc = ['{rpc}'], mint = 'keys/mint-{id}.json' }},")
    });
    let (head, rest) = before.split_once("[[chains]]").unwrap();
    let (inline, tail) = (inline.collect::<String>(), &rest[rest.find("[[routes]]").unwrap()..]);
    std::fs::write(network.path("colortrace.toml"), format!("chains = [{inline}]\n{head}{tail}"))
        .unwrap();
    network.run("apply").await.says(0, &["Nothing to change."]);
    assert_eq!(recorded().flatten().collect::<Vec<_>>(), hashes);
}
