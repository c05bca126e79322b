use anchor_lang::prelude::*;
use colortrace_core::packet::Body;

use super::departure::*;
use crate::errors::ColorTraceError;
use crate::instructions::remint::*;

#[derive(Accounts)]
pub struct SendRemint<'info> {
    pub departure: Departure<'info>,
    pub reminter: Reminter<'info>,
}

impl SendRemint<'_> {
    pub(crate) fn run(
        &self,
        color_accounts: &[AccountInfo],
        args: RemintArgs,
        max_delivery_fee: u64,
    ) -> Result<()> {
        let deployment = self.departure.deployment.load()?;
        let destination = self.departure.route.load()?.chain;
        require_eq!(destination, deployment.primary_chain, ColorTraceError::NotPrimary);
        let remint = self.reminter.remint(&deployment, color_accounts, args)?;
        let postage = Postage::of(&deployment, self.reminter.caller.key(), max_delivery_fee);
        self.departure.send((Body::Remint(remint), String::new()), postage, &Clock::get()?)
    }
}
