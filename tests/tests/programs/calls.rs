//! One call of every instruction that would succeed in a [`World`], with the events that it emits.

use std::collections::BTreeSet;
use std::slice;

use colortrace_client::token::instructions::Metadata;
use colortrace_client::token::state::{Role, Route};
use colortrace_client::vault::state::Collateral;
use colortrace_core::{ChainId, Receipt};
use colortrace_tests::*;

use crate::idl;
use crate::world::World;

/// The instruction's name, its events in order, and a transaction that ends with it.
pub type Call = (&'static str, &'static str, Tx);

/// Only the vault can sign for these, so its own instructions stand for them.
pub const VAULT_ONLY: [&str; 8] = [
    "add_color",
    "burn_redeemed",
    "issue",
    "land_remint",
    "land_report",
    "read_meters",
    "take_held_remint",
    "take_remint",
];

pub fn all(world: &World) -> Vec<Call> {
    [wallets, sends, numbered, batches, arrivals, upkeep, vault, reports, issuer, reserves]
        .iter()
        .flat_map(|group| group(world))
        .collect()
}

pub fn wallets(world: &World) -> Vec<Call> {
    let chain = &world.net[PRIMARY];
    let (at, one) = (chain.at, |instruction| chain.tx([instruction]));
    let empty = chain.wallet("gus").tag.unwrap();
    vec![
        ("execute", "Credited", chain.transfer("ann", "ben", 10)),
        ("open_wallet", "WalletOpened", one(at.open_tag(key("payer"), at.wallet(key("hal"))))),
        ("close_wallet", "WalletClosed", one(at.close_tag(key("gus"), &empty))),
        ("pin", "Pinned", chain.pin("ann", RED)),
        ("unpin", "Unpinned", chain.unpin("ben")),
        (
            "set_colorer",
            "ColorerChanged",
            one(at.set_colorer(at.owner(key("ann")), Some(key("hal")))),
        ),
    ]
}

pub fn sends(World { net, delivered, .. }: &World) -> Vec<Call> {
    let (primary, list) = (&net[PRIMARY], [(BLUE, 10)]);
    let collect = primary.at.collect_delivery_fees(EAST, key("treasury"));
    vec![
        ("send_transfer", "Burned PacketSent", primary.send("ben", EAST, "ann", 10)),
        (
            "send_with_memo",
            "Burned PacketSent",
            primary.send_with_memo("ben", EAST, ("ann", "7"), 10),
        ),
        ("send_sync", "PacketSent", primary.sync("keeper", EAST, &list)),
        ("send_remint", "Reminted PacketSent", net[EAST].remint("ann", RED, &list)),
        ("send_announcement", "PacketSent", primary.announce(EAST, BLUE)),
        ("reclaim_outbox", "PacketsReclaimed", net.reclaim(slice::from_ref(delivered))),
        ("collect_delivery_fees", "DeliveryFeesCollected", primary.tx([collect])),
    ]
}

/// The end of a packet that an earlier release gave an account of its own.
pub fn numbered(World { net, announcement, .. }: &World) -> Vec<Call> {
    net.give_own_account(announcement, "payer");
    vec![("reclaim_outbox", "PacketsReclaimed", net.reclaim(slice::from_ref(announcement)))]
}

/// A packet and a receipt of the route to the east, in one batch. The next is for the west.
pub fn batches(World { net, in_flight, delivered, .. }: &World) -> Vec<Call> {
    let (chain, receipt) = (&net[PRIMARY], Receipt::of(&[delivered.sequence]).unwrap());
    let digests = [in_flight[0].digest(), receipt.digest(&delivered.path)].map(Result::unwrap);
    let post = |far, place| chain.posts(&chain.attested(far, digests), place).remove(0);
    post(EAST, 0).ok();
    post(WEST, 1).ok();
    let (batch, sent) =
        (chain.at.batch(key("payer"), 0), chain.client.outbox(EAST, delivered.sequence));
    let reclaim = chain.at.reclaim_outbox(EAST, &receipt, sent.now().as_slice(), batch);
    vec![
        ("post_batch", "BatchPosted", post(EAST, 0)),
        ("receive_transfer", "PacketReceived Credited", chain.deliver_from(batch, &in_flight[..1])),
        ("reclaim_outbox", "PacketsReclaimed", chain.tx([reclaim])),
        ("close_batch", "BatchClosed", chain.close_batch(0)),
    ]
}

pub fn upkeep(World { net, delivered, reclaimed, .. }: &World) -> Vec<Call> {
    let (primary, east, west) = (&net[PRIMARY], &net[EAST], &net[WEST]);
    let reopen = east.set_route_paused(PRIMARY, true).then(net.reopen(delivered));
    let restore = primary.set_route_paused(EAST, true).then(net.restore(reclaimed));
    let reset = east.at.reset_commitment(key("admin"), PRIMARY, primary.route(EAST).commitment);
    let reset = east.set_route_paused(PRIMARY, true).then(east.tx([reset]));
    let bind = primary.at.bind_route(key("keeper"), EAST, east.deployment().network_id);
    let route = west.at.route(PRIMARY);
    net.bank.outdate::<Route>(route);
    vec![
        ("convert", "Converted", west.tx([west.at.convert(key("payer"), route, [1; 32])])),
        ("bind_route", "RouteBound", primary.tx([bind])),
        ("grow_ring", "RingGrown", primary.grow_ring(EAST, 300)),
        ("trim_inbox", "InboxTrimmed", net.trims(PRIMARY, EAST).remove(0)),
        ("reopen_number", "PauseChanged NumberReopened", reopen),
        ("restore_packet", "PauseChanged PacketRestored", restore),
        ("reset_commitment", "PauseChanged CommitmentReset", reset),
    ]
}

pub fn arrivals(World { net, in_flight, held, announcement, .. }: &World) -> Vec<Call> {
    let pause = net[PRIMARY].at.set_route_paused(key("pauser"), EAST, true);
    vec![
        ("receive_transfer", "PacketReceived Credited", net.deliver(&in_flight[0])),
        ("receive_sync", "PacketReceived", net.deliver(&in_flight[1])),
        (
            "receive_remint",
            "PacketReceived AttributionChanged AttributionChanged",
            net.deliver(&in_flight[2]),
        ),
        ("receive_announcement", "PacketReceived ColorNamed", net.deliver(announcement)),
        ("release_transfer", "Credited PacketReleased", net.release(&held[0])),
        ("release_sync", "PacketReleased", net.release(&held[1])),
        (
            "release_remint",
            "PacketReleased AttributionChanged AttributionChanged",
            net.release(&held[2]),
        ),
        ("void_held", "PauseChanged PacketVoided", net.bank.tx([pause]).then(net.void(&held[0]))),
    ]
}

pub fn vault(World { net, .. }: &World) -> Vec<Call> {
    let chain = &net[PRIMARY];
    let (at, one) = (chain.at, |instruction| chain.tx([instruction]));
    let (usdc, collateral) = (&net.usdc, chain.client.collateral(net.usdc.mint).now());
    let (admin, heir) = (key("admin"), key("heir"));
    vec![
        (
            "mint_tokens",
            "AttributionChanged Minted Credited",
            chain.mint_against(usdc, "ben", BLUE, 10),
        ),
        ("redeem", "Burned AttributionChanged Redeemed", chain.redeem("ben", 100)),
        (
            "remint",
            "Reminted AttributionChanged AttributionChanged",
            chain.remint("ann", RED, &[(BLUE, 10)]),
        ),
        ("settle", "AttributionChanged", chain.settle(BLUE)),
        ("fund", "Funded", one(at.fund(usdc.spender("funder"), &collateral, 10))),
        ("sweep", "Funded", one(at.sweep(key("funder"), &collateral))),
        ("claim_yield", "Claimed", chain.claim_yield(BLUE)),
        ("claim_issuer", "Claimed", chain.claim_issuer(admin)),
        ("set_color_open", "ColorConfigured", one(at.set_color_open(minter(BLUE), BLUE, false))),
        ("propose_minter", "ColorConfigured", one(at.propose_minter(minter(RED), RED, heir))),
        ("accept_minter", "ColorConfigured", one(at.accept_minter(heir, BLUE))),
    ]
}

pub fn reports(World { net, report, .. }: &World) -> Vec<Call> {
    let (chain, colors) = (&net[PRIMARY], [BLUE, RED]);
    vec![
        ("report", "Reported Reported", chain.report("payer", &colors)),
        ("send_report", "PacketSent", net[EAST].report("keeper", &colors)),
        ("receive_report", "PacketReceived Reported Reported", net.deliver(report)),
        ("set_issuer_share", "ShareChanged", chain.set_issuer_share(BLUE, Some(1))),
        ("lower_earned", "EarnedLowered", chain.lower_earned(BLUE, 1)),
        ("stream_arrears", "ArrearsStreamed", chain.stream_arrears(1)),
    ]
}

pub fn issuer(World { net, bare, spare_token, .. }: &World) -> Vec<Call> {
    let (chain, next) = (&net[PRIMARY], net.next_chain());
    let (at, one) = (chain.at, |instruction| chain.tx([instruction]));
    let (payer, admin, heir, usdc) = (key("payer"), key("admin"), key("heir"), net.usdc.mint);
    let metadata = Metadata { name: "Dollar".into(), symbol: "D".into(), uri: "".into() };
    let (setup, route) = (&net.setup, net.setup.other_routes);
    let hold = one(at.set_claims_held(admin, BLUE, true));
    vec![
        (
            "initialize",
            "Initialized AttestersChanged NetworkBound HouseColorChanged ColorNamed",
            one(next.at.initialize(payer, setup.clone().on(STOCK).initialize_args(PRIMARY))),
        ),
        ("set_settings", "SettingsChanged", chain.configure(|settings| settings.sync_minimum = 1)),
        ("set_metadata", "MetadataChanged", one(at.set_metadata(payer, admin, metadata))),
        ("set_attesters", "AttestersChanged", one(at.set_attesters(admin, vec![heir], 1))),
        ("propose_role", "RoleProposed", one(at.propose_role(admin, Role::Admin, heir))),
        ("accept_role", "RoleAccepted", one(at.accept_role(heir, Role::Pauser))),
        ("add_route", "RouteConfigured", one(at.add_route(payer, admin, ChainId(9), heir, route))),
        ("configure_route", "RouteConfigured", chain.configure_route(EAST, |to| to.retired = true)),
        ("set_paused", "PauseChanged", chain.set_paused(true)),
        ("set_route_paused", "PauseChanged", chain.set_route_paused(EAST, true)),
        ("set_frozen", "FreezeChanged", chain.set_frozen("ann", true)),
        (
            "initialize_vault",
            "VaultConfigured",
            one(bare.initialize_vault(payer, admin, setup.vault)),
        ),
        ("configure_vault", "VaultConfigured", chain.configure_vault(|vault| vault.funder = heir)),
        ("register_color", "ColorConfigured ColorNamed", net.register_color()),
        (
            "add_collateral",
            "CollateralConfigured TermsChanged",
            chain.add_collateral(spare_token, 1, POSTED),
        ),
        ("set_collateral_cap", "CollateralConfigured", one(at.set_collateral_cap(admin, usdc, 1))),
        (
            "set_collateral_paused",
            "CollateralConfigured",
            one(at.set_collateral_paused(admin, usdc, true)),
        ),
        ("set_color_paused", "ColorConfigured", one(at.set_color_paused(admin, BLUE, true))),
        ("set_claims_held", "ClaimsHeldChanged", hold.clone()),
        (
            "replace_minter",
            "ClaimsHeldChanged ColorConfigured",
            hold.then(one(at.replace_minter(admin, BLUE, heir))),
        ),
        ("set_house_color", "HouseColorChanged", one(at.set_house_color(payer, admin, BLUE))),
    ]
}

pub fn reserves(World { net, fund, .. }: &World) -> Vec<Call> {
    let (chain, admin) = (&net[PRIMARY], key("admin"));
    let (at, one) = (chain.at, |instruction| chain.tx([instruction]));
    net.bank.outdate::<Collateral>(at.collateral(fund.mint));
    vec![
        (
            "convert_in_vault",
            "Converted",
            one(at.convert_in_vault(key("payer"), at.collateral(fund.mint))),
        ),
        (
            "set_collateral_terms",
            "TermsChanged",
            one(at.set_collateral_terms(admin, fund.mint, POSTED)),
        ),
        (
            "set_reserve_policy",
            "ReservePolicyChanged",
            one(at.set_reserve_policy(admin, Default::default())),
        ),
        ("post_price", "Revalued", chain.post_price(fund, price("1.001"))),
        ("accept_price", "Revalued", chain.accept_price(fund, price("2"))),
        ("write_down", "WrittenDown Revalued", chain.write_down(&net.usdc, 0)),
        (
            "set_redemptions_paused",
            "RedemptionsPauseChanged",
            one(at.set_redemptions_paused(admin, true)),
        ),
        ("revalue", "Revalued", chain.revalue(fund)),
        ("exchange", "Exchanged", chain.exchange(fund, &net.usdc, 10)),
        (
            "seize",
            "FreezeChanged Credited Seized",
            chain.set_frozen("ann", true).then(chain.seize("ann", "ben", 10, "1")),
        ),
    ]
}

#[test]
fn every_instruction_in_the_idls_has_a_call_that_emits_its_events() {
    let world = World::new(Bank::start(), "network");
    let (mut called, mut emitted) =
        (BTreeSet::from(VAULT_ONLY), BTreeSet::from(["PacketHeld", "LossBorne", "AdvanceRepaid"]));
    for (name, expected, tx) in all(&world) {
        let outcome = tx.simulate().unwrap_or_else(|refusal| panic!("{name}: {refusal}"));
        let event_name = |bytes: &Vec<u8>| {
            idl::events()
                .find(|event| bytes.starts_with(&event.discriminator))
                .unwrap()
                .name
                .as_str()
        };
        let events: Vec<&str> = outcome.raw_events().iter().map(event_name).collect();
        assert_eq!(events.join(" "), expected, "{name}");
        called.insert(name);
        emitted.extend(events);
    }
    assert_eq!(called, idl::instructions().map(|item| item.name.as_str()).collect());
    assert_eq!(emitted, idl::events().map(|item| item.name.as_str()).collect());
}
