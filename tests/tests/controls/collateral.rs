//! Several collateral tokens: their decimals, caps and extensions.

use anchor_spl::{token, token_2022};
use colortrace_client::vault::events::{Minted, Redeemed};
use colortrace_client::ColorTraceError::*;
use colortrace_client::Pubkey;
use colortrace_tests::{key, Bank, Network, Now, Setup, Token, AT_PAR, BLUE, PRIMARY};
use spl_token_2022_interface::extension::{
    default_account_state, interest_bearing_mint, metadata_pointer, pausable, scaled_ui_amount,
    transfer_fee, transfer_hook, ExtensionType,
};
use spl_token_2022_interface::instruction::{
    initialize_mint_close_authority, initialize_non_transferable_mint,
    initialize_permanent_delegate,
};
use spl_token_2022_interface::state::AccountState;

fn one_chain() -> Setup {
    Setup { chains: 1, colors: 1, ..Setup::default() }
}

fn add(net: &Network, name: &str, program: Pubkey, decimals: u8, cap: u64) -> Token {
    let token = Token::create(&net.bank, name, program, decimals, Vec::new());
    net[PRIMARY].add_collateral(&token, cap, AT_PAR).ok();
    token
}

fn reserve(net: &Network, token: &Token) -> u64 {
    token.balance_at(net[PRIMARY].at.reserve(token.mint))
}

#[test]
fn every_number_of_decimals_under_either_token_program_is_exact_and_leaves_dust_with_the_user() {
    // What 2.345678 mints and 1.234567 redeems, with 0 to 6 decimals or more.
    let minted = [2_000_000, 2_300_000, 2_340_000, 2_345_000, 2_345_600, 2_345_670, 2_345_678];
    let redeemed = [1_000_000, 1_200_000, 1_230_000, 1_234_000, 1_234_500, 1_234_560, 1_234_567];
    let cases: Vec<_> = (0..=18u8).flat_map(|n| [(token::ID, n), (token_2022::ID, n)]).collect();
    let bank = Bank::start();
    for (index, cases) in cases.chunks(7).enumerate() {
        let net = Network::on(bank.clone(), &format!("network-{index}"), one_chain());
        for &(program, decimals) in cases {
            let name = format!("{program}-{decimals}");
            let (token, owner) =
                (add(&net, &name, program, decimals, u64::MAX), key(&format!("holder of {name}")));
            let units = |ours: u64| {
                u64::try_from(u128::from(ours) * 10u128.pow(decimals.into()) / 1_000_000).unwrap()
            };
            let column = usize::from(decimals.min(6));
            let (minted, redeemed) = (minted[column], redeemed[column]);
            token.give(owner, units(3_000_000));

            let event: Minted =
                net[PRIMARY].mint_against(&token, owner, BLUE, 2_345_678).ok().event();
            assert_eq!((event.amount, event.collateral_mint), (minted, token.mint));
            assert_eq!(
                (net[PRIMARY].balance(owner), reserve(&net, &token)),
                (minted, units(minted))
            );

            let event: Redeemed = net[PRIMARY].redeem_for(&token, owner, 1_234_567).ok().event();
            assert_eq!((event.amount, event.fee), (redeemed, 0));
            let kept = minted - redeemed;
            assert_eq!((net[PRIMARY].balance(owner), reserve(&net, &token)), (kept, units(kept)));
            assert_eq!(token.balance(owner), units(3_000_000 - kept));
        }
        let report = net.audit();
        assert_eq!(report.collateral, report.supply);
    }
}

#[test]
fn a_coarse_collateral_refuses_dust_and_charges_its_fee_only_on_what_it_pays() {
    let net = Network::with(one_chain());
    let (chain, whole) = (&net[PRIMARY], add(&net, "whole", token::ID, 0, u64::MAX));
    chain.configure_vault(|vault| vault.redeem_fee_bps = 10).ok();
    whole.give("ann", 10);
    chain.mint_against(&whole, "ann", BLUE, 999_999).refused(AmountTooSmall);
    chain.mint_against(&whole, "ann", BLUE, 10_000_000).ok();
    chain.redeem_for(&whole, "ann", 1_000_000).refused(AmountTooSmall);

    // 9 tokens are 99.9% of 9.009009009..., and the burn rounds up.
    chain.redeem_for(&whole, "ann", 10_000_000).ok();
    assert_eq!((whole.balance("ann"), chain.balance("ann")), (9, 990_990));
    assert_eq!(chain.vault().issuer_owed, 9_010);
    net.audit();
}

#[test]
fn a_fine_collateral_counts_no_fraction_of_a_unit_and_refuses_what_it_cannot_count() {
    let net = Network::with(one_chain());
    let (chain, fine) = (&net[PRIMARY], add(&net, "fine", token_2022::ID, 18, u64::MAX));
    fine.give("ann", u64::MAX);
    chain.mint_against(&fine, "ann", BLUE, 18_446_745).refused(Overflow);
    chain.mint_against(&fine, "ann", BLUE, 18_446_744).ok();

    let collateral = chain.client.collateral(fine.mint).now();
    fine.pay("ann", collateral.reserve, fine.balance("ann")).ok();
    chain.tx([chain.at.sweep(key("funder"), &collateral)]).refused(ZeroAmount);
    assert_eq!(net.audit().collateral, 18_446_744);
}

#[test]
fn each_collateral_has_its_own_cap_which_never_stops_a_redemption() {
    let net = Network::with(one_chain());
    let (chain, capped) = (&net[PRIMARY], add(&net, "capped", token::ID, 9, 100));
    let set_cap = |cap| chain.tx([chain.at.set_collateral_cap(key("admin"), capped.mint, cap)]);
    let mint = |amount| chain.mint_against(&capped, "ann", BLUE, amount);
    capped.give("ann", 1_000_000);
    // A gift to the reserve cannot use up the cap.
    capped.pay("ann", chain.at.reserve(capped.mint), 500_000).ok();
    mint(101).refused(CollateralCapReached);
    mint(100).ok();
    mint(1).refused(CollateralCapReached);
    chain.mint("ann", BLUE, 500).ok();
    chain.redeem_for(&capped, "ann", 30).ok();
    mint(30).ok();

    set_cap(0).ok();
    mint(1).refused(CollateralCapReached);
    chain.redeem_for(&capped, "ann", 101).refused(InsufficientCollateral);
    chain.redeem_for(&capped, "ann", 100).ok();
    set_cap(200).ok();
    mint(200).ok();
    net.audit();
}

#[test]
fn one_collateral_cannot_stand_in_for_another() {
    let net = Network::with(one_chain());
    let (chain, usdc) = (&net[PRIMARY], net.usdc.mint);
    let capped = add(&net, "capped", token::ID, 6, 0);
    capped.give("ann", 10);
    let mint = chain.mint_against(&capped, "ann", BLUE, 10);
    let mint = mint.swap(chain.at.collateral(capped.mint), chain.at.collateral(usdc));
    mint.refused(WrongAddress);
    mint.clone().swap(capped.mint, usdc).refused(WrongAddress);
    mint.swap(chain.at.reserve(capped.mint), chain.at.reserve(usdc)).refused(WrongAddress);
}

#[test]
fn a_vault_takes_eight_collaterals_of_at_most_18_decimals() {
    let net = Network::with(one_chain());
    let create = |name, decimals| Token::create(&net.bank, name, token::ID, decimals, Vec::new());
    net[PRIMARY].add_collateral(&create("too fine", 19), 1, AT_PAR).refused(TooManyDecimals);
    for index in 2..=8 {
        add(&net, &format!("collateral-{index}"), token::ID, 6, 1);
    }
    net[PRIMARY].add_collateral(&create("ninth", 6), 1, AT_PAR).refused(TooManyCollaterals);
}

#[test]
fn an_extension_that_would_break_the_accounting_is_refused_by_name() {
    use ExtensionType::*;
    let net = Network::with(one_chain());
    let (program, issuer) = (&token_2022::ID, key("token-issuer"));
    let unsupported = CollateralHasUnsupportedExtension;
    for (extension, error) in [
        (TransferFeeConfig, CollateralHasTransferFee),
        (TransferHook, CollateralHasTransferHook),
        (PermanentDelegate, CollateralHasPermanentDelegate),
        (InterestBearingConfig, CollateralIsRebasing),
        (ScaledUiAmount, CollateralIsRebasing),
        (NonTransferable, unsupported),
        (MintCloseAuthority, unsupported),
        (DefaultAccountState, unsupported),
    ] {
        let name = format!("{extension:?}");
        let mint = &key(&name);
        // Each is switched off for now, but its authority could switch it on.
        let setup = match extension {
            TransferFeeConfig => transfer_fee::instruction::initialize_transfer_fee_config(
                program,
                mint,
                Some(&issuer),
                None,
                0,
                0,
            ),
            TransferHook => {
                transfer_hook::instruction::initialize(program, mint, Some(issuer), None)
            }
            PermanentDelegate => initialize_permanent_delegate(program, mint, &issuer),
            InterestBearingConfig => {
                interest_bearing_mint::instruction::initialize(program, mint, Some(issuer), 0)
            }
            ScaledUiAmount => {
                scaled_ui_amount::instruction::initialize(program, mint, Some(issuer), 1.0)
            }
            NonTransferable => initialize_non_transferable_mint(program, mint),
            MintCloseAuthority => initialize_mint_close_authority(program, mint, Some(&issuer)),
            _ => default_account_state::instruction::initialize_default_account_state(
                program,
                mint,
                &AccountState::Initialized,
            ),
        };
        // A harmless extension comes first, so that the check has to read on.
        let pointer = metadata_pointer::instruction::initialize(program, mint, None, Some(*mint));
        let extensions = vec![(MetadataPointer, pointer.unwrap()), (extension, setup.unwrap())];
        let token = Token::create(&net.bank, &name, *program, 6, extensions);
        let refusal = net[PRIMARY].add_collateral(&token, 1, AT_PAR).refused(error);
        assert!(refusal.message.ends_with(&name), "{refusal}");
    }
    let at = net[PRIMARY].at;
    let our_own = at.add_collateral(key("payer"), key("admin"), at.mint, *program, 1, AT_PAR);
    net.bank.tx([our_own]).refused(CollateralHasTransferHook);
}

#[test]
fn extensions_that_leave_balances_alone_are_accepted() {
    let net = Network::with(one_chain());
    let (program, mint, issuer) = (&token_2022::ID, &key("modern"), key("token-issuer"));
    let pointer = metadata_pointer::instruction::initialize(program, mint, None, Some(*mint));
    let pausable = pausable::instruction::initialize(program, mint, &issuer);
    let extensions = vec![
        (ExtensionType::MetadataPointer, pointer.unwrap()),
        (ExtensionType::Pausable, pausable.unwrap()),
    ];
    let token = Token::create(&net.bank, "modern", *program, 6, extensions);
    net[PRIMARY].add_collateral(&token, 100, AT_PAR).ok();
    token.give("ann", 100);
    net[PRIMARY].mint_against(&token, "ann", BLUE, 100).ok();
    net[PRIMARY].redeem_for(&token, "ann", 40).ok();
    assert_eq!((token.balance("ann"), reserve(&net, &token)), (40, 60));
    net.audit();
}
