//! A wallet's accounts, color and delegate.

use anchor_spl::token_2022::ID as TOKEN_PROGRAM;
use anyhow::{ensure, Context as _, Result};
use clap::{Args, Subcommand};
use colortrace_client::{Instruction, Pubkey, Spender, WalletState};
use colortrace_core::DECIMALS;
use colortrace_host::Exit;
use colortrace_network::{Key, Tokens};
use spl_token_2022_interface::instruction as token;

use crate::shared::transaction::{OnChain, Sender};
use crate::shared::{names, Context};

#[derive(Debug, Subcommand)]
pub enum WalletCommand {
    /// Open a wallet, so that any Solana client can pay it. Anyone may
    Open(Target),
    /// Close an empty wallet, and return its rent
    Close(Target),
    /// Recolor a wallet, and keep it in that color. For its owner or colorer
    Pin {
        /// The color, by name or id
        color: String,
        #[command(flatten)]
        target: Target,
    },
    /// Let a wallet's color follow what it receives again. For its owner or colorer
    Unpin(Target),
    /// Appoint who may pin a wallet. For its owner, or the admin if a program owns it
    Appoint {
        /// The new colorer
        colorer: Key,
        #[command(flatten)]
        target: Target,
    },
    /// Remove a wallet's colorer
    Dismiss(Target),
    /// Let a delegate transfer, send or redeem up to an amount
    Approve {
        /// Who may spend
        delegate: Key,
        /// How many tokens
        #[arg(allow_negative_numbers = true)]
        amount: Tokens,
        #[command(flatten)]
        target: Target,
    },
    /// Remove a wallet's delegate
    Revoke(Target),
}

#[derive(Args, Debug)]
pub struct Target {
    /// An owner or a token account [default: the signer]
    #[arg(long)]
    wallet: Option<Key>,
    #[command(flatten)]
    on: OnChain,
}

/// A wallet as it was named, and as it is now.
pub struct Named {
    pub name: Pubkey,
    pub state: WalletState,
}

impl Named {
    pub async fn read(sender: &Sender<'_>, key: Option<&Key>) -> Result<Self> {
        let name = names::address_or(key, sender.signer)?;
        Ok(Self { name, state: names::wallet(&sender.chain.client, name).await? })
    }

    /// What creates the accounts that it lacks.
    pub async fn opening(&self, sender: &Sender<'_>) -> Result<Vec<Instruction>> {
        let client = &sender.chain.client;
        Ok(match (self.state.account, self.state.stored_tag()) {
            (Some(_), Some(_)) => Vec::new(),
            (Some(_), None) => vec![client.at.open_tag(sender.payer, self.state.address)],
            (None, _) => {
                client.check_recipient(self.name).await?;
                client.at.open_wallet(sender.payer, self.name).into()
            }
        })
    }
}

impl WalletCommand {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (Self::Open(target)
        | Self::Close(target)
        | Self::Unpin(target)
        | Self::Dismiss(target)
        | Self::Revoke(target)
        | Self::Pin { target, .. }
        | Self::Appoint { target, .. }
        | Self::Approve { target, .. }) = &self;
        let sender = target.on.sender(context)?;
        let wallet = Named::read(&sender, target.wallet.as_ref()).await?;
        let (client, signer, address) = (&sender.chain.client, sender.signer, wallet.state.address);
        let (at, spender) = (&client.at, Spender { authority: signer, token_account: address });
        let of = format!("the wallet of {}", wallet.name);
        let (action, instruction) = match &self {
            Self::Close(_) => return close(&sender, &wallet).await,
            Self::Pin { color, .. } => {
                let id = names::color(client, color).await?;
                let opening = wallet.opening(&sender).await?;
                let build = || async {
                    let pin = at.pin(signer, &client.wallet_at(address).await?, id);
                    Ok([opening.clone(), vec![pin]].concat())
                };
                return sender.run(format!("pin {of} to {color}"), build).await;
            }
            Self::Open(_) => (format!("open {of}"), at.open_tag(sender.payer, address)),
            Self::Unpin(_) => (format!("unpin {of}"), at.unpin(spender)),
            Self::Appoint { colorer, .. } => {
                let colorer = names::address(colorer)?;
                (format!("appoint {colorer} to color {of}"), at.set_colorer(spender, Some(colorer)))
            }
            Self::Dismiss(_) => {
                (format!("dismiss the colorer of {of}"), at.set_colorer(spender, None))
            }
            Self::Approve { delegate, amount, .. } => {
                let (delegate, mint) = (names::address(delegate)?, at.mint);
                let approve = token::approve_checked(
                    &TOKEN_PROGRAM,
                    &address,
                    &mint,
                    &delegate,
                    &signer,
                    &[],
                    amount.0,
                    DECIMALS,
                );
                (format!("let {delegate} spend {amount} from {of}"), approve?)
            }
            Self::Revoke(_) => {
                let revoke = token::revoke(&TOKEN_PROGRAM, &address, &signer, &[])?;
                (format!("revoke the delegate of {of}"), revoke)
            }
        };
        let mut instructions = wallet.opening(&sender).await?;
        instructions.push(instruction);
        instructions.dedup();
        sender.run(action, || async { Ok(instructions.clone()) }).await
    }
}

async fn close(sender: &Sender<'_>, Named { name, state }: &Named) -> Result<Exit> {
    let (signer, chain) = (sender.signer, &sender.chain);
    ensure!(state.balance() == 0, "the wallet of {name} still holds tokens: move them first");
    let tag = state.stored_tag().map(|tag| chain.client.at.close_tag(signer, &tag));
    let close = |_| token::close_account(&TOKEN_PROGRAM, &state.address, &signer, &signer, &[]);
    let account = state.account.map(close).transpose().context("cannot close the token account")?;
    let instructions: Vec<_> = tag.into_iter().chain(account).collect();
    ensure!(!instructions.is_empty(), "{name} has no wallet on chain {}", chain.name);
    sender.run(format!("close the wallet of {name}"), || async { Ok(instructions.clone()) }).await
}
