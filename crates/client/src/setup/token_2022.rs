//! Whether a chain's Token-2022 can hold our mint.

use solana_sdk_ids::bpf_loader_upgradeable;
use spl_token_2022_interface::ID;

use crate::{Client, Error, Pubkey, Result};

/// A deployment's mint has a permissioned burn. Without this check, a chain that lacks it refuses
/// only `initialize`, as an "invalid instruction", after other chains have been changed.
pub(super) async fn check(client: &Client) -> Result<()> {
    let fault = match bytecode(client).await? {
        None => format!("Token-2022 is not at {ID}"),
        Some(bytecode) if lacks_permissioned_burn(&bytecode) => {
            "its Token-2022 is older than version 11, and has no permissioned burn".into()
        }
        Some(_) => return Ok(()),
    };
    Err(Error::Invalid(format!(
        "{fault}: use a cluster with Token-2022 11 or later, or start solana-test-validator with \
         `--reset --bpf-program {ID} spl_token_2022-11.0.0.so`, as docs/deploying.md shows"
    )))
}

async fn bytecode(client: &Client) -> Result<Option<Vec<u8>>> {
    let program = client.account(ID).await?.filter(|program| program.executable);
    let holder = match program {
        Some(program) if program.owner == bpf_loader_upgradeable::ID => {
            client.account(Pubkey::find_program_address(&[ID.as_ref()], &program.owner).0).await?
        }
        program => program,
    };
    Ok(holder.map(|account| account.data))
}

/// The bytecode holds the name of each instruction, for its log. That is better evidence than the
/// version in its security.txt, where 10 calls itself 7, and unlike a simulation it needs no SOL.
/// A build that logs no names is not judged, so that this can never shut out a later version.
fn lacks_permissioned_burn(bytecode: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytecode);
    !text.contains("PermissionedBurn") && text.contains("Instruction: InitializeMint2")
}
