//! `colortrace revalue`.

use anyhow::Result;
use colortrace_host::Exit;

use crate::holders::tokens::AtVault;
use crate::shared::Context;

pub async fn run(context: &Context, vault: AtVault) -> Result<Exit> {
    let sender = vault.signing.sender(context, None, None)?;
    let collateral = vault.collateral(context, &sender).await?;
    let revalue = sender.chain.client.at.revalue(&collateral);
    sender.run_one(format!("revalue reserve {}", collateral.reserve), revalue).await
}
