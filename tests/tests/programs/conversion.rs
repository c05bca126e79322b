//! Accounts of an earlier release work at once, and anyone can bring them to this one's version.

use anchor_lang::prelude::Rent;
use colortrace_client::token::state::Route;
use colortrace_client::token::versions::Versioned;
use colortrace_client::vault::state::{Collateral, VaultColor};
use colortrace_client::ColorTraceError::*;
use colortrace_client::SIGNED_BEFORE;
use colortrace_core::defaults::SPAN_SECONDS;
use colortrace_core::Receipt;
use colortrace_network::setup::plan_conversions;
use colortrace_tests::*;

use crate::goldens::{bind, restored, TOKEN};

#[test]
fn holders_and_the_pauser_need_no_conversion() {
    for net in [1, 2].map(restored) {
        let (primary, usdc) = (&net[PRIMARY], net.usdc.mint);
        primary.mint("eve", RED, 10 * TOKEN).ok();
        primary.transfer("eve", "gus", 4 * TOKEN).ok();
        primary.pin("gus", BLUE).then(primary.unpin("gus")).ok();
        primary.redeem("gus", TOKEN).ok();
        primary.send("eve", EAST, "eve", 2 * TOKEN).ok();
        assert_eq!(
            ["eve", "gus"].map(|it| primary.holding(it)),
            [(RED, 4 * TOKEN), (BLUE, 3 * TOKEN)]
        );
        assert_eq!(net.usdc.balance("gus"), 999_000);
        let (at, pauser) = (primary.at, key("pauser"));
        let pauses = [
            at.set_route_paused(pauser, EAST, true),
            at.set_collateral_paused(pauser, usdc, true),
            at.set_color_paused(pauser, RED, true),
        ];
        primary.tx(pauses).ok();
        assert!(!primary.deployment().is_converted());
        net.audit();
    }
}

#[test]
fn packets_and_receipts_wait_for_the_conversion_and_binding_of_the_chain_that_checks_them() {
    for net in [1, 2].map(restored) {
        let (primary, east, packets) = (&net[PRIMARY], &net[EAST], net.in_flight());
        let (receipt, sent) = (Receipt::of(&[3]).unwrap(), primary.client.outbox(EAST, 3).now());
        let reclaim = primary.at.reclaim_outbox(EAST, &receipt, sent.as_slice(), SIGNED_BEFORE);
        let delivery = east.deliver_from(SIGNED_BEFORE, &packets);
        for (chain, unsigned) in [(east, delivery), (primary, primary.tx([reclaim]))] {
            unsigned.refused(NotConverted);
            chain.convert_all().ok();
            unsigned.refused(RouteNotBound);
        }
        bind(&net, EAST, PRIMARY).ok();
        net.deliver(&packets[0]).ok();
        assert_eq!(east.balance("dev"), 24 * TOKEN);
        bind(&net, PRIMARY, EAST).ok();
        net.reclaim(&packets).ok();
        net.audit();
    }
}

#[test]
fn a_timelock_in_slots_becomes_the_default_span() {
    for net in [1, 2].map(restored) {
        assert_eq!(net[EAST].deployment().settings.span_seconds, 9_000);
        net[EAST].convert_all().ok();
        assert_eq!(net[EAST].deployment().settings.span_seconds, SPAN_SECONDS);
    }
}

#[test]
fn a_share_waits_for_its_colors_conversion_and_a_report_converts_it() {
    let net = restored(2);
    let share = net[PRIMARY].set_issuer_share(RED, Some(1));
    share.refused(NotConverted);
    net[PRIMARY].report("ann", &[RED]).ok();
    share.ok();
    assert_eq!(net[PRIMARY].payee(RED).terms.own_share(), Some(1));
}

#[test]
fn a_network_id_is_drawn_once() {
    let ids = [1, 1, 2].map(restored).map(|net| {
        let (east, was) = (&net[EAST], net[EAST].deployment().network_id);
        let convert = |salt| east.tx([east.at.convert(key("payer"), east.at.deployment(), salt)]);
        convert([1; 32]).ok();
        let id = east.deployment().network_id;
        convert([2; 32]).ok();
        assert_eq!(east.deployment().network_id, id);
        (was, id)
    });
    assert_eq!([ids[0].0, ids[2].0, ids[2].1], [[0; 32], [1; 32], [1; 32]]);
    assert!(ids[0].1 != [0; 32] && ids[0].1 != ids[1].1);
}

#[test]
fn the_payer_pays_the_new_rent_once_and_nothing_else_changes() {
    let net = restored(2);
    let (primary, bank) = (&net[PRIMARY], &net.bank);
    // The route then holds a delivery fee, which is the treasury's.
    primary.send("ann", EAST, "ann", TOKEN).ok();
    let (at, usdc) = (primary.at, net.usdc.mint);
    let grown = [at.route(EAST), at.collateral(usdc), at.vault_color(BLUE), at.vault_color(RED)];
    let before = grown.map(|address| bank.account(address).unwrap());
    let convert = primary.convert_all();
    let had = bank.lamports("stranger");
    convert.ok();
    convert.ok();

    let (rent, mut paid) = (|size| Rent::default().minimum_balance(size), 0);
    let sizes = [Route::SPACE, Collateral::SPACE, VaultColor::SPACE, VaultColor::SPACE];
    for ((address, mut expected), size) in grown.into_iter().zip(before).zip(sizes) {
        let added = rent(size) - rent(expected.data.len());
        (expected.data[8], expected.lamports, paid) = (2, expected.lamports + added, paid + added);
        expected.data.resize(size, 0);
        let found = bank.account(address).unwrap();
        assert_eq!((found.data, found.lamports), (expected.data, expected.lamports));
    }
    assert_eq!(had - bank.lamports("stranger"), paid);
    assert!(plan_conversions(&primary.client).now().is_empty());
    net.audit();
}

#[test]
fn a_tail_reads_as_zeros_and_cannot_be_written_until_it_is_there() {
    let net = restored(2);
    let data = || net.bank.account(net[PRIMARY].at.route(EAST)).unwrap().data;
    let tail = |data: &[u8]| bytemuck::bytes_of(&Route::tail(data)).to_vec();
    assert_eq!(tail(&data()), [0; 64]);
    assert_eq!(Route::tail_mut(&mut data()).unwrap_err(), NotConverted.into());
    net[PRIMARY].convert_all().ok();
    let mut data = data();
    bytemuck::bytes_of_mut(Route::tail_mut(&mut data).unwrap()).fill(9);
    assert_eq!(tail(&data), [9; 64]);
    // As a release with a longer tail would find it.
    assert_eq!(tail(&data[..Route::SPACE - 2])[61..], [9, 0, 0]);
}
