//! What an operator sees of each process: flags, health, metrics, logs and exits.

use colortrace_client::{Pubkey, Signer};
use colortrace_network::{Address, ConfigFile};

use crate::support::process::Service;
use crate::support::proxy::{Fault, Proxy};
use crate::support::wiring::Wiring;
use crate::support::world::{World, BLUE, EAST, EASTWARD, PRIMARY};
use crate::support::{eventually, listener, SOL};

const SERVICES: [&str; 3] = ["attester --keypair attester-1.json", "relayer", "keeper"];

fn edit_config(world: &World, edit: impl FnOnce(&mut ConfigFile)) {
    let text = std::fs::read_to_string(world.path("colortrace.toml")).unwrap();
    world.publish(|file| {
        *file = ConfigFile::parse(&text).unwrap();
        edit(file);
    });
}

async fn until_status(service: &Service, status: u16) {
    eventually("its health changes", || async { service.health().await.0 == status }).await;
}

#[tokio::test]
async fn health_and_metrics_follow_each_chain_and_a_signal_ends_the_process() {
    let world = World::start(2, "").await;
    let wiring = Wiring::new(&world, 2, 25).await;
    let mut services = Vec::new();
    for arguments in SERVICES {
        let service = world.serve(arguments).await;
        until_status(&service, 200).await;
        assert!(service.metric("chain_slot", "east").await > 0);
        services.push(service);
    }

    wiring.endpoints(EAST)[0].always(Fault::Drop);
    for service in &services {
        let failures = || service.metric("rpc_failures_total", r#"index="0""#);
        eventually("it notices", || async { failures().await > 2 }).await;
        assert_eq!(service.health().await.0, 200);
    }

    wiring.set_chain(EAST, Fault::Drop);
    for service in &services {
        until_status(service, 503).await;
        let chains = &service.health().await.1["chains"];
        assert_eq!(
            (&chains["primary"]["up"], &chains["east"]["up"]),
            (&true.into(), &false.into())
        );
        assert!(chains["east"]["error"].as_str().unwrap().contains("cannot reach the chain"));
        assert_eq!(service.metric("chain_up", "").await, 1);
    }

    wiring.set_chain(EAST, Fault::None);
    for (service, signal) in services.iter_mut().zip(["TERM", "INT", "TERM"]) {
        until_status(service, 200).await;
        assert_eq!(service.signal(signal).await.code(), Some(0));
        assert_eq!(service.logged("stopped").len(), 1);
    }
}

#[tokio::test]
async fn a_low_fee_payer_is_warned_about_until_it_is_topped_up() {
    let world = World::start(2, "").await;
    let _wiring = Wiring::new(&world, 1, 25).await;
    edit_config(&world, |file| file.services.low_balance = Some("2000".parse().unwrap()));
    for name in ["relayer", "keeper"] {
        let (payer, service) = (world.key(name).pubkey(), world.serve(name).await);
        let is_low = |chain: &'static str| {
            let health = service.health();
            async move { health.await.1["chains"][chain]["payer_low"] == true }
        };
        eventually("both are low", || async { is_low("primary").await && is_low("east").await })
            .await;
        let warning = &service.logged("the fee payer is low")[0];
        assert_eq!(
            (&warning["level"], &warning["payer"]),
            (&"WARN".into(), &payer.to_string().into())
        );

        world.embedded(EAST).airdrop(payer, 2_000 * SOL).await.unwrap();
        eventually("it is topped up", || async { !is_low("east").await }).await;
        assert!(is_low("primary").await);
        let lamports = world.chain(EAST).rpc.balance(&payer).await.unwrap();
        assert_eq!(service.metric("payer_lamports", "east").await, lamports);
    }
}

#[tokio::test]
async fn an_endpoint_of_another_chain_is_not_used_and_no_secret_is_shown() {
    let world = World::start(2, "").await;
    let wiring = Wiring::new(&world, 1, 25).await;
    let _attesters = wiring.start_attesters(&world).await;
    let genesis = world.chain(EAST).rpc.genesis_hash().await.unwrap();
    let decoy = Proxy::to(&world.embedded(PRIMARY).rpc_url()).await;
    let keyed = decoy.url.join("v2/pathsecret?key=querysecret").unwrap();
    let (holder, recipient) = (world.holder(BLUE, 2).await, Pubkey::new_unique());

    let checks =
        [(None, "getAccountInfo"), (Some(Address(genesis.to_bytes().into())), "getGenesisHash")];
    for (paid, (genesis_hash, check)) in (1..).zip(checks) {
        edit_config(&world, |file| {
            file.chains[1].rpc =
                vec![keyed.clone().into(), wiring.endpoints(EAST)[0].url.clone().into()];
            file.chains[1].genesis_hash = genesis_hash;
        });
        let mut command = world.command("relayer");
        command.env("COLORTRACE_LOG", "debug");
        let mut relayer = Service::start(command).await;
        world.send_each(EASTWARD, &holder, &[(recipient, 1)]).await;
        world.until("it lands", || async { world.balance(EAST, recipient).await == paid }).await;
        let shown =
            [relayer.get("/metrics").await.1, relayer.get("/health").await.1, relayer.log()]
                .concat();
        relayer.kill().await;

        let methods: Vec<String> = decoy.take_calls().into_iter().map(|call| call.method).collect();
        assert!(methods.contains(&check.into()));
        assert!(methods.iter().all(|it| it == check || it == "getAccountInfo"), "{methods:?}");
        let key = world.key("relayer");
        let bytes = std::fs::read_to_string(world.path("relayer.json")).unwrap();
        for secret in ["pathsecret", "querysecret", &key.to_base58_string(), &bytes] {
            assert!(!shown.contains(secret));
        }
    }

    edit_config(&world, |file| file.chains[1].rpc = vec![keyed.into()]);
    let relayer = world.serve("relayer").await;
    eventually("it says why", || async {
        relayer.get("/health").await.1.contains("its genesis hash is")
    })
    .await;
    assert_eq!(relayer.health().await.0, 503);
}

#[tokio::test]
async fn services_default_to_loopback_and_refuse_what_they_cannot_use() {
    let world = World::start(1, "").await;
    world.publish(|_| {});
    for (arguments, port) in SERVICES.into_iter().zip(7401..) {
        let help =
            String::from_utf8(world.run(&format!("{arguments} --help")).await.stdout).unwrap();
        assert!(help.contains(&format!(" 127.0.0.1:{port}]")), "{help}");
    }
    let taken = listener().await;
    let address = taken.local_addr().unwrap();
    for (arguments, reason) in [
        ("keeper", "choose another with --listen"),
        ("relayer", "name the fee payer"),
        ("relayer --concurrency 0", "1..=1024"),
        ("attester --keypair absent.json", "absent.json"),
        ("attester --keypair colortrace.toml", "is not a keypair file"),
        ("keeper --color mauve", "no color is named \"mauve\""),
        ("keeper --min-remint 0.0000001", "--min-remint"),
    ] {
        let output = world.run(&format!("{arguments} --listen {address}")).await;
        let text = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(2) && text.contains(reason), "{arguments}: {text}");
    }
}
