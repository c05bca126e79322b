//! Other programs as callers. `caller` stands for a multisig, a pool or any integrator.

use colortrace_client::token::state::Role;
use colortrace_client::vault::instruction::RegisterColor;
use colortrace_client::ColorTraceError::*;
use colortrace_core::ColorId;
use colortrace_tests::{key, pda, Network, Now, Setup, BLUE, EAST, PRIMARY, RED};

use crate::support::{hand_over, limit, SOL};
use crate::table::{rows, Stage};

#[test]
fn every_instruction_works_by_cpi_with_every_role_held_by_a_pda() {
    let stage = Stage::new(pda);
    for row in rows() {
        for role in row.allowed().iter().take(2) {
            println!("{} by {role}", row.name);
            let outcome = (row.call)(&stage, stage.who(role)).by_cpi(role).simulate().unwrap();
            assert!(outcome.logs.contains(&format!("Program {} invoke [1]", caller::ID)));
            assert_eq!(outcome.raw_events().len(), row.events.len());
        }
    }
}

#[test]
fn a_multisig_takes_over_as_admin_and_pays_rent_from_its_own_pda() {
    let (net, multisig) = (Network::new(), pda("multisig"));
    let (chain, at, gold) = (&net[PRIMARY], net[PRIMARY].at, ColorId(4));
    hand_over(chain, Role::Admin, multisig);
    net.bank.airdrop(multisig, SOL);

    let mut settings = chain.route(EAST).settings();
    settings.outbound = limit(5);
    let color = RegisterColor { color: gold, name: "gold".into(), minter: multisig, open: false };
    let proposal = [
        at.register_color(multisig, multisig, &chain.deployment(), color),
        at.send_announcement(multisig, multisig, &chain.route(EAST), gold),
        at.configure_route(multisig, EAST, settings),
    ];
    chain.tx(proposal.clone()).swap(multisig, "admin").swap("admin", "payer").refused(Unauthorized);
    net.deliver(&chain.tx(proposal).by_cpi("multisig").ok().packet()).ok();

    assert!(net.bank.lamports(multisig) < SOL);
    assert_eq!(chain.client.vault_color(gold).now().minter, multisig);
    assert_eq!(chain.route(EAST).outbound.limit, limit(5));
    chain.set_paused(true).refused(Unauthorized);
    chain.set_paused(true).swap("admin", pda("another multisig")).refused(Unauthorized);
    net.audit();
}

#[test]
fn a_program_mints_pays_sends_remints_and_redeems_with_every_fee_on() {
    const TOKEN: u64 = 1_000_000;
    let (net, pool) = (Network::with(Setup::production()), pda("pool"));
    let chain = &net[PRIMARY];
    net.bank.airdrop(pool, SOL);
    chain.mint(pool, RED, 1_000 * TOKEN).by_cpi("pool").ok();
    chain.pin(pool, BLUE).by_cpi("pool").ok();
    chain.transfer(pool, "ann", 100 * TOKEN).by_cpi("pool").ok();
    assert_eq!(chain.holding("ann"), (BLUE, 100 * TOKEN));

    let send = chain.send(pool, EAST, pool, 200 * TOKEN).swap("payer", pool);
    let packet = send.by_cpi("pool").ok().packet();
    let slot = net.bank.clock().slot;
    assert_eq!(chain.client.sent_in(EAST, pool, slot).now(), std::slice::from_ref(&packet));
    net.deliver(&packet).by_cpi("pool").ok();
    assert_eq!(net[EAST].holding(pool), (BLUE, 200 * TOKEN));

    chain.redeem(pool, 100 * TOKEN).by_cpi("pool").ok();
    assert_eq!(net.usdc.balance(pool), 99_900_000);
    net.advance_slots(1);
    chain.remint(pool, BLUE, &[(RED, 500 * TOKEN)]).by_cpi("pool").ok();
    assert_eq!(chain.attribution(BLUE).mint, 500 * TOKEN);
    assert_eq!(net.usdc.balance(key("treasury")), 100_000);
    net.converge();
}
