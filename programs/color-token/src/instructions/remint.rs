//! RemintSend, which is the same whether a packet or the vault takes the result.

use anchor_lang::prelude::*;
use anchor_spl::token_interface::{self, Mint, TokenAccount, TokenInterface, TransferChecked};
use colortrace_core::packet::RemintBody;
use colortrace_core::synchronization::{remint_send, Fill};
use colortrace_core::{ColorId, Deficit, Scale};

use crate::errors::{refusal, ColorTraceError};
use crate::events::Reminted;
use crate::state::{Deltas, Deployment, Settings};

#[derive(AnchorSerialize, AnchorDeserialize, Clone, Debug, PartialEq, Eq)]
pub struct RemintArgs {
    pub color: ColorId,
    pub deficits: Vec<Deficit>,
    /// Take what can be reminted now, even if that is less than the list.
    pub allow_partial: bool,
    /// The most that the caller will pay, in our units.
    pub max_fee: u64,
}

/// The caller, and the accounts for its fee. A free remint needs none of those.
#[derive(Accounts)]
pub struct Reminter<'info> {
    pub caller: Signer<'info>,
    /// CHECK: the fee token's program checks that the caller may spend from it.
    #[account(mut)]
    pub fee_source: Option<UncheckedAccount<'info>>,
    #[account(mut)]
    pub fee_destination: Option<Box<InterfaceAccount<'info, TokenAccount>>>,
    pub fee_mint: Option<Box<InterfaceAccount<'info, Mint>>>,
    pub fee_token_program: Option<Interface<'info, TokenInterface>>,
}

impl Reminter<'_> {
    pub(crate) fn remint(
        &self,
        deployment: &Deployment,
        color_accounts: &[AccountInfo],
        args: RemintArgs,
    ) -> Result<RemintBody> {
        let (mint, color) = (deployment.mint, args.color);
        let fill = if args.allow_partial { Fill::Partial } else { Fill::Exact };
        let mut colors = Deltas::new(mint, color_accounts);
        let deficits = remint_send(&mut colors, deployment.moment()?, color, &args.deficits, fill)
            .map_err(refusal)?;
        for listed in deficits.iter().map(|deficit| deficit.color).chain([color]) {
            require!(colors.is_announced(listed), ColorTraceError::ColorNotAnnounced);
        }
        let caller = deployment.settings.caller(self.caller.key);
        let fee = Deficit::total(&deficits)
            .and_then(|total| deployment.settings.remint_fee(caller, color, total))
            .map_err(refusal)?;
        require_gte!(args.max_fee, fee, ColorTraceError::FeeAboveCap);
        if fee > 0 {
            self.pay(&deployment.settings, fee)?;
        }
        emit!(Reminted { mint, color, deficits: deficits.clone(), fee });
        Ok(RemintBody { color, deficits })
    }

    fn pay(&self, settings: &Settings, fee: u64) -> Result<()> {
        let (Some(source), Some(destination), Some(mint), Some(program)) =
            (&self.fee_source, &self.fee_destination, &self.fee_mint, &self.fee_token_program)
        else {
            return err!(ColorTraceError::WrongFeeAccount);
        };
        require_keys_eq!(mint.key(), settings.fee_mint, ColorTraceError::WrongFeeAccount);
        require_keys_eq!(destination.owner, settings.treasury, ColorTraceError::WrongFeeAccount);
        let scale = Scale::new(mint.decimals).map_err(|_| ColorTraceError::TooManyDecimals)?;
        let accounts = TransferChecked {
            from: source.to_account_info(),
            mint: mint.to_account_info(),
            to: destination.to_account_info(),
            authority: self.caller.to_account_info(),
        };
        let units = scale.to_theirs(fee).map_err(refusal)?;
        token_interface::transfer_checked(
            CpiContext::new(program.key(), accounts),
            units,
            mint.decimals,
        )
    }
}
