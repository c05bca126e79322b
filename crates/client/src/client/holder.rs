//! What holders do. Each builder opens the accounts that it pays into, at `payer`'s cost.

use anchor_spl::associated_token::get_associated_token_address_with_program_id as associated;
use anchor_spl::associated_token::spl_associated_token_account::instruction::create_associated_token_account_idempotent;
use color_vault::state::Collateral;
use colortrace_core::packet::validate_memo;
use colortrace_core::{ChainId, ColorId};

use crate::{Client, Error, Instruction, Pubkey, Result, Spender, WalletState};

impl Client {
    /// Pays the associated token account of `recipient`.
    pub async fn transfer(
        &self,
        payer: Pubkey,
        from: Spender,
        recipient: Pubkey,
        amount: u64,
    ) -> Result<Vec<Instruction>> {
        let wallets = self.wallets_at(&[from.token_account, self.at.wallet(recipient)]).await?;
        let [source, destination] = wallets[..] else {
            return Err(Error::invalid("a wallet is missing"));
        };
        let (mut instructions, destination) = self.open(payer, recipient, destination).await?;
        instructions.push(self.at.transfer(from.authority, &opened(source)?, &destination, amount));
        Ok(instructions)
    }

    /// Sends to the owner `recipient` on another chain. Only `review_send` can check it there.
    pub async fn send(
        &self,
        payer: Pubkey,
        from: Spender,
        chain: ChainId,
        recipient: Pubkey,
        amount: u64,
    ) -> Result<Vec<Instruction>> {
        self.send_with_memo(payer, from, chain, (recipient, ""), amount).await
    }

    /// As `send`, with a memo of up to 32 bytes that the recipient's transaction shows.
    pub async fn send_with_memo(
        &self,
        payer: Pubkey,
        from: Spender,
        chain: ChainId,
        (recipient, memo): (Pubkey, &str),
        amount: u64,
    ) -> Result<Vec<Instruction>> {
        validate_memo(memo)?;
        let (wallet, route, ()) = futures::try_join!(
            self.wallet_at(from.token_account),
            self.route(chain),
            self.check_recipient(recipient)
        )?;
        let wallet = opened(wallet)?;
        let to = (recipient, memo);
        Ok(vec![self.at.send_with_memo(payer, from.authority, &wallet, &route, to, amount)])
    }

    /// Mints to `recipient`, against the depositor's associated account of the collateral.
    pub async fn mint(
        &self,
        payer: Pubkey,
        depositor: Pubkey,
        collateral_mint: Pubkey,
        recipient: Pubkey,
        color: ColorId,
        amount: u64,
    ) -> Result<Vec<Instruction>> {
        let (wallet, collateral, losses) = futures::try_join!(
            self.wallet(recipient),
            self.collateral(collateral_mint),
            self.booking_losses(collateral_mint)
        )?;
        let (mut instructions, wallet) = self.open(payer, recipient, wallet).await?;
        let source = collateral_account(depositor, &collateral);
        instructions.extend(losses);
        instructions.push(self.at.mint_tokens(source, &collateral, &wallet, color, amount));
        Ok(instructions)
    }

    /// Redeems to the signer's associated account of the collateral.
    pub async fn redeem(
        &self,
        payer: Pubkey,
        from: Spender,
        collateral_mint: Pubkey,
        amount: u64,
        min_payout: u64,
    ) -> Result<Vec<Instruction>> {
        let wallet = opened(self.wallet_at(from.token_account).await?)?;
        let redeem =
            self.paying_out(payer, from.authority, collateral_mint, |collateral, destination| {
                self.at.redeem(from.authority, &wallet, collateral, destination, amount, min_payout)
            });
        let (losses, redeem) = futures::try_join!(self.booking_losses(collateral_mint), redeem)?;
        Ok([losses, redeem].concat())
    }

    /// Pins an owner's associated token account.
    pub async fn pin(
        &self,
        payer: Pubkey,
        owner: Pubkey,
        color: ColorId,
    ) -> Result<Vec<Instruction>> {
        let wallet = self.wallet(owner).await?;
        let (mut instructions, wallet) = self.open(payer, owner, wallet).await?;
        instructions.push(self.at.pin(owner, &wallet, color));
        Ok(instructions)
    }

    /// What opens the wallet, if anything, and the wallet that the next instruction will find.
    pub(super) async fn open(
        &self,
        payer: Pubkey,
        owner: Pubkey,
        wallet: WalletState,
    ) -> Result<(Vec<Instruction>, WalletState)> {
        // Anyone can open a wallet for any address, so an open one proves nothing of its owner.
        let (housed, ()) =
            futures::try_join!(self.housed(owner, &wallet), self.check_recipient(owner))?;
        if wallet.is_open() && housed.is_none() {
            return Ok((Vec::new(), wallet));
        }
        Ok((self.at.open_wallet(payer, owner).into(), housed.unwrap_or(wallet)))
    }

    /// Creates `owner`'s associated account of a token, if it does not exist.
    pub(super) async fn open_associated(
        &self,
        payer: Pubkey,
        owner: Pubkey,
        mint: Pubkey,
        program: Pubkey,
    ) -> Result<Vec<Instruction>> {
        if self.has_associated(owner, mint, program).await? {
            return Ok(Vec::new());
        }
        Ok(vec![create_associated_token_account_idempotent(&payer, &owner, &mint, &program)])
    }

    pub(super) async fn paying_out(
        &self,
        payer: Pubkey,
        recipient: Pubkey,
        mint: Pubkey,
        build: impl FnOnce(&Collateral, Pubkey) -> Instruction,
    ) -> Result<Vec<Instruction>> {
        let collateral = self.collateral(mint).await?;
        let mut instructions =
            self.open_associated(payer, recipient, mint, collateral.token_program).await?;
        instructions
            .push(build(&collateral, collateral_account(recipient, &collateral).token_account));
        Ok(instructions)
    }
}

fn opened(wallet: WalletState) -> Result<WalletState> {
    let missing = Error::NotFound { kind: "wallet with tokens", address: wallet.address };
    wallet.can_pay().then_some(wallet).ok_or(missing)
}

pub(super) fn collateral_account(owner: Pubkey, collateral: &Collateral) -> Spender {
    let token_account = associated(&owner, &collateral.collateral_mint, &collateral.token_program);
    Spender { authority: owner, token_account }
}
