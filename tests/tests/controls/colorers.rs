//! Who may pin for a wallet, and what a change of owner does to that.

use anchor_lang::prelude::Rent;
use anchor_spl::token_2022;
use colortrace_client::token::events::{ColorerChanged, Pinned};
use colortrace_client::ColorTraceError::*;
use colortrace_client::{Pubkey, Spender, WalletState};
use colortrace_core::ColorId;
use colortrace_tests::{key, pda, Chain, Network, Now, Tx, Who, BLUE, EAST, GREEN, PRIMARY, RED};
use solana_system_interface::instruction::create_account;
use spl_token_2022_interface::extension::ExtensionType;
use spl_token_2022_interface::instruction::{initialize_account3, set_authority, AuthorityType};
use spl_token_2022_interface::state::Account;

use crate::support::{close_account, with_surplus};

/// Any token account on the primary chain.
struct Wallet<'a> {
    chain: &'a Chain,
    address: Pubkey,
}

impl<'a> Wallet<'a> {
    fn associated(net: &'a Network, owner: impl Who) -> Self {
        net[PRIMARY].open(owner).ok();
        Self { chain: &net[PRIMARY], address: net[PRIMARY].at.wallet(owner.address()) }
    }

    /// An account whose owner can change, as an associated account's cannot. It has one address.
    fn transferable(net: &'a Network, owner: &str) -> Self {
        let (chain, address, program) = (&net[PRIMARY], key("account"), &token_2022::ID);
        let extensions = [ExtensionType::TransferHookAccount];
        let space = ExtensionType::try_calculate_account_len::<Account>(&extensions).unwrap();
        let rent = Rent::default().minimum_balance(space);
        let create = create_account(&key("payer"), &address, rent, space as u64, program);
        let open = initialize_account3(program, &address, &chain.at.mint, &key(owner)).unwrap();
        chain.tx([create, open, chain.at.open_tag(key("payer"), address)]).ok();
        Self { chain, address }
    }

    fn state(&self) -> WalletState {
        self.chain.client.wallet_at(self.address).now()
    }

    fn by(&self, who: impl Who) -> Spender {
        Spender { authority: who.address(), token_account: self.address }
    }

    fn appoint(&self, who: impl Who, colorer: Option<&str>) -> Tx {
        self.chain.tx([self.chain.at.set_colorer(self.by(who), colorer.map(key))])
    }

    fn pin(&self, who: impl Who, color: ColorId) -> Tx {
        self.chain.tx([self.chain.at.pin(who.address(), &self.state(), color)])
    }

    fn unpin(&self, who: impl Who) -> Tx {
        self.chain.tx([self.chain.at.unpin(self.by(who))])
    }

    /// `ann` pays it in blue.
    fn receive(&self, amount: u64) {
        let ann = self.chain.wallet("ann");
        self.chain.tx([self.chain.at.transfer(key("ann"), &ann, &self.state(), amount)]).ok();
    }

    fn give_away(&self, owner: &str, to: impl Who) {
        let (kind, to) = (AuthorityType::AccountOwner, to.address());
        let call = set_authority(&token_2022::ID, &self.address, Some(&to), kind, &key(owner), &[]);
        self.chain.tx([call.unwrap()]).ok();
    }
}

#[test]
fn a_colorer_pins_and_unpins_for_the_owner_and_can_do_nothing_else() {
    let net = with_surplus();
    let (chain, wallet) = (&net[PRIMARY], Wallet::associated(&net, "ann"));
    wallet.pin("colorer", GREEN).refused(Unauthorized);
    let event: ColorerChanged = wallet.appoint("ann", Some("colorer")).ok().event();
    assert_eq!((event.wallet, event.colorer), (wallet.address, Some(key("colorer"))));

    let event: Pinned = wallet.pin("colorer", GREEN).ok().event();
    assert_eq!((event.recolor.from, event.recolor.to, event.recolor.amount), (BLUE, GREEN, 1_000));
    assert_eq!((chain.holding("ann"), chain.delta(GREEN)), ((GREEN, 1_000), 1_000));
    wallet.pin("ann", RED).ok();
    wallet.unpin("colorer").ok();
    assert!(!wallet.state().is_pinned());

    wallet.appoint("colorer", Some("friend")).refused(Unauthorized);
    chain.send("ann", EAST, "ben", 1).swap("ann", "colorer").refused(Unauthorized);
    chain.transfer("ann", "ben", 1).swap("ann", "colorer").refused("OwnerMismatch");
    wallet.appoint("ann", None).ok();
    wallet.pin("colorer", BLUE).refused(Unauthorized);
    net.audit();
}

#[test]
fn the_admin_appoints_a_colorer_for_a_programs_wallet_and_never_for_a_persons() {
    let net = with_surplus();
    let pool = Wallet::associated(&net, pda("pool"));
    pool.receive(100);
    pool.pin("admin", RED).refused(Unauthorized);
    pool.appoint("admin", Some("first")).ok();
    pool.pin("first", RED).ok();
    pool.appoint("admin", Some("second")).ok();
    pool.pin("first", GREEN).refused(Unauthorized);
    pool.pin("second", GREEN).ok();
    assert_eq!(net[PRIMARY].holding(pda("pool")), (GREEN, 100));

    Wallet::associated(&net, "ben").appoint("admin", Some("first")).refused(OwnerHasChosen);
    net.audit();
}

#[test]
fn any_choice_by_a_program_ends_the_say_of_the_admin_and_of_its_colorer() {
    let net = Network::new();
    for choice in ["pin", "unpin", "appoint", "appoint nobody"] {
        let (owner, pool) = (pda(choice), Wallet::associated(&net, pda(choice)));
        pool.appoint("admin", Some("appointee")).ok();
        let chosen = match choice {
            "pin" => pool.pin(owner, BLUE),
            "unpin" => pool.unpin(owner),
            "appoint" => pool.appoint(owner, Some("own")),
            _ => pool.appoint(owner, None),
        };
        let event: ColorerChanged = chosen.ok().event();
        assert_eq!(event.colorer, (choice == "appoint").then(|| key("own")));
        pool.pin("appointee", RED).refused(Unauthorized);
        pool.appoint("admin", Some("appointee")).refused(OwnerHasChosen);
    }
}

#[test]
fn a_change_of_owner_leaves_nothing_of_the_old_owners_control() {
    let net = with_surplus();
    let wallet = Wallet::transferable(&net, "old");
    wallet.receive(10);
    wallet.appoint("old", Some("colorer")).then(wallet.pin("old", RED)).ok();
    wallet.give_away("old", "new");
    for former in ["old", "colorer"] {
        wallet.pin(former, GREEN).refused(Unauthorized);
        wallet.unpin(former).refused(Unauthorized);
        wallet.appoint(former, Some("colorer")).refused(Unauthorized);
        let close = wallet.chain.at.close_tag(key(former), &wallet.state().tag.unwrap());
        wallet.chain.tx([close]).refused(Unauthorized);
    }
    assert_eq!((wallet.state().color(), wallet.state().is_pinned()), (Some(RED), false));
    wallet.receive(11);
    assert_eq!(wallet.state().color(), Some(BLUE));
    wallet.pin("new", GREEN).ok();
    wallet.pin("colorer", RED).refused(Unauthorized);
    net.audit();
}

#[test]
fn an_account_made_again_for_another_owner_keeps_no_pin_and_no_colorer() {
    let net = with_surplus();
    let wallet = Wallet::transferable(&net, "old");
    wallet.appoint("old", Some("colorer")).then(wallet.pin("old", RED)).ok();
    close_account(wallet.chain, wallet.address, "old").ok();
    let wallet = Wallet::transferable(&net, "new");
    wallet.pin("colorer", RED).refused(Unauthorized);
    wallet.receive(1);
    assert_eq!(wallet.state().color(), Some(BLUE));
}

#[test]
fn a_wallet_given_to_a_program_cannot_be_captured_and_the_admin_may_appoint_for_it() {
    let net = with_surplus();
    let wallet = Wallet::transferable(&net, "old");
    wallet.receive(10);
    wallet.pin("old", RED).ok();
    wallet.give_away("old", pda("pool"));
    wallet.receive(500);
    assert_eq!((wallet.state().color(), wallet.state().is_pinned()), (Some(RED), true));
    wallet.appoint("admin", Some("appointee")).ok();
    wallet.pin("appointee", GREEN).ok();
    net.audit();
}
