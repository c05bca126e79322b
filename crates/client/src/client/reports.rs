//! Telling the vault what meters show.

use colortrace_core::ColorId;

use crate::{Client, Instruction, Pubkey, Result};

impl Client {
    /// Reports up to 8 colors on the primary chain. Elsewhere it sends a packet with up to 3, whose
    /// delivery `payer` prepays unless it is the keeper.
    pub async fn report(&self, payer: Pubkey, colors: &[ColorId]) -> Result<Vec<Instruction>> {
        let deployment = self.deployment().await?;
        if deployment.is_primary() {
            return Ok(vec![self.at.report(payer, &deployment, colors)]);
        }
        let route = self.route(deployment.primary_chain).await?;
        Ok(vec![self.at.send_report(payer, &deployment, &route, colors)])
    }
}
