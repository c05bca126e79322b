use std::cell::RefMut;

use anchor_lang::prelude::*;
use anchor_lang::solana_program::program::invoke;
use anchor_spl::associated_token::{self, AssociatedToken, Create};
use anchor_spl::token_2022::{self, Token2022};
use colortrace_core::packet::{Body, TransferBody};
use colortrace_core::{coloring, ColorId, Moment};
use solana_sha256_hasher::hashv;
use spl_memo_interface::instruction::build_memo;

use crate::errors::{difference, refusal, sum, ColorTraceError};
use crate::pda::{borrow_as, Funder};
use crate::state::{Credit, Deltas, Deployment, Pending, Registry, Route, Tag, Theta};
use crate::token::{self, WalletAccount};

/// The recipient of a transfer packet. What it lacks is opened on the way, as a transaction with
/// five signatures has no room for further instructions.
#[derive(Accounts)]
pub struct Payout<'info> {
    /// CHECK: `apply` checks that the deployment names it.
    #[account(mut)]
    pub mint: UncheckedAccount<'info>,
    #[account(mut, has_one = mint @ ColorTraceError::WrongDeployment)]
    pub theta: AccountLoader<'info, Theta>,
    /// CHECK: `apply` checks that the packet names it.
    pub recipient: UncheckedAccount<'info>,
    /// CHECK: `apply` checks that it is the recipient's associated token account.
    #[account(mut)]
    pub wallet: UncheckedAccount<'info>,
    /// CHECK: checked, or created at its derived address, by `Tag::ensure`.
    #[account(mut)]
    pub tag: UncheckedAccount<'info>,
    /// CHECK: checked, or created at its derived address, by `Registry::ensure`.
    #[account(mut)]
    pub color_delta: UncheckedAccount<'info>,
    /// CHECK: found by its contents, if tokens change color. A shared ledger goes here.
    #[account(mut)]
    pub wallet_color: UncheckedAccount<'info>,
    pub token_program: Program<'info, Token2022>,
    pub associated_token_program: Program<'info, AssociatedToken>,
    /// CHECK: its address. A packet with a memo needs it.
    #[account(address = spl_memo_interface::v3::ID @ ColorTraceError::WrongAddress)]
    pub memo_program: Option<UncheckedAccount<'info>>,
}

/// The accounts that a delivery and a release both bring to a payout.
pub(crate) struct Arrival<'a, 'info> {
    pub payer: &'a AccountInfo<'info>,
    pub deployment: &'a AccountLoader<'info, Deployment>,
    pub route: &'a AccountLoader<'info, Route>,
    pub system_program: &'a AccountInfo<'info>,
    pub memo: &'a str,
}

impl<'info> Payout<'info> {
    /// TransferReceive, for as much as the rate limit allows. A frozen wallet's tokens stay unpaid.
    pub(crate) fn apply(&self, arrival: Arrival<'_, 'info>, pending: &mut Pending) -> Result<()> {
        let (mint, clock) = (self.mint.key(), Clock::get()?);
        let moment = arrival.deployment.load()?.moment_at(&clock);
        let mut route = arrival.route.load_mut()?;
        require_keys_eq!(mint, route.mint, ColorTraceError::WrongDeployment);
        let admitted =
            route.admit(&mut pending.throttled, clock.unix_timestamp).map_err(refusal)?;
        drop(route);
        let Body::Transfer(TransferBody { recipient, color, amount, surplus }) = admitted else {
            return err!(ColorTraceError::WrongHeldPacket);
        };
        require_keys_eq!(self.recipient.key(), recipient.0.into(), ColorTraceError::WrongAddress);
        require!(self.is_associated(), ColorTraceError::WrongAddress);
        let due = sum(pending.unpaid, amount)?;
        if due == 0 {
            return Ok(());
        }

        // The color's announcement may still be on its way.
        let deployment = arrival.deployment.load()?;
        let ledger = std::slice::from_ref(self.wallet_color.as_ref());
        let registry = Registry::new(&deployment, Funder(arrival.payer), ledger)?;
        let (has_place, house) =
            (registry.ensure(&self.color_delta, color)?, deployment.house.color);
        drop(deployment);
        let wallet = self.open_wallet(&arrival)?;
        let mut theta = self.theta.load_mut()?;
        let mut colors = Deltas::new(mint, [self.color_delta.as_ref(), &self.wallet_color]);
        coloring::transfer_receive(&mut colors, &mut theta.delta, moment, color, amount, surplus)
            .map_err(refusal)?;
        let frozen = self.tag()?.frozen.is_set();
        let unpaid = if frozen { due } else { 0 };
        theta.unpaid = sum(difference(theta.unpaid, pending.unpaid)?, unpaid)?;
        pending.unpaid = unpaid;
        if frozen {
            return Ok(());
        }
        let paid_in = coloring::payable_color(&mut colors, moment, (color, has_place), house, due);
        self.credit(&wallet, moment, paid_in.map_err(refusal)?, due)?;
        // Made here, so that no relayer can leave it out.
        if !arrival.memo.is_empty() {
            let program = self.memo_program.as_ref().ok_or(ErrorCode::AccountNotEnoughKeys)?;
            invoke(&build_memo(program.key, arrival.memo.as_bytes(), &[]), &[])?;
        }
        token::mint_to(arrival.deployment, &self.mint, &self.wallet, due)
    }

    /// Deriving the address takes 1,500 units for each bump. But only the associated token account
    /// program can have made a token account at the hash of its seeds, and only at the right bump.
    fn is_associated(&self) -> bool {
        /// Enough for all but one address in 65,536.
        const QUICK_BUMPS: usize = 16;
        let seeds = [self.recipient.key, &token_2022::ID, self.mint.key].map(|key| key.as_ref());
        let is_its_hash = |bump: u8| {
            let ([a, b, c], program) = (seeds, associated_token::ID);
            let hash = hashv(&[a, b, c, &[bump], program.as_ref(), b"ProgramDerivedAddress"]);
            hash.to_bytes() == self.wallet.key.to_bytes()
        };
        let exists = *self.wallet.owner == token_2022::ID;
        (exists && (0..=u8::MAX).rev().take(QUICK_BUMPS).any(is_its_hash))
            || Pubkey::find_program_address(&seeds, &associated_token::ID).0 == *self.wallet.key
    }

    fn open_wallet(&self, arrival: &Arrival<'_, 'info>) -> Result<WalletAccount> {
        if self.wallet.data_is_empty() {
            let accounts = Create {
                payer: arrival.payer.clone(),
                associated_token: self.wallet.to_account_info(),
                authority: self.recipient.to_account_info(),
                mint: self.mint.to_account_info(),
                system_program: arrival.system_program.clone(),
                token_program: self.token_program.to_account_info(),
            };
            associated_token::create(CpiContext::new(associated_token::ID, accounts))?;
        }
        let wallet = WalletAccount::read(&self.wallet)?;
        let deployment = arrival.deployment.load()?;
        Tag::ensure(&self.tag, Funder(arrival.payer), self.wallet.key(), &wallet, &deployment)?;
        Ok(wallet)
    }

    fn credit(
        &self,
        wallet: &WalletAccount,
        moment: Moment,
        color: ColorId,
        amount: u64,
    ) -> Result<()> {
        let credit = Credit {
            owner: wallet.owner,
            balance: wallet.amount,
            color,
            amount,
            color_account: &self.color_delta,
            wallet_color_account: &self.wallet_color,
        };
        self.tag()?.credit(moment, credit)
    }

    fn tag(&self) -> Result<RefMut<'_, Tag>> {
        borrow_as(&self.tag).ok_or_else(|| ColorTraceError::WrongTag.into())
    }
}
