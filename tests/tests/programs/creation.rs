//! Who may create a deployment, and who may create tokens.

use anchor_lang::error::ErrorCode;
use anchor_lang::{InstructionData, ToAccountMetas};
use anchor_spl::token_2022::ID as TOKEN_2022;
use colortrace_client::token::instructions::RemintArgs;
use colortrace_client::token::{self, accounts, instruction};
use colortrace_client::ColorTraceError::*;
use colortrace_client::{Addresses, Instruction, Programs, Pubkey};
use colortrace_core::packet::Body;
use colortrace_core::{ColorId, ColorName};
use colortrace_tests::*;
use solana_sdk_ids::{system_program, sysvar};
use spl_token_2022_interface::error::TokenError;
use spl_token_2022_interface::instruction::mint_to;

use crate::calls::VAULT_ONLY;
use crate::world::World;
use crate::{two_holders, two_holders_on};

fn initialize(net: &Network, mint: Pubkey) -> Tx {
    let at = Addresses::new(Programs::default(), mint);
    net.bank.tx([at.initialize(key("payer"), net.setup.initialize_args(PRIMARY))])
}

fn call(accounts: impl ToAccountMetas, data: impl InstructionData) -> Instruction {
    Instruction {
        program_id: token::ID,
        accounts: accounts.to_account_metas(None),
        data: data.data(),
    }
}

fn issue(chain: &Chain, vault: Pubkey) -> Instruction {
    let (at, wallet) = (chain.at, chain.wallet("ann"));
    let accounts = accounts::Issue {
        vault,
        deployment: at.deployment(),
        mint: at.mint,
        wallet: wallet.address,
        tag: wallet.tag_address,
        color_delta: at.color_delta(BLUE),
        wallet_color: wallet.color_account(),
        token_program: TOKEN_2022,
    };
    call(accounts, instruction::Issue { color: BLUE, amount: 1 })
}

/// In the order of `VAULT_ONLY`, each as the vault would make it.
fn vault_calls(world: &World, vault: Pubkey) -> [Instruction; VAULT_ONLY.len()] {
    let (chain, payer, system_program) = (&world.net[PRIMARY], key("payer"), system_program::ID);
    let (at, wallet) = (chain.at, chain.wallet("ann"));
    let (deployment, route, inbox) = (at.deployment(), at.route(EAST), at.inbox(EAST, 0));
    let (color, name) = (ColorId(9), ColorName::new("gold").unwrap());
    let color_delta = at.color_delta(color);
    let held = at.held(EAST, world.held[2].sequence);
    let hold = accounts::Hold { deployment, route, held, inbox, held_payer: payer };
    let sequence = world.in_flight[2].sequence;
    let Body::Remint(remint) = world.in_flight[2].body.clone() else { unreachable!() };
    let (held, proof) = (at.held(EAST, sequence), sysvar::instructions::ID);
    let Body::Report(report) = world.report.body.clone() else { unreachable!() };
    let land = || accounts::LandForVault {
        vault,
        landing: accounts::Landing { payer, deployment, route, inbox, held, proof, system_program },
    };
    let debit = accounts::Debit {
        holder: key("ann"),
        mint: at.mint,
        wallet: wallet.address,
        tag: wallet.tag_address,
        wallet_color: wallet.color_account(),
        token_program: TOKEN_2022,
    };
    let reminter = accounts::Reminter {
        caller: payer,
        fee_source: None,
        fee_destination: None,
        fee_mint: None,
        fee_token_program: None,
    };
    let args = RemintArgs {
        color: RED,
        deficits: deficits(&[(BLUE, 1)]),
        allow_partial: false,
        max_fee: 9,
    };
    let redeemed = at.color_delta(ColorId::REDEEMED);
    [
        call(
            accounts::AddColor { payer, vault, deployment, color_delta, system_program },
            instruction::AddColor { color, name },
        ),
        call(
            accounts::BurnRedeemed { vault, deployment, debit, redeemed },
            instruction::BurnRedeemed { amount: 1 },
        ),
        issue(chain, vault),
        call(land(), instruction::LandRemint { sequence, remint }),
        call(land(), instruction::LandReport { sequence, report }),
        call(
            accounts::ReadMeters { vault, deployment },
            instruction::ReadMeters { colors: vec![BLUE] },
        ),
        call(accounts::TakeHeldRemint { vault, hold }, instruction::TakeHeldRemint {}),
        call(
            accounts::TakeRemint { vault, deployment, reminter },
            instruction::TakeRemint { args },
        ),
    ]
}

#[test]
fn nobody_but_the_mints_creator_initializes_a_deployment() {
    let net = two_holders();
    let mint = key("new-mint");
    initialize(&net, mint).unsigned_by(mint).refused(ErrorCode::AccountNotSigner);
    // Eve's own key does not open the addresses of somebody else's mint.
    initialize(&net, mint).swap(mint, "eve").refused(ErrorCode::ConstraintSeeds);
    initialize(&net, mint).ok();
}

#[test]
fn neither_a_deployment_nor_an_existing_mint_can_be_initialized_again() {
    let net = two_holders();
    let (chain, admin) = (&net[PRIMARY], key("admin"));
    let existing = Token::create(&net.bank, "existing", TOKEN_2022, 6, Vec::new());
    for again in [
        initialize(&net, chain.at.mint),
        initialize(&net, existing.mint),
        chain.tx([chain.at.initialize_vault(key("payer"), admin, net.setup.vault)]),
    ] {
        let refusal = again.refused("Custom");
        assert!(refusal.message.ends_with("already in use"), "{refusal}");
    }
}

#[test]
fn only_a_primary_deployment_has_a_vault() {
    let net = two_holders();
    let (east, next, payer) = (&net[EAST], net.next_chain(), key("payer"));
    east.tx([east.at.initialize_vault(payer, key("admin"), net.setup.vault)]).refused(NotPrimary);
    let [primary, secondary] =
        [PRIMARY, WEST].map(|chain| next.at.initialize(payer, net.setup.initialize_args(chain)));
    for (call, data) in [(&primary, &secondary.data), (&secondary, &primary.data)] {
        next.tx([Instruction { data: data.clone(), ..call.clone() }]).refused(InvalidSetting);
    }
}

#[test]
fn nobody_mints_through_token_2022() {
    let net = two_holders();
    let chain = &net[PRIMARY];
    let (mint, wallet, deployment) =
        (chain.at.mint, chain.wallet("ann").address, chain.at.deployment());
    let signed_by = |authority| chain.tx(mint_to(&TOKEN_2022, &mint, &wallet, &authority, &[], 1));
    for authority in [key("admin"), mint, minter(BLUE)] {
        signed_by(authority).refused(TokenError::OwnerMismatch);
    }
    signed_by(deployment).unsigned_by(deployment).refused("MissingRequiredSignature");
}

#[test]
fn nobody_but_the_vault_issues_tokens_or_makes_its_other_calls() {
    let world = World::new(Bank::start(), "network");
    let (bank, vault) = (&world.net.bank, world.net[PRIMARY].at.vault());
    for impostor in [key("admin"), pda("vault")] {
        for call in vault_calls(&world, impostor) {
            bank.tx([call]).refused(Unauthorized);
        }
    }
    for call in vault_calls(&world, vault) {
        bank.tx([call]).unsigned_by(vault).refused(ErrorCode::AccountNotSigner);
    }
    // Away from the primary the vault's key is zero, which nobody can sign for.
    let (east, zero) = (&world.net[EAST], Pubkey::default());
    east.tx([issue(east, key("admin"))]).refused(Unauthorized);
    east.tx([issue(east, zero)]).unsigned_by(zero).refused(ErrorCode::AccountNotSigner);
}

#[test]
fn another_deployments_vault_cannot_issue_or_redeem_our_tokens() {
    let net = two_holders();
    let other = two_holders_on(net.bank.clone(), "other");
    let (ours, theirs) = (&net[PRIMARY], &other[PRIMARY]);
    let accounts = |chain: &Chain| {
        let wallet = chain.wallet("ann");
        [chain.at.mint, wallet.address, wallet.tag_address, wallet.color_account()]
    };
    for tx in [theirs.mint("ann", BLUE, 10), theirs.redeem("ann", 10)] {
        let pairs = accounts(theirs).into_iter().zip(accounts(ours));
        let tx = pairs.fold(tx, |tx, (theirs, ours)| tx.swap(theirs, ours));
        tx.refused(WrongDeployment);
        tx.swap(theirs.at.deployment(), ours.at.deployment()).refused(WrongDeployment);
    }
}
