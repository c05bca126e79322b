//! A transfer that names nothing that moves, and wallets that need no tag.

use anchor_lang::{InstructionData, ToAccountMetas};
use anchor_spl::token_2022;
use colortrace_client::token::instructions::InitializeArgs;
use colortrace_client::token::state::{Layout, SharedLedger};
use colortrace_client::ColorTraceError::*;
use colortrace_client::{AccountMeta, Instruction, Pubkey};
use colortrace_core::packet::{AnnounceBody, Body, SyncBody};
use colortrace_core::{ColorId, ColorName};
use colortrace_tests::*;
use solana_sdk_ids::system_program;
use spl_token_2022_interface::instruction as spl;

use crate::{create_token_account, transfer_body};

/// Ann holds 1,000 red and Ben 1,000 green. The house color is blue.
fn network(layout: Layout) -> Network {
    let net = Network::with(Setup { chains: 2, ..Setup::default().on(layout) });
    net[PRIMARY].mint("ann", RED, 1_000).ok();
    net[PRIMARY].mint("ben", GREEN, 1_000).ok();
    net
}

/// The hook's accounts for transfers among these token accounts. They follow from addresses alone.
fn hook_accounts(Chain { at, .. }: &Chain, wallets: &[Pubkey]) -> Vec<AccountMeta> {
    let written = wallets.iter().map(|&wallet| at.tag(wallet)).chain([at.ledger()]);
    let read = [at.programs.token, at.deployment()].map(|it| AccountMeta::new_readonly(it, false));
    written.map(|address| AccountMeta::new(address, false)).chain(read).collect()
}

/// Built without reading anything.
fn blind_transfer(chain: &Chain, owner: &str, [from, to]: [Pubkey; 2], amount: u64) -> Tx {
    let (mint, owner) = (chain.at.mint, key(owner));
    let mut transfer =
        spl::transfer_checked(&token_2022::ID, &from, &mint, &to, &owner, &[], amount, 6).unwrap();
    transfer.accounts.extend(hook_accounts(chain, &[from, to]));
    chain.tx([transfer])
}

fn pay(chain: &Chain, from: &str, to: &str, amount: u64) -> Tx {
    blind_transfer(chain, from, [from, to].map(|owner| chain.at.wallet(key(owner))), amount)
}

#[test]
fn a_wallet_with_no_tag_is_paid_pays_sends_and_redeems_in_the_house_color() {
    let net = network(SHARED);
    let chain = &net[PRIMARY];
    chain.stock_transfer("ann", "cho", 100).ok();
    chain.stock_transfer("cho", "dev", 30).ok();
    assert_eq!([chain.holding("cho"), chain.holding("dev")], [(HOUSE, 70), (HOUSE, 30)]);
    assert_eq!([HOUSE, RED].map(|color| chain.delta(color)), [100, -100]);

    net.deliver(&chain.send("cho", EAST, "cho", 20).ok().packet()).ok();
    chain.redeem("cho", 10).ok();
    pay(chain, "cho", "ben", 5).ok();
    assert_eq!((net[EAST].holding("cho"), net.usdc.balance("cho")), ((HOUSE, 20), 10));
    assert_eq!([chain.holding("cho"), chain.holding("ben")], [(HOUSE, 35), (GREEN, 1_005)]);
    assert!(["cho", "dev"]
        .iter()
        .all(|&owner| net.bank.account(chain.wallet(owner).tag_address).is_none()));
    net.converge();
    assert_eq!([HOUSE, RED, GREEN].map(|color| chain.attribution(color).mint), [85, 900, 1_005]);
}

#[test]
fn opening_keeps_the_house_color_and_our_client_opens_first() {
    let net = network(SHARED);
    let chain = &net[PRIMARY];
    chain.transfer("ann", "dev", 10).ok();
    assert_eq!(chain.holding("dev"), (RED, 10));
    chain.stock_transfer("ann", "cho", 100).ok();
    chain.transfer("ben", "cho", 100).ok();
    assert_eq!((chain.wallet("cho").is_open(), chain.holding("cho")), (true, (HOUSE, 200)));
    chain.transfer("ben", "cho", 201).ok();
    assert_eq!(chain.holding("cho"), (HOUSE, 401));
    chain.unpin("cho").ok();
    chain.transfer("ben", "cho", 402).ok();
    assert_eq!(chain.holding("cho"), (GREEN, 803));

    net.deliver(&chain.send("ann", EAST, "ann", 50).ok().packet()).ok();
    net[EAST].stock_transfer("ann", "eve", 40).ok();
    net.deliver(&chain.send("ben", EAST, "eve", 1).ok().packet()).ok();
    assert_eq!(net[EAST].holding("eve"), (HOUSE, 41));
    net.converge();
}

#[test]
fn no_tag_can_be_hidden_or_closed_to_change_the_color_of_a_balance() {
    let net = network(SHARED);
    let (chain, ann) = (&net[PRIMARY], net[PRIMARY].wallet("ann"));
    let (empty, close) =
        (chain.wallet("nobody").tag_address, chain.at.close_tag(key("ann"), &ann.tag.unwrap()));
    for theft in [chain.send("ann", EAST, "ann", 1), chain.redeem("ann", 1)] {
        theft.swap(ann.tag_address, empty).refused(WrongTag);
    }
    pay(chain, "ann", "ben", 1).swap(ann.tag_address, empty).refused_somehow();
    chain.tx([close.clone()]).refused(WalletNotEmpty);

    // Tokens that leave and come back around the close are recolored as any others are.
    pay(chain, "ann", "ben", 1_000)
        .then(chain.tx([close]))
        .then(pay(chain, "ben", "ann", 400))
        .ok();
    assert_eq!(chain.holding("ann"), (HOUSE, 400));
    assert_eq!([HOUSE, RED, GREEN].map(|color| chain.ledger(color).circulation), [400, 0, 1_600]);
    net.audit();
}

#[test]
fn a_wallet_with_no_tag_changes_hands_is_made_again_and_stays_frozen() {
    let net = network(SHARED);
    let (chain, program) = (&net[PRIMARY], &token_2022::ID);
    let (own, till) = (chain.at.wallet(key("ann")), key("till"));
    let create = |owner| create_token_account(chain, "till", chain.at.mint, owner);
    let close =
        chain.tx([spl::close_account(program, &till, &key("payer"), &key("dev"), &[]).unwrap()]);
    create("cho").then(blind_transfer(chain, "ann", [own, till], 60)).ok();
    let handover = spl::set_authority(
        program,
        &till,
        Some(&key("dev")),
        spl::AuthorityType::AccountOwner,
        &key("cho"),
        &[],
    );
    chain.tx([handover.unwrap()]).then(blind_transfer(chain, "dev", [till, own], 60)).ok();
    close.ok();
    create("dev").then(blind_transfer(chain, "ann", [own, till], 7)).ok();
    assert_eq!(chain.ledger(HOUSE).circulation, 7);

    let freeze = |frozen| {
        chain.tx([
            chain.at.open_tag(key("payer"), till),
            chain.at.set_frozen(key("compliance"), till, frozen),
        ])
    };
    freeze(true).ok();
    blind_transfer(chain, "dev", [till, own], 7).refused("AccountFrozen");
    freeze(false).then(blind_transfer(chain, "dev", [till, own], 7)).then(freeze(true)).ok();
    close.ok();
    create("dev").ok();
    blind_transfer(chain, "ann", [own, till], 1).refused(WalletFrozen);
    assert_eq!(chain.ledger(HOUSE).circulation, 0);
    net.audit();
}

#[test]
fn every_hop_of_one_transaction_may_recolor() {
    for layout in [PER_COLOR, SHARED] {
        let net = network(layout);
        let chain = &net[PRIMARY];
        for (owner, color) in [("cho", BLUE), ("dev", GREEN), ("eve", BLUE)] {
            chain.mint(owner, color, 10).ok();
        }
        // These name today's six accounts, as they were before the first hop.
        let hops = [("ann", "cho"), ("cho", "dev"), ("dev", "eve")];
        let route = hops
            .map(|(from, to)| chain.transfer(from, to, 500))
            .into_iter()
            .reduce(Tx::then)
            .unwrap();
        if layout == PER_COLOR {
            assert_eq!(route.refused_somehow().reason(), "ColorChanged");
            continue;
        }
        route.ok();
        assert_eq!(
            ["cho", "dev", "eve"].map(|owner| chain.holding(owner)),
            [(RED, 10), (RED, 10), (RED, 510)]
        );
        net.converge();
    }
}

#[test]
fn a_transfer_lands_after_both_wallets_have_changed_color_twice() {
    let net = network(SHARED);
    let (chain, early) = (&net[PRIMARY], net[PRIMARY].transfer("ann", "ben", 100));
    for [ann, ben] in [[GREEN, RED], [BLUE, GREEN]] {
        chain.pin("ann", ann).then(chain.pin("ben", ben)).ok();
    }
    early.ok();
    assert_eq!([BLUE, RED, GREEN].map(|color| chain.ledger(color).circulation), [900, 0, 1_100]);
}

#[test]
fn a_default_anchor_pool_creates_its_account_and_swaps_both_ways() {
    let call = |accounts: Vec<AccountMeta>, data: Vec<u8>| Instruction {
        program_id: caller::ID,
        accounts,
        data,
    };
    let derive = |seed: &[u8]| Pubkey::find_program_address(&[seed], &caller::ID).0;
    let (pool, system_program) = (derive(caller::POOL_SEED), system_program::ID);
    let open = |mint: Pubkey, token_program| {
        let (payer, reserve) = (key("payer"), derive(mint.as_ref()));
        let accounts = caller::accounts::OpenReserve {
            payer,
            pool,
            mint,
            reserve,
            token_program,
            system_program,
        };
        call(accounts.to_account_metas(None), caller::instruction::OpenReserve {}.data())
    };
    let permissioned = network(SHARED);
    permissioned
        .bank
        .tx([open(permissioned[PRIMARY].at.mint, token_2022::ID)])
        .refused("InvalidAccountData");

    let net = network(STOCK);
    let (chain, usdc) = (&net[PRIMARY], &net.usdc);
    let ours = (chain.at.mint, chain.at.wallet(key("ann")), token_2022::ID);
    let theirs = (usdc.mint, usdc.account("ann"), usdc.program);
    chain.tx([ours, theirs].map(|(mint, _, program)| open(mint, program))).ok();
    usdc.give("cho", 500);
    usdc.pay("cho", derive(usdc.mint.as_ref()), 500).ok();
    let swap = |sides: [(Pubkey, Pubkey, Pubkey); 2], amount| {
        let [sold, bought] = sides.map(|(mint, wallet, token_program)| caller::accounts::Side {
            mint,
            wallet,
            reserve: derive(mint.as_ref()),
            token_program,
        });
        let mut accounts = caller::accounts::Swap { trader: key("ann"), pool, sold, bought }
            .to_account_metas(None);
        accounts.extend(hook_accounts(chain, &[ours.1, derive(ours.0.as_ref())]));
        call(accounts, caller::instruction::Swap { amount }.data())
    };
    chain.tx([swap([ours, theirs], 300), swap([theirs, ours], 100)]).ok();
    assert_eq!((chain.holding("ann"), usdc.balance("ann")), ((RED, 800), 200));
    net.converge();
    assert_eq!([HOUSE, RED].map(|color| chain.attribution(color).mint), [200, 800]);
}

#[test]
fn the_house_color_is_required_and_never_changes() {
    let net = network(SHARED);
    let (chain, next, payer) = (&net[PRIMARY], net.next_chain(), key("payer"));
    for color in [RED, ColorId::REDEEMED] {
        chain.tx([chain.at.set_house_color(payer, key("admin"), color)]).refused(HouseIsFixed);
    }
    let initialize = |layout, house| {
        let args = net.setup.initialize_args(next.id);
        next.tx([next
            .at
            .initialize(payer, InitializeArgs { layout, house: ColorId(house), ..args })])
    };
    initialize(SHARED, 0).refused(InvalidSetting);
    initialize(PER_COLOR, 1).refused(InvalidSetting);
    initialize(SHARED, SharedLedger::MAX_COLORS + 1).refused(TooManyColors);
}

#[test]
fn a_packet_in_a_far_off_color_lands_and_takes_no_room() {
    let net = network(SHARED);
    let (east, size) = (&net[EAST], || net.bank.account(net[EAST].at.ledger()).unwrap().data.len());
    let (before, mut numbers) = (size(), 100..);
    let mut land =
        |body| drop(net.deliver(&net.forge(PRIMARY, EAST, numbers.next().unwrap(), body)).ok());
    let name = ColorName::new("far").unwrap();
    land(Body::Announce(AnnounceBody { color: ColorId(1_025), name }));
    for color in [36, 1_024, 1_025, u32::MAX].map(ColorId) {
        land(transfer_body("eve", color, 10, 4));
        land(Body::Sync(SyncBody { deficits: deficits(&[(color, 1)]) }));
        assert_eq!((east.delta(color), east.ledger(color).circulation), (-7, 0));
    }
    assert_eq!((size(), east.holding("eve"), east.delta(HOUSE)), (before, (HOUSE, 40), 40));
    east.pin("eve", ColorId(1_025)).refused(TooManyColors);
    east.stock_transfer("eve", "dev", 40).ok();

    // Its ledger moves in when its announcement comes after all.
    land(Body::Announce(AnnounceBody { color: ColorId(36), name }));
    east.pin("dev", ColorId(36)).ok();
    assert_eq!((size(), east.delta(ColorId(36))), (SharedLedger::space(5), 33));
}

#[test]
fn a_packet_that_overtakes_an_announcement_keeps_its_color_and_must_bring_the_ledger() {
    let net = network(SHARED);
    let (primary, east, gold) = (&net[PRIMARY], &net[EAST], ColorId(4));
    net.register_color().ok();
    let announcement = net.deliver(&primary.announce(EAST, gold).ok().packet());
    primary.pin("ann", gold).ok();
    let delivery = net.deliver(&primary.send("ann", EAST, "cho", 30).ok().packet());
    for without in [&announcement, &delivery] {
        without.clone().swap(east.at.ledger(), key("elsewhere")).refused(MissingColor);
    }
    delivery.ok();
    east.pin("cho", gold).refused(ColorNotAnnounced);
    announcement.ok();
    assert_eq!((east.holding("cho"), east.delta(gold)), ((gold, 30), 30));
    net.converge();
}
