//! Balances, minting, redeeming and paying on one chain.

use anchor_spl::associated_token::get_associated_token_address_with_program_id as associated;
use anyhow::{ensure, Result};
use clap::{Args, Subcommand};
use colortrace_client::amount::{self, tokens};
use colortrace_client::vault::state::Collateral;
use colortrace_client::{with_memo, Pubkey, Spender, WarningKind};
use colortrace_host::exit::bad_input;
use colortrace_host::Exit;
use colortrace_network::{Key, Tokens};
use spl_token_2022_interface::state::Account as TokenAccount;

use crate::holders::balance;
use crate::shared::names::{self, Amount};
use crate::shared::transaction::{OnChain, Sender, Signing};
use crate::shared::Context;

#[derive(Debug, Subcommand)]
pub enum HolderCommand {
    /// Show a wallet's balance, color and SOL on each chain, and its collateral
    Balance {
        /// An owner or a token account [default: the Solana CLI's key]
        wallet: Option<Key>,
        /// Read this chain alone
        #[arg(long, short)]
        chain: Option<String>,
    },
    /// Deposit collateral, and receive its value in tokens of a color
    Mint {
        /// The color, by name or id
        color: String,
        /// How many tokens
        #[arg(allow_negative_numbers = true)]
        amount: Tokens,
        /// Who receives them [default: the signer]
        #[arg(long, value_name = "OWNER")]
        to: Option<Key>,
        #[command(flatten)]
        vault: AtVault,
    },
    /// Burn tokens on the primary chain, and receive collateral less the redeem fee
    Redeem {
        #[command(flatten)]
        spending: Spending,
        /// Refuse to receive less [default: the payout now]. With it, a share of a loss is accepted
        #[arg(long, value_name = "AMOUNT")]
        min_payout: Option<Tokens>,
        #[command(flatten)]
        vault: AtVault,
    },
    /// Pay an owner on the same chain, and open its wallet if need be
    Transfer {
        /// The owner to pay
        recipient: Key,
        #[command(flatten)]
        spending: Spending,
        /// Up to 256 bytes of public text. Some accounts take no payment without one
        #[arg(long, value_name = "TEXT", value_parser = memo)]
        memo: Option<String>,
        #[command(flatten)]
        on: OnChain,
    },
}

/// For an action that moves collateral.
#[derive(Args, Debug)]
pub struct AtVault {
    /// The collateral, by name or mint [default: to pay in, the vault's first; to be paid in, a sound one]
    #[arg(long)]
    collateral: Option<String>,
    #[command(flatten)]
    pub signing: Signing,
}

#[derive(Args, Debug)]
pub struct Spending {
    /// How many tokens, or ALL
    #[arg(allow_negative_numbers = true)]
    amount: Amount,
    /// Spend from this owner or token account, as its owner or delegate [default: the signer]
    #[arg(long, value_name = "WALLET")]
    from: Option<Key>,
}

impl HolderCommand {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        match self {
            Self::Balance { wallet, chain } => balance::run(context, wallet, chain).await,
            Self::Mint { color, amount, to, vault } => {
                let sender = vault.signing.sender(context, None, None)?;
                let (client, signer) = (&sender.chain.client, sender.signer);
                let id = names::color(client, &color).await?;
                let recipient = names::address_or(to.as_ref(), signer)?;
                let mint = vault.deposit(context, &sender, amount.0).await?;
                let build = || client.mint(sender.payer, signer, mint, recipient, id, amount.0);
                let action = format!("mint {amount} {color} to {recipient}");
                let mut review = client.review_mint(signer, recipient, id, amount.0).await;
                for it in
                    review.iter_mut().flatten().filter(|it| it.kind == WarningKind::KeepsColor)
                {
                    it.message += &format!(
                        ". `colortrace wallet pin {color} --wallet {recipient}` pins it, with \
                         --unsigned for a multisig"
                    );
                }
                sender.review(&action, review)?;
                sender.run(action, build).await
            }
            Self::Redeem { spending, min_payout, vault } => {
                let sender = vault.signing.sender(context, None, None)?;
                let client = &sender.chain.client;
                let (from, amount) = spending.resolve(&sender).await?;
                let reserves = client.reserves().await?;
                let mint = vault.payer(context, &sender, amount).await?;
                // An amount that has no quote is left for the program to refuse.
                let payout = reserves.payout(reserves.reserve(mint)?, amount).ok();
                let action = format!("redeem {}", tokens(amount));
                let warning = payout.filter(|_| min_payout.is_none()).and_then(|it| it.warning());
                sender.review(&action, Ok(Vec::from_iter(warning)))?;
                let least = min_payout.map_or(payout.map_or(0, |it| it.worth), |least| least.0);
                let build = || client.redeem(sender.payer, from, mint, amount, least);
                sender.run(action, build).await
            }
            Self::Transfer { recipient, spending, memo, on } => {
                let (sender, recipient) = (on.sender(context)?, names::address(&recipient)?);
                let (from, amount) = spending.resolve(&sender).await?;
                let client = &sender.chain.client;
                let build = || async {
                    let transfer = client.transfer(sender.payer, from, recipient, amount).await?;
                    match &memo {
                        Some(memo) => with_memo(transfer, memo),
                        None => Ok(transfer),
                    }
                };
                let action = format!("transfer {} to {recipient}", tokens(amount));
                sender.review(&action, client.review_transfer(recipient).await)?;
                sender.run(action, build).await
            }
        }
    }
}

fn memo(text: &str) -> colortrace_client::Result<String> {
    with_memo(Vec::new(), text).map(|_| text.into())
}

impl AtVault {
    pub(crate) async fn collateral(
        &self,
        context: &Context,
        sender: &Sender<'_>,
    ) -> Result<Collateral> {
        names::collateral(&context.config, &sender.chain.client, self.collateral.as_deref()).await
    }

    /// The mint of the collateral that pays out about `amount`.
    pub(crate) async fn payer(
        &self,
        context: &Context,
        sender: &Sender<'_>,
        amount: u64,
    ) -> Result<Pubkey> {
        let reserves = sender.chain.client.reserves().await?;
        if self.collateral.is_some() || reserves.collaterals.is_empty() {
            return Ok(self.collateral(context, sender).await?.collateral_mint);
        }
        let payer = reserves.default_payer(amount);
        Ok(payer
            .map_err(|error| bad_input(format!("{error}, with --collateral")))?
            .collateral
            .collateral_mint)
    }

    /// The collateral's mint, once the signer is seen to hold `amount` of it.
    pub(crate) async fn deposit(
        &self,
        context: &Context,
        sender: &Sender<'_>,
        amount: u64,
    ) -> Result<Pubkey> {
        let collateral = self.collateral(context, sender).await?;
        ensure_holds(context, sender, &collateral, amount).await?;
        Ok(collateral.collateral_mint)
    }
}

/// Fails unless the signer has enough of a collateral to deposit `amount`.
pub(crate) async fn ensure_holds(
    context: &Context,
    sender: &Sender<'_>,
    collateral: &Collateral,
    amount: u64,
) -> Result<()> {
    let mint = collateral.collateral_mint;
    let scale = sender.chain.client.reserves().await?.reserve(mint)?.valuation()?.low;
    let source = associated(&sender.signer, &mint, &collateral.token_program);
    let source = sender.chain.client.read_optional::<TokenAccount>(source).await?;
    let held = source.map_or(0, |account| account.amount);
    // Without a price, the program has the better answer.
    let is_unknown = sender.is_unsigned() || scale.to_theirs(1).is_err();
    let worth = collateral.is_priced().then(|| scale.value_of(held));
    ensure!(
        is_unknown || held >= scale.to_theirs(scale.round_down(amount))?,
        "{} holds {} {}{}, and this takes {}",
        sender.signer,
        amount::format(held, collateral.decimals),
        names::collateral_name(&context.config, mint),
        worth.map(|worth| format!(", worth {}", tokens(worth))).unwrap_or_default(),
        tokens(amount)
    );
    Ok(())
}

impl Spending {
    /// The amount is fixed here, so a transaction that is built again pays the same.
    pub async fn resolve(&self, sender: &Sender<'_>) -> Result<(Spender, u64)> {
        let owner = names::address_or(self.from.as_ref(), sender.signer)?;
        let wallet = names::wallet(&sender.chain.client, owner).await?;
        let (balance, chain) = (wallet.balance(), &sender.chain.name);
        let amount = match self.amount {
            Amount::Exactly(amount) => amount,
            Amount::All => balance,
        };
        ensure!(wallet.can_pay(), "{owner} holds no tokens on chain {chain}");
        ensure!(
            amount <= balance || sender.is_unsigned(),
            "{owner} holds {} on chain {chain}, and this takes {}",
            tokens(balance),
            tokens(amount)
        );
        Ok((Spender { authority: sender.signer, token_account: wallet.address }, amount))
    }
}
