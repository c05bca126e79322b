//! The shape of the regulated dollars. The command line's tests use this file too.

use anchor_spl::token_2022;
use colortrace_client::{Instruction, Pubkey};
use spl_token_2022_interface::extension::*;
use spl_token_2022_interface::instruction::*;

/// Each with the instruction that sets it up.
pub fn regulated_extensions(
    mint: &Pubkey,
    issuer: &Pubkey,
    fee_bps: u16,
) -> Vec<(ExtensionType, Instruction)> {
    let (program, owner) = (&token_2022::ID, Some(*issuer));
    let extensions = [
        (
            ExtensionType::MintCloseAuthority,
            initialize_mint_close_authority(program, mint, Some(issuer)),
        ),
        (ExtensionType::PermanentDelegate, initialize_permanent_delegate(program, mint, issuer)),
        (
            ExtensionType::TransferFeeConfig,
            transfer_fee::instruction::initialize_transfer_fee_config(
                program,
                mint,
                Some(issuer),
                Some(issuer),
                fee_bps,
                0,
            ),
        ),
        (
            ExtensionType::ConfidentialTransferMint,
            confidential_transfer::instruction::initialize_mint(program, mint, owner, false, None),
        ),
        (
            ExtensionType::ConfidentialTransferFeeConfig,
            confidential_transfer_fee::instruction::initialize_confidential_transfer_fee_config(
                program,
                mint,
                owner,
                &Default::default(),
            ),
        ),
        (
            ExtensionType::TransferHook,
            transfer_hook::instruction::initialize(program, mint, owner, None),
        ),
        (
            ExtensionType::MetadataPointer,
            metadata_pointer::instruction::initialize(program, mint, owner, Some(*mint)),
        ),
    ];
    extensions.into_iter().map(|(extension, setup)| (extension, setup.unwrap())).collect()
}
