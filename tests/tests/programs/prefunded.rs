//! Anyone can send lamports to an address before we create an account there.

use anchor_lang::prelude::Rent;
use anchor_lang::Discriminator;
use colortrace_client::token::state::InboxPage;
use colortrace_client::{token, vault, Addresses, Programs, Pubkey};
use colortrace_tests::*;
use solana_system_interface::instruction::transfer;

use crate::idl;

/// Every address that the story below creates an account at.
fn addresses() -> Vec<Pubkey> {
    let usdc = key("network-usdc");
    let [primary, east] =
        [1, 2].map(|id| Addresses::new(Programs::default(), key(&format!("network-mint-{id}"))));
    let mut all = vec![primary.vault(), primary.collateral(usdc), primary.reserve(usdc)];
    all.extend([primary.vault_color(BLUE), primary.route(EAST), east.route(PRIMARY)]);
    all.extend([primary.ring(EAST), east.batch(key("payer"), 0)]);
    all.extend([east.ledger(), east.inbox(PRIMARY, 0), east.held(PRIMARY, 2)]);
    for at in [primary, east] {
        let wallet = at.wallet(key("ann"));
        all.extend([at.mint, at.deployment(), at.theta(), wallet, at.tag(wallet)]);
        all.extend([colortrace_core::ColorId::REDEEMED, BLUE].map(|color| at.color_delta(color)));
    }
    all
}

fn create_everything_after_a_gift_of(lamports: u64) {
    let bank = Bank::start();
    bank.airdrop("stranger", 1 << 50);
    for address in addresses() {
        bank.tx([transfer(&key("stranger"), &address, lamports)]).ok();
    }
    let setup = Setup {
        chains: 2,
        colors: 1,
        ring_places: 0,
        layouts: [PER_COLOR, SHARED, SHARED],
        ..Setup::default()
    };
    let net = Network::on(bank.clone(), "network", setup);
    let (primary, east) = (&net[PRIMARY], &net[EAST]);
    primary.mint("ann", BLUE, 100).ok();
    net.deliver(&primary.send("ann", EAST, "ann", 10).ok().packet()).ok();
    east.set_frozen("ann", true).ok();
    let held = primary.send("ann", EAST, "ann", 20).ok().packet();
    let packets = std::slice::from_ref(&held);
    east.deliver_from(east.post(packets, 0), packets).ok();

    let accounts: Vec<_> = addresses().into_iter().map(|at| bank.account(at).unwrap()).collect();
    for account in &accounts {
        assert!(!account.data.is_empty());
        let is_page = account.data.starts_with(InboxPage::DISCRIMINATOR);
        let paid_for = account.data.len().next_multiple_of(if is_page { 128 } else { 1 });
        assert_eq!(account.lamports, lamports.max(Rent::default().minimum_balance(paid_for)));
    }
    let ours = || accounts.iter().filter(|account| [token::ID, vault::ID].contains(&account.owner));
    // Only an earlier release created an outbox.
    for kind in idl::account_types().filter(|kind| kind.name != "Outbox") {
        assert!(
            ours().any(|account| account.data.starts_with(&kind.discriminator)),
            "{}",
            kind.name
        );
    }
    east.set_frozen("ann", false).ok();
    net.release(&held).ok();
    assert_eq!(east.holding("ann"), (BLUE, 30));
    net.audit();
}

#[test]
fn every_pda_is_created_after_a_stranger_sent_it_less_than_its_rent() {
    create_everything_after_a_gift_of(Rent::default().minimum_balance(0));
}

#[test]
fn every_pda_is_created_after_a_stranger_sent_it_more_than_its_rent() {
    create_everything_after_a_gift_of(1_000_000_000);
}
