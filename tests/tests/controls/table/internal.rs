//! What only the vault or Token-2022 may call. The client has no builders for these.

use anchor_lang::{InstructionData, ToAccountMetas};
use anchor_spl::token_2022;
use colortrace_client::token::instructions::RemintArgs;
use colortrace_client::token::{self, accounts, instruction};
use colortrace_client::{Instruction, Pubkey, SIGNED_BEFORE};
use colortrace_core::packet::{Body, Packet};
use colortrace_core::{ColorId, ColorName};
use colortrace_tests::{deficits, key, Tx, BLUE, EAST, RED};
use solana_sdk_ids::system_program;

use super::{row, Guard, Row, Stage};

fn direct(accounts: impl ToAccountMetas, data: impl InstructionData) -> Instruction {
    let accounts = accounts.to_account_metas(None);
    Instruction { program_id: token::ID, accounts, data: data.data() }
}

pub fn rows() -> Vec<Row> {
    vec![
        row("execute", Guard::Transfer, &[], |s, authority| {
            let (from, to) = (s.primary().wallet(s.who("owner")), s.primary().wallet("ann"));
            s.call(|at| {
                let accounts = accounts::Execute {
                    source: from.address,
                    mint: at.mint,
                    destination: to.address,
                    authority,
                    deployment: at.deployment(),
                    source_tag: from.tag_address,
                    destination_tag: to.tag_address,
                    source_color: from.color_account(),
                    destination_color: to.color_account(),
                };
                direct(accounts, instruction::Execute { amount: 1 })
            })
        }),
        row("issue", Guard::Vault, &[], |s, vault| {
            let wallet = s.primary().wallet("ann");
            s.call(|at| {
                let accounts = accounts::Issue {
                    vault,
                    deployment: at.deployment(),
                    mint: at.mint,
                    wallet: wallet.address,
                    tag: wallet.tag_address,
                    color_delta: at.color_delta(BLUE),
                    wallet_color: wallet.color_account(),
                    token_program: token_2022::ID,
                };
                direct(accounts, instruction::Issue { color: BLUE, amount: 1 })
            })
        }),
        row("burn_redeemed", Guard::Vault, &[], |s, vault| {
            let wallet = s.primary().wallet("ann");
            s.call(|at| {
                let debit = accounts::Debit {
                    holder: key("ann"),
                    mint: at.mint,
                    wallet: wallet.address,
                    tag: wallet.tag_address,
                    wallet_color: wallet.color_account(),
                    token_program: token_2022::ID,
                };
                let (deployment, redeemed) = (at.deployment(), at.color_delta(ColorId::REDEEMED));
                let accounts = accounts::BurnRedeemed { vault, deployment, debit, redeemed };
                direct(accounts, instruction::BurnRedeemed { amount: 1 })
            })
        }),
        row("add_color", Guard::Vault, &[], |s, vault| {
            let (color, name) = (ColorId(4), ColorName::new("gold").unwrap());
            s.call(|at| {
                let accounts = accounts::AddColor {
                    payer: key("payer"),
                    vault,
                    deployment: at.deployment(),
                    color_delta: at.color_delta(color),
                    system_program: system_program::ID,
                };
                direct(accounts, instruction::AddColor { color, name })
            })
        }),
        row("take_remint", Guard::Vault, &[], |s, vault| {
            let deficits = deficits(&[(RED, 10)]);
            let args = RemintArgs { color: BLUE, deficits, allow_partial: false, max_fee: 0 };
            let reminter = accounts::Reminter {
                caller: key("ann"),
                fee_source: None,
                fee_destination: None,
                fee_mint: None,
                fee_token_program: None,
            };
            s.call(|at| {
                let accounts =
                    accounts::TakeRemint { vault, deployment: at.deployment(), reminter };
                direct(accounts, instruction::TakeRemint { args })
            })
        }),
        row("read_meters", Guard::Vault, &[], |s, vault| {
            s.call(|at| {
                let accounts = accounts::ReadMeters { vault, deployment: at.deployment() };
                direct(accounts, instruction::ReadMeters { colors: vec![BLUE] })
            })
        }),
        row("land_remint", Guard::Vault, &[], |s, vault| land(s, vault, &s.in_flight.remint)),
        row("land_report", Guard::Vault, &[], |s, vault| land(s, vault, &s.report)),
        row("take_held_remint", Guard::Vault, &[], |s, vault| {
            let sequence = s.held.remint.sequence;
            s.call(|at| {
                let hold = accounts::Hold {
                    deployment: at.deployment(),
                    route: at.route(EAST),
                    held: at.held(EAST, sequence),
                    inbox: at.inbox(EAST, sequence),
                    held_payer: key("payer"),
                };
                direct(accounts::TakeHeldRemint { vault, hold }, instruction::TakeHeldRemint {})
            })
        }),
    ]
}

/// With true signatures. If it passed, the packet would be spent and never reach the vault.
fn land(stage: &Stage, vault: Pubkey, packet: &Packet) -> Tx {
    let (at, sequence) = (&stage.primary().at, packet.sequence);
    let landing = accounts::Landing {
        payer: key("payer"),
        deployment: at.deployment(),
        route: at.route(EAST),
        inbox: at.inbox(EAST, sequence),
        held: at.held(EAST, sequence),
        proof: SIGNED_BEFORE,
        system_program: system_program::ID,
    };
    let accounts = accounts::LandForVault { vault, landing };
    let land = match packet.body.clone() {
        Body::Remint(remint) => direct(accounts, instruction::LandRemint { sequence, remint }),
        Body::Report(report) => direct(accounts, instruction::LandReport { sequence, report }),
        body => panic!("{body:?} is not for the vault"),
    };
    stage.net.deliver(packet).edit(|call| *call = land)
}
