//! Whether a chain's Token-2022 can hold our mint.

use colortrace_client::token::state::Layout;
use spl_token_2022_interface::ID;

use super::bytecode;
use colortrace_client::{Client, Error, Result};

/// By default a mint has a permissioned burn. Without this check, a chain that lacks it refuses
/// only `initialize`, as an "invalid instruction", after other chains have been changed.
pub(super) async fn check(client: &Client, layout: Layout) -> Result<()> {
    let fault = match bytecode::text(client, ID).await? {
        None => format!("Token-2022 is not at {ID}"),
        Some(bytecode) if !layout.holder_burn && lacks_permissioned_burn(&bytecode) => {
            "its Token-2022 is older than version 11, and has no permissioned burn".into()
        }
        Some(_) => return Ok(()),
    };
    Err(Error::Invalid(format!(
        "{fault}: use a cluster with Token-2022 11 or later, or start solana-test-validator with \
         `--reset --bpf-program {ID} spl_token_2022-11.0.0.so`, as docs/guides/deploying.md shows, \
         or set `holder_burn = true` under `[layout]`"
    )))
}

/// The bytecode holds the name of each instruction, for its log. That is better evidence than the
/// version in its security.txt, where 10 calls itself 7, and unlike a simulation it needs no SOL.
/// A build that logs no names is not judged, so that this can never shut out a later version.
fn lacks_permissioned_burn(text: &str) -> bool {
    !text.contains("PermissionedBurn") && text.contains("Instruction: InitializeMint2")
}
