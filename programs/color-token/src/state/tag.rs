use std::cell::RefMut;

use anchor_lang::prelude::*;
use colortrace_core::coloring::{Recolor, Wallet};
use colortrace_core::{ColorId, Flag, Moment};

use super::{Deltas, Deployment, House, ACCOUNT_VERSION};
use crate::errors::{refusal, ColorTraceError};
use crate::events::{ColorerChanged, Credited, Pinned, WalletOpened};
use crate::pda::{borrow_as, contents, Funder};
use crate::token::WalletAccount;

/// The color and pin of one token account.
#[account(zero_copy)]
#[derive(Debug)]
pub struct Tag {
    pub version: u8,
    /// The owner has pinned, unpinned or appointed, so the admin may not appoint a colorer.
    pub owner_chose: Flag,
    /// Token-2022 lets an owner close an empty frozen account and make it again, thawed. This
    /// outlasts that, so what is held for the wallet stays held.
    pub frozen: Flag,
    /// `color_account` is the shared ledger, whatever the color.
    pub is_shared: Flag,
    pub padding: [u8; 4],
    /// The account of the wallet's color, which Token-2022 passes to the hook. Before the wallet
    /// has a color it is the tag itself, so that new wallets do not contend for one account.
    pub color_account: Pubkey,
    pub mint: Pubkey,
    pub token_account: Pubkey,
    /// The owner that `wallet`'s pin and `colorer` belong to.
    pub owner: Pubkey,
    /// May pin and unpin for the owner. Zero when there is none.
    pub colorer: Pubkey,
    /// Gets the rent back when the tag closes.
    pub payer: Pubkey,
    pub wallet: Wallet,
    pub reserved: [u8; 16],
}

/// Tokens that have reached, or are about to reach, a wallet.
pub(crate) struct Credit<'a, 'info> {
    pub owner: Pubkey,
    /// The balance before the tokens arrive.
    pub balance: u64,
    pub color: ColorId,
    pub amount: u64,
    /// The accounts of the tokens' color and of the wallet's.
    pub color_account: &'a AccountInfo<'info>,
    pub wallet_color_account: &'a AccountInfo<'info>,
}

impl Tag {
    pub const SEED: &'static [u8] = b"tag";

    pub fn belongs_to(&self, mint: &Pubkey, token_account: &Pubkey) -> bool {
        self.token_account == *token_account && self.mint == *mint
    }

    /// The tag of a token account that has none yet, before `open`. A client can thereby tell
    /// which color's account a payment must name when it opens its recipient on the way.
    pub fn new(address: Pubkey, mint: Pubkey, token_account: Pubkey, payer: Pubkey) -> Self {
        let (version, color_account) = (ACCOUNT_VERSION, address);
        Self { version, color_account, mint, token_account, payer, ..bytemuck::Zeroable::zeroed() }
    }

    /// Fits a new tag to a shared ledger, where a wallet may hold tokens before it has one.
    /// Those are pinned to the house color, and whoever opens the wallet must not lift that.
    pub fn follow_layout(&mut self, deployment: &Deployment, owner: Pubkey, balance: u64) {
        if let Some(ledger) = deployment.ledger() {
            (self.is_shared, self.color_account) = (true.into(), ledger);
            if balance > 0 {
                self.follow_owner(owner);
                (self.wallet.color, self.wallet.pinned) = (deployment.house.color, true.into());
            }
        }
    }

    /// Lends a token account's tag. `None` if the account is empty and the deployment lets wallets
    /// do without, so then the caller must know that the address is right. `name` is for errors.
    #[inline(always)]
    pub(crate) fn optional<'a>(
        account: &'a AccountInfo,
        name: &str,
        deployment: &Deployment,
        token_account: &Pubkey,
    ) -> Result<Option<RefMut<'a, Self>>> {
        let refusal = |code: ErrorCode| Error::from(code).with_account_name(name);
        if *account.owner != crate::ID {
            let may_lack = deployment.shared_ledger.is_set() && account.data_is_empty();
            return if may_lack {
                Ok(None)
            } else {
                Err(refusal(ErrorCode::AccountOwnedByWrongProgram))
            };
        }
        let tag = contents::<Self>(account)
            .ok_or_else(|| refusal(ErrorCode::AccountDiscriminatorMismatch))?;
        require!(tag.belongs_to(&deployment.mint, token_account), ColorTraceError::WrongTag);
        Ok(Some(tag))
    }

    /// Notes where the wallet's color is kept, after it has changed.
    pub(crate) fn point_at(&mut self, color_account: &AccountInfo) {
        if !self.is_shared.is_set() {
            self.color_account = color_account.key();
        }
    }

    /// What opening does to a tag. Returns whether the wallet took the house color.
    pub fn open(&mut self, owner: Pubkey, house: House) -> bool {
        self.follow_owner(owner);
        let is_housed = self.wallet.take_house_color(house.color);
        if is_housed {
            self.color_account = house.color_account;
        }
        is_housed
    }

    /// Creates a token account's tag unless it exists, and opens it.
    pub(crate) fn ensure<'info>(
        account: &AccountInfo<'info>,
        funder: Funder<'_, 'info>,
        token_account: Pubkey,
        wallet: &WalletAccount,
        deployment: &Deployment,
    ) -> Result<()> {
        let (WalletAccount { mint, owner, amount, .. }, house) = (*wallet, deployment.house);
        let mut tag = match borrow_as::<Self>(account) {
            Some(existing) => existing,
            None => {
                let seeds = [Self::SEED, mint.as_ref(), token_account.as_ref()];
                let mut tag = funder.create_zeroed::<Self>(account, &seeds)?;
                *tag = Self::new(account.key(), mint, token_account, funder.0.key());
                tag.follow_layout(deployment, owner, amount);
                emit!(WalletOpened { mint, wallet: token_account, owner });
                tag
            }
        };
        require!(tag.belongs_to(&mint, &token_account), ColorTraceError::WrongTag);
        if tag.open(owner, house) {
            let (color, recolor) = (house.color, Recolor::default());
            emit!(Pinned { mint, wallet: token_account, color, recolor });
        }
        Ok(())
    }

    /// Drops the choices of an earlier owner. The hook does not run when a token account changes
    /// hands or is made again, so every use of a tag calls this first.
    pub(crate) fn follow_owner(&mut self, owner: Pubkey) {
        if self.owner == owner {
            return;
        }
        self.owner = owner;
        self.colorer = Pubkey::default();
        self.owner_chose = false.into();
        self.wallet.pinned = false.into();
        self.wallet.pins_on_credit = (!owner.is_on_curve()).into();
    }

    /// The owner's first choice ends the term of a colorer that the admin appointed.
    pub(crate) fn record_owners_choice(&mut self) {
        if !self.owner_chose.is_set() && self.colorer != Pubkey::default() {
            self.colorer = Pubkey::default();
            emit!(ColorerChanged { mint: self.mint, wallet: self.token_account, colorer: None });
        }
        self.owner_chose = true.into();
    }

    /// Whether `credit` would accept tokens of `color`, and change nothing.
    pub(crate) fn is_unchanged_by(&self, owner: &Pubkey, color: ColorId) -> bool {
        self.wallet.is_unchanged_by(color) && self.owner == *owner && !self.frozen.is_set()
    }

    pub(crate) fn credit(&mut self, moment: Moment, credit: Credit) -> Result<()> {
        require!(!self.frozen.is_set(), ColorTraceError::WalletFrozen);
        let Credit { owner, balance, color, amount, color_account, wallet_color_account } = credit;
        self.follow_owner(owner);
        let mut colors = Deltas::new(self.mint, [color_account, wallet_color_account]);
        let recolor =
            self.wallet.credit(&mut colors, moment, balance, color, amount).map_err(refusal)?;
        if self.wallet.color == color {
            self.point_at(color_account);
        }
        emit!(Credited { mint: self.mint, wallet: self.token_account, color, amount, recolor });
        Ok(())
    }
}
