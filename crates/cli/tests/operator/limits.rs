//! The limits that `init` writes bound a loss, and `doctor` names those that do not.

use colortrace_client::Keypair;
use colortrace_core::Limit;
use colortrace_network::{CollateralTable, Decimal, RateLimit};
use colortrace_sandbox::setup::TestCollateral;

use crate::network::{Network, TOKEN};
use crate::shell::Shell;

fn daily(tokens: u64) -> Option<RateLimit> {
    Some(RateLimit(Limit::per_day(tokens * TOKEN)))
}

#[tokio::test]
async fn a_packet_takes_a_fiftieth_of_the_cap_and_a_collateral_grows_by_a_tenth() {
    let network = Network::as_written(&["primary", "east"], "--no-house").await;
    // East stands for a chain that is lost, and so keeps to no limit of its own.
    network.append(
        "\n[[routes]]\non = 'east'\ninbound_limit = 'unlimited'\noutbound_limit = 'unlimited'\n",
    );
    network.append("[[routes]]\non = 'primary'\noutbound_limit = 'unlimited'\n");
    network.apply("--yes").await.says(0, &[]);
    network.start_attesters().await;
    let rpc = network.primary_rpc();
    network.usdc.give(&rpc, network.address("alice"), 999_000 * TOKEN).await.unwrap();
    network.refuses("mint blue 100001 -k @alice", 1, &["RateLimited"]).await;
    network.ok("mint blue 100000 -k @alice").await;
    network.ok("send east @bob 100000 -k @alice").await;
    network.relay().await;

    // Closing the cap leaves the bridge as it was.
    network.edit(|file| file.collaterals[0].cap = Decimal(0));
    network.ok("apply --yes").await;
    network.ok("send primary @bob 100000 --chain east -k @bob").await;
    network.relay().await;
    assert_eq!(network.balance(0, "bob").await, 20_000 * TOKEN);
}

#[tokio::test]
async fn init_writes_limits_in_proportion_to_the_caps() {
    let (shell, mint) = (Shell::new(), colortrace_client::Pubkey::new_unique);
    let collaterals = format!("--collateral a={} --collateral b={}", mint(), mint());
    shell.init(&format!("--name Dollar --symbol CUSD --cap 5000 {collaterals}")).await.says(0, &[]);
    let file = shell.config().file;
    let (route, vault) = (&file.routes[0], &file.vault);
    assert_eq!([route.inbound_limit, route.outbound_limit], [daily(200); 2]);
    assert_eq!([route.attribution_limit, vault.mint_limit, vault.redeem_limit], [daily(2_000); 3]);
    let terms: Vec<_> = file.collaterals.iter().map(|it| (it.cap.0, it.inflow_limit)).collect();
    assert_eq!(terms, [(5_000 * TOKEN, daily(500)); 2]);
}

#[tokio::test]
async fn doctor_names_each_limit_that_bounds_nothing() {
    let network = Network::as_written(&["primary", "east"], "--no-house").await;
    network.apply("--yes").await.says(0, &[]);
    assert_eq!(network.problems("loose-limit").await, [""; 0]);

    let other = TestCollateral::new(Keypair::new(), network.keypair("carol").into());
    other.create(&network.primary_rpc()).await.unwrap();
    network.edit(|file| {
        file.collaterals.push(CollateralTable::new("other", other.mint, Decimal(200_000 * TOKEN)));
        file.vault.redeem_limit = daily(1_199_999);
    });
    let hourly = "{ amount = '50000', period_seconds = 3600 }";
    network.append(&format!("\n[[routes]]\non = 'primary'\ninbound_limit = {hourly}\n"));
    network.ok("apply --yes").await;
    assert_eq!(
        network.problems("loose-limit").await,
        [
            "the inbound_limit of primary's route to east lets through in a day all 1200000 that the caps allow",
            "the inflow_limit of collateral other lets through in a day all 200000 that the caps allow",
        ]
    );
    network.append("[doctor]\nallow = ['loose-limit']\n");
    assert_eq!(network.problems("loose-limit").await, [""; 0]);
}
