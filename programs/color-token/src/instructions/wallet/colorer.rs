use anchor_lang::prelude::*;

use super::Coloring;
use crate::errors::ColorTraceError;
use crate::events::ColorerChanged;

impl Coloring<'_> {
    pub(crate) fn set_colorer(&self, colorer: Option<Pubkey>) -> Result<()> {
        let mut tag = self.current_tag()?;
        if self.authority.key() == tag.owner {
            tag.owner_chose = true.into();
        } else {
            // A pool that knows nothing of colors would otherwise keep its first color for good.
            let is_admin = self.deployment.load()?.roles.is_admin(&self.authority);
            require!(is_admin, ColorTraceError::Unauthorized);
            let undecided = !tag.owner_chose.is_set() && !tag.owner.is_on_curve();
            require!(undecided, ColorTraceError::OwnerHasChosen);
        }
        tag.colorer = colorer.unwrap_or_default();
        emit!(ColorerChanged { mint: tag.mint, wallet: tag.token_account, colorer });
        Ok(())
    }
}
