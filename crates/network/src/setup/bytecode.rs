//! A deployed program: its bytes, whose strings tell what it can do, and who may replace them.

use solana_sdk_ids::bpf_loader_upgradeable;

use colortrace_client::{Account, Client, Pubkey, Result};

/// `None` if there is no such program.
pub(super) async fn text(client: &Client, id: Pubkey) -> Result<Option<String>> {
    let holder = holder(client, id).await?;
    Ok(holder.map(|account| String::from_utf8_lossy(&account.data).into_owned()))
}

/// `None` if the program can never change.
pub(crate) async fn upgrade_authority(client: &Client, id: Pubkey) -> Result<Option<Pubkey>> {
    let holder = holder(client, id).await?.filter(|it| it.owner == bpf_loader_upgradeable::ID);
    // The loader's account starts with its kind, and the slot of the last upgrade.
    let head = |it: Account| bincode::deserialize::<(u32, u64, Option<[u8; 32]>)>(&it.data).ok();
    Ok(holder.and_then(head).and_then(|(.., authority)| authority).map(Pubkey::from))
}

async fn holder(client: &Client, id: Pubkey) -> Result<Option<Account>> {
    match client.account(id).await?.filter(|program| program.executable) {
        Some(program) if program.owner == bpf_loader_upgradeable::ID => {
            client.account(Pubkey::find_program_address(&[id.as_ref()], &program.owner).0).await
        }
        program => Ok(program),
    }
}
