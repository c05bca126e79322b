//! A deployed program's bytes, whose strings tell what it can do.

use solana_sdk_ids::bpf_loader_upgradeable;

use colortrace_client::{Client, Pubkey, Result};

/// `None` if there is no such program.
pub(super) async fn text(client: &Client, id: Pubkey) -> Result<Option<String>> {
    let program = client.account(id).await?.filter(|program| program.executable);
    let holder = match program {
        Some(program) if program.owner == bpf_loader_upgradeable::ID => {
            client.account(Pubkey::find_program_address(&[id.as_ref()], &program.owner).0).await?
        }
        program => program,
    };
    Ok(holder.map(|account| String::from_utf8_lossy(&account.data).into_owned()))
}
