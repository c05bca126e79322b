//! What the admin decides of yield: each color's share, the arrears, and a false report's repair.

use std::mem::offset_of;

use colortrace_client::amount::parse;
use colortrace_client::token::pda::space_of;
use colortrace_client::token::state::{Deployment, Settings};
use colortrace_client::vault::state::{Vault, VaultColor};
use colortrace_core::payouts::{Dues, Payouts};
use colortrace_core::{Attribution, ColorId, Earnings};
use colortrace_network::ColorTable;
use serde_json::json;

use crate::audit::corrupt;
use crate::common::layout_tables;
use crate::network::{key, Network, TOKEN};
use crate::shell::column;

#[tokio::test]
async fn a_colors_own_share_applies_from_its_change_and_goes_back_to_the_default() {
    let network = Network::for_yield(&["primary"], layout_tables()).await;
    network.edit(|file| {
        file.vault.issuer_share_bps = Some(2_500);
        let green = ColorTable::new("green", key("carol"), true);
        file.colors.push(ColorTable { issuer_share_bps: Some(5_000), ..green });
    });
    let steps = network.ok("apply --yes").await["steps"].take();
    assert_eq!(column(&steps, "kind"), ["configure-vault", "register-color"]);
    assert_eq!(steps[1]["details"][2], "issuer_share_bps: 5000");
    assert_eq!(network.ok("apply").await["steps"], json!([]));
    network.ok("mint red 1.048576 -k @alice").await;
    network.ok("mint green 1.048576 -k @bob").await;
    network.fund("64").await;
    network.end_streams().await;
    assert_eq!(network.yields("earned").await, ["0", "24", "16"]);

    network.edit(|file| {
        (file.colors[1].issuer_share_bps, file.colors[2].issuer_share_bps) = (Some(0), None)
    });
    let changes = ["issuer_share_bps: the vault's -> 0", "issuer_share_bps: 5000 -> the vault's"];
    network.run("apply --yes").await.says(0, &changes);
    let vault = network.status().await["vault"].take();
    assert_eq!([0, 1, 2].map(|id| &vault["colors"][id]["issuer_share_bps"]), [2_500, 0, 2_500]);
    assert_eq!(column(&vault["colors"], "earned"), ["0", "24", "16"]);
    assert_eq!(vault["issuer_claimable"], "24");
    network.fund("64").await;
    network.end_streams().await;
    network.ok("claim-issuer --to @keeper").await;
    network.ok("claim red").await;
    network.ok("claim green").await;
    for (owner, tokens) in [("keeper", 32), ("minter-2", 56), ("carol", 40)] {
        assert_eq!(network.usdc_of(owner).await, tokens * TOKEN, "{owner}");
    }
    network.ok("audit").await;

    network.edit(|file| file.colors[1].issuer_share_bps = Some(10_001));
    network.refuses("apply", 2, &["color \"red\": issuer_share_bps must be at most 10000"]).await;
}

#[tokio::test]
async fn the_yield_of_tokens_in_a_packet_is_streamed_again() {
    let network = Network::for_yield(&["primary", "east"], layout_tables()).await;
    network.ok("mint blue 4.194304 -k @alice").await;
    network.ok("send east @bob 2.097152 -k @alice").await;
    network.fund("64").await;
    network.end_streams().await;
    network.refuses("stream-arrears 32.000001", 1, &["only 32 of the arrears"]).await;
    network.refuses("stream-arrears -k @alice", 1, &["Unauthorized"]).await;
    network.run("stream-arrears 8").await.says(0, &["stream 8 of the arrears"]);
    network.end_streams().await;
    network.run("stream-arrears").await.says(0, &["stream 28 of the arrears"]);
    network.end_streams().await;
    assert_eq!(network.ok("claim blue").await["paid"], "50");
    assert_eq!(network.status().await["vault"]["arrears"], "14");
    network.ok("audit").await;
}

#[tokio::test]
async fn arrears_that_another_chains_meter_is_owed_are_not_streamed() {
    let network = Network::with_red_on_two_chains(layout_tables()).await;
    network.fund("64").await;
    network.relay().await;
    // East's clock stands still at first, as in a halt.
    network.chains[0].advance_slots(2_000_000).await.unwrap();
    network.ok("report-meters --chain primary -k @bob").await;
    assert_eq!(network.status().await["vault"]["arrears"], "8");
    network.refuses("stream-arrears", 1, &["no arrears that no color is owed"]).await;
    network.end_streams().await;
    network.refuses("stream-arrears 1", 1, &["no arrears that no color is owed"]).await;
}

#[tokio::test]
async fn the_admin_lowers_what_is_not_claimed_and_the_audit_checks_the_arrears() {
    let network = Network::for_yield(&["primary"], layout_tables()).await;
    network.ok("mint red 1.048576 -k @alice").await;
    network.fund("64").await;
    network.end_streams().await;
    network.ok("report-meters -k @bob").await;
    network.refuses("color lower red 10 -k @minter-2", 1, &["Unauthorized"]).await;
    network.run("color lower red 10").await.says(0, &["lower what red has earned by 10"]);
    assert_eq!(network.ok("claim red").await["paid"], "54");
    network.refuses("color lower red 0.000001", 1, &["AlreadyClaimed"]).await;
    assert_eq!(network.status().await["vault"]["arrears"], "10");

    let at = network.connect(0).client.at;
    let (payouts, red) = (8 + offset_of!(Vault, payouts), at.vault_color(ColorId(2)));
    let dues = 8 + offset_of!(VaultColor, dues);
    let earnings = 8 + offset_of!(VaultColor, attribution) + offset_of!(Attribution, earnings);
    let claimed = earnings + offset_of!(Earnings, claimed);
    for (address, offset, units, detail, amount) in [
        (at.vault(), payouts + offset_of!(Payouts, arrears), 2, "the arrears are not", "0.000002"),
        (red, dues + offset_of!(Dues, moved), -3, "the arrears are not", "-0.000003"),
        (red, dues + offset_of!(Dues, collected), 4, "the issuer's shares", "0.000004"),
        (red, claimed, 5, "more than its cover", "0.000005"),
        (red, claimed, 6, "more than its meters have shown", "0.000006"),
        (red, claimed, 10_000_007, "more was paid than has streamed", "0.000007"),
    ] {
        network.ok("audit").await;
        corrupt(&network, 0, address, offset, units).await;
        let report = network.run("audit --json").await.says(1, &[]).json();
        let is_named = report["violations"].as_array().unwrap().iter().any(|it| {
            it["invariant"] == "arrears"
                && it["amount"] == amount
                && it["detail"].as_str().unwrap().contains(detail)
        });
        assert!(is_named, "{detail}: {report:#}");
        corrupt(&network, 0, address, offset, -units).await;
    }
}

#[tokio::test]
async fn an_older_config_and_deployment_are_converted_at_the_cost_shown_and_no_setting_changes() {
    let network = Network::start(&["primary"]).await;
    let (chain, client) = (&network.chains[0], network.connect(0).client);
    let (rent, deployment) = (client.rent().await.unwrap(), client.at.deployment());
    let span = 8 + offset_of!(Deployment, settings) + offset_of!(Settings, span_seconds);
    corrupt(&network, 0, deployment, span, 9_000 - 120).await;
    corrupt(&network, 0, deployment, span + 8, 18_000).await;
    corrupt(&network, 0, deployment, 8 + offset_of!(Deployment, version), -1).await;
    for address in [1, 2].map(|id| client.at.vault_color(ColorId(id))) {
        let mut account = chain.account(address).await.unwrap().unwrap();
        account.data.truncate(space_of::<VaultColor>());
        account.data[8 + offset_of!(VaultColor, version)] = 1;
        account.lamports = rent.minimum_balance(account.data.len());
        chain.set_account(address, account).await.unwrap();
    }
    network.edit(|file| {
        (file.settings.span_seconds, file.settings.timelock_slots) = (None, Some(9_000));
        (file.settings.cooldown_slots, file.chains[0].settings.timelock_slots) = (Some(1), Some(2));
        file.colors[0].issuer_share_bps = Some(100);
    });
    assert_eq!(network.status().await["chains"][0]["settings"]["span_seconds"], "120");

    let admin = network.address("admin");
    let before = network.lamports(0, admin).await;
    let plan = network.ok("apply --yes").await;
    assert_eq!(column(&plan["steps"], "kind"), ["convert", "set-issuer-share"]);
    let spent = before - network.lamports(0, admin).await;
    assert_eq!(parse(plan["cost_sol"]["primary"].as_str().unwrap(), 9), Ok(spent));
    let notes = [
        "no longer apply: remove timelock_slots and cooldown_slots from [settings]",
        "no longer apply: remove timelock_slots from its settings",
        "Nothing to change.",
    ];
    network.refuses("apply", 0, &notes).await;
}
