//! Tokens cannot move, or be destroyed, behind the colors' back.

use anchor_lang::error::ErrorCode;
use anchor_lang::{InstructionData, ToAccountMetas};
use anchor_spl::token_2022::ID as TOKEN_2022;
use colortrace_client::ColorTraceError::*;
use colortrace_client::{token, AccountMeta, Instruction, Pubkey};
use colortrace_tests::{key, pda, Chain, Token, Tx, BLUE, EAST, PRIMARY, RED};
use spl_token_2022_interface::error::TokenError;
use spl_token_2022_interface::extension::transfer_hook::{self, TransferHookAccount};
use spl_token_2022_interface::extension::{
    permissioned_burn, BaseStateWithExtensionsMut, ExtensionType, StateWithExtensionsMut,
};
use spl_token_2022_interface::instruction::{self, AuthorityType};
use spl_token_2022_interface::state::Account;

use crate::{deltas, two_holders, two_holders_on};

/// The hook's own instruction, for 10 tokens from Ann to Ben.
fn execute(chain: &Chain) -> Tx {
    let (from, to) = (chain.wallet("ann"), chain.wallet("ben"));
    let accounts = token::accounts::Execute {
        source: from.address,
        mint: chain.at.mint,
        destination: to.address,
        authority: key("ann"),
        deployment: chain.at.deployment(),
        source_tag: from.tag_address,
        destination_tag: to.tag_address,
        source_color: from.color_account(),
        destination_color: to.color_account(),
    };
    let mut accounts = accounts.to_account_metas(None);
    accounts[7].is_writable = true;
    let data = token::instruction::Execute { amount: 10 }.data();
    chain.tx([Instruction { program_id: token::ID, accounts, data }])
}

/// Leaves a token account as the hook of its mint sees it during a transfer.
fn mark_transferring(chain: &Chain, address: Pubkey) {
    let mut account = chain.bank.account(address).unwrap();
    let mut state = StateWithExtensionsMut::<Account>::unpack(&mut account.data).unwrap();
    state.get_extension_mut::<TransferHookAccount>().unwrap().transferring = true.into();
    chain.bank.set_account(address, account);
}

/// A stranger's mint that names our hook. Ann and Ben hold some.
fn hooked_token(chain: &Chain) -> Token {
    let hook =
        transfer_hook::instruction::initialize(&TOKEN_2022, &key("hooked"), None, Some(token::ID));
    let extensions = vec![(ExtensionType::TransferHook, hook.unwrap())];
    let hooked = Token::create(&chain.bank, "hooked", TOKEN_2022, 6, extensions);
    hooked.give("ann", 100);
    hooked.give("ben", 100);
    hooked
}

#[test]
fn the_hook_called_directly_is_refused() {
    let net = two_holders();
    execute(&net[PRIMARY]).refused(NotTransferring);
    execute(&net[PRIMARY]).by_cpi("program").refused(NotTransferring);
}

#[test]
fn the_hook_needs_both_wallets_to_be_in_the_transfer() {
    for owner in ["ann", "ben"] {
        let net = two_holders();
        mark_transferring(&net[PRIMARY], net[PRIMARY].wallet(owner).address);
        execute(&net[PRIMARY]).refused(NotTransferring);
    }
}

#[test]
fn the_hook_reached_through_another_mint_is_refused() {
    let net = two_holders();
    let (chain, hooked) = (&net[PRIMARY], hooked_token(&net[PRIMARY]));
    let (ann, ben) = (chain.wallet("ann").address, chain.wallet("ben").address);
    let through_other_mint = (chain.transfer("ann", "ben", 10).swap(chain.at.mint, hooked.mint))
        .swap(ann, hooked.account("ann"))
        .swap(ben, hooked.account("ben"));
    through_other_mint.refused(ErrorCode::AccountNotEnoughKeys);
}

/// That mint's own hook could call ours while its accounts are marked, with any other accounts.
#[test]
fn the_hook_called_during_a_transfer_of_another_mint_is_refused() {
    let net = two_holders();
    let (chain, hooked) = (&net[PRIMARY], hooked_token(&net[PRIMARY]));
    let [ours, theirs] = [
        ["ann", "ben"].map(|owner| chain.wallet(owner).address),
        ["ann", "ben"].map(|owner| hooked.account(owner)),
    ];
    for account in ours.into_iter().chain(theirs) {
        mark_transferring(chain, account);
    }
    execute(chain).simulate().unwrap();
    let from_theirs = execute(chain).swap(ours[0], theirs[0]);
    from_theirs.refused(WrongDeployment);
    execute(chain).swap(ours[1], theirs[1]).refused(WrongDeployment);
    from_theirs.swap(ours[1], theirs[1]).swap(chain.at.mint, hooked.mint).refused(WrongDeployment);
}

#[test]
fn the_hook_checks_its_accounts_even_if_token_2022_did_not() {
    let net = two_holders();
    let other = two_holders_on(net.bank.clone(), "other");
    let (chain, foreign) = (&net[PRIMARY], &other[PRIMARY]);
    chain.mint("cho", RED, 100).ok();
    for owner in ["ann", "ben"] {
        mark_transferring(chain, chain.wallet(owner).address);
    }
    let honest = execute(chain);
    honest.simulate().unwrap();
    let swap = |old, new| honest.clone().swap(old, new);
    swap(chain.at.deployment(), foreign.at.deployment()).refused(WrongDeployment);
    for (owner, color) in [("ann", BLUE), ("ben", RED)] {
        let (wallet, forged) = (chain.wallet(owner), key("forged"));
        swap(wallet.tag_address, chain.wallet("cho").tag_address).refused(WrongTag);
        swap(wallet.tag_address, foreign.wallet(owner).tag_address).refused(WrongTag);
        swap(wallet.color_account(), foreign.at.color_delta(color)).refused(MissingColor);
        net.bank.store(forged, caller::ID, net.bank.account(wallet.address).unwrap().data);
        swap(wallet.address, forged).refused(ErrorCode::AccountOwnedByWrongProgram);
    }
}

#[test]
fn a_transfer_that_leaves_out_the_hooks_accounts_is_refused() {
    let net = two_holders();
    let transfer = net[PRIMARY].transfer("ann", "ben", 10);
    let without = |missing: &[usize]| {
        transfer.clone().edit(|call| {
            let kept = call.accounts.iter().enumerate().filter(|(at, _)| !missing.contains(at));
            call.accounts = kept.map(|(_, meta)| meta.clone()).collect::<Vec<AccountMeta>>();
        })
    };
    without(&[4, 5, 6, 7, 8, 9]).refused("MissingAccount");
    without(&[4, 5, 6, 7, 9]).refused(ErrorCode::AccountNotEnoughKeys);
    without(&[9]).refused(ErrorCode::AccountNotEnoughKeys);
    for tag_or_color in 4..8 {
        without(&[tag_or_color]).refused("IncorrectAccount");
    }
}

#[test]
fn the_unchecked_transfer_instruction_is_refused() {
    let net = two_holders();
    let data = [&[3], &10u64.to_le_bytes()[..]].concat();
    let unchecked = net[PRIMARY].transfer("ann", "ben", 10).edit(|call| {
        call.accounts.remove(1);
        call.data = data;
    });
    unchecked.refused(TokenError::MintRequiredForTransfer);
}

#[test]
fn a_transfer_to_a_token_account_without_a_tag_is_refused() {
    let net = two_holders();
    let mut transfer = net[PRIMARY].transfer("ann", "cho", 10);
    transfer.draft.instructions.remove(1);
    let refusal = transfer.refused("AccountDataTooSmall");
    assert!(refusal.message.contains("never opened"), "{refusal}");
    assert!(colortrace_client::Error::from(refusal).is_stale());
}

#[test]
fn a_transfer_built_before_a_wallet_changed_color_is_refused() {
    let net = two_holders();
    let chain = &net[PRIMARY];
    let stale = chain.transfer("ann", "ben", 10);
    chain.pin("ben", BLUE).ok();
    chain.pin("ann", RED).ok();
    // The accounts are found by their contents, so two wallets that swapped colors still work.
    stale.ok();
    assert_eq!(deltas(chain), [10, -10]);
    net.register_color().ok();
    chain.pin("ben", colortrace_tests::GREEN).ok();
    stale.refused("IncorrectAccount");
}

#[test]
fn a_holders_own_burn_is_refused() {
    let net = two_holders();
    let chain = &net[PRIMARY];
    chain.transfer("ben", pda("pool"), 10).ok();
    for owner in [key("ann"), pda("pool")] {
        let (wallet, mint) = (&chain.at.wallet(owner), &chain.at.mint);
        let plain = instruction::burn(&TOKEN_2022, wallet, mint, &owner, &[], 1);
        let checked = instruction::burn_checked(&TOKEN_2022, wallet, mint, &owner, &[], 1, 6);
        for burn in [plain, checked] {
            chain.tx(burn).refused(TokenError::InvalidInstruction);
        }
        let permitted_by = |authority: Pubkey| {
            let burn = permissioned_burn::instruction::burn;
            chain.tx(burn(&TOKEN_2022, wallet, mint, &authority, &owner, &[], 1))
        };
        permitted_by(owner).refused("InvalidAccountData");
        let deployment = chain.at.deployment();
        permitted_by(deployment).unsigned_by(deployment).refused("MissingRequiredSignature");
    }
}

/// Token-2022 lets anyone burn from the incinerator's wallet.
#[test]
fn a_stranger_cannot_send_or_redeem_the_incinerators_tokens() {
    let net = two_holders();
    let (chain, incinerator) = (&net[PRIMARY], solana_sdk_ids::incinerator::ID);
    chain.open(incinerator).ok();
    let (own, burned) = (chain.wallet("ann"), chain.wallet(incinerator));
    chain.tx([chain.at.transfer(key("ann"), &own, &burned, 10)]).ok();
    for theft in [chain.redeem("ann", 10), chain.send("ann", EAST, "ann", 10)] {
        (theft.swap(own.address, burned.address).swap(own.tag_address, burned.tag_address))
            .refused(Unauthorized);
    }
}

#[test]
fn not_even_the_admin_can_redirect_the_hook_or_take_an_authority_of_the_mint() {
    let net = two_holders();
    let (chain, admin) = (&net[PRIMARY], key("admin"));
    let mint = &chain.at.mint;
    chain
        .tx(transfer_hook::instruction::update(&TOKEN_2022, mint, &admin, &[], Some(caller::ID)))
        .refused(TokenError::NoAuthorityExists);
    use AuthorityType::*;
    for authority in [MintTokens, FreezeAccount, PermissionedBurn] {
        chain
            .tx(instruction::set_authority(&TOKEN_2022, mint, Some(&admin), authority, &admin, &[]))
            .refused(TokenError::OwnerMismatch);
    }
}
