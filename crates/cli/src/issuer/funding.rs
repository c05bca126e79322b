//! The steps that start a stream. Each changes the rate, so each reports first.

use anyhow::{anyhow, ensure, Result};
use clap::Subcommand;
use colortrace_client::amount::tokens;
use colortrace_client::YieldStep;
use colortrace_host::Exit;
use colortrace_network::Tokens;
use serde::Serialize;

use crate::holders::tokens::AtVault;
use crate::shared::output::{Report, Text};
use crate::shared::reports::{Reporter, Unreported};
use crate::shared::transaction::{Outcome, Sender, Signing};
use crate::shared::Context;

#[derive(Debug, Subcommand)]
pub enum FundingCommand {
    /// Deposit collateral, to be streamed to the colors as yield. For the funder or the admin
    Fund {
        /// How much
        #[arg(allow_negative_numbers = true)]
        amount: Tokens,
        #[command(flatten)]
        vault: AtVault,
    },
    /// Stream what a reserve has gained, or was sent unasked, as yield. For the funder, the admin or the keeper
    Sweep(AtVault),
    /// Stream again the arrears that no color is owed. For the admin
    StreamArrears {
        /// How much [default: all that is spare, by the meters of every chain]
        #[arg(allow_negative_numbers = true)]
        amount: Option<Tokens>,
        #[command(flatten)]
        signing: Signing,
    },
}

#[derive(Serialize)]
struct Funding {
    #[serde(flatten)]
    outcome: Outcome,
    /// The chains that did not report first.
    left_to_keeper: Vec<Unreported>,
}

impl FundingCommand {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        match self {
            Self::Fund { amount, vault } => {
                let sender = vault.signing.as_role(context, None, |roles| &roles.funder)?;
                let collateral_mint = vault.deposit(context, &sender, amount.0).await?;
                let action = format!("fund {amount} of yield");
                let reserves = sender.chain.client.reserves().await;
                sender.review(&action, reserves.map(|it| Vec::from_iter(it.funding_warning())))?;
                let (funder, amount) = (sender.signer, amount.0);
                let reporter = Reporter::read(context, &sender, &action).await?;
                let step = YieldStep::Fund { funder, collateral_mint, amount };
                stream(context, &sender, &reporter, action, step).await
            }
            Self::Sweep(vault) => {
                let sender = vault.signing.as_role(context, None, |roles| &roles.funder)?;
                let collateral = vault.collateral(context, &sender).await?;
                let (collateral_mint, reserve) = (collateral.collateral_mint, collateral.reserve);
                let reserves = sender.chain.client.reserves().await?;
                ensure!(
                    sender.is_unsigned() || reserves.reserve(collateral_mint)?.gain() > 0,
                    "there is nothing to sweep: reserve {reserve} holds no more than its books say"
                );
                let action = format!("sweep the excess of reserve {reserve}");
                let reporter = Reporter::read(context, &sender, &action).await?;
                let step = YieldStep::Sweep { funder: sender.signer, collateral_mint };
                stream(context, &sender, &reporter, action, step).await
            }
            Self::StreamArrears { amount, signing } => {
                let sender = signing.as_role(context, None, |roles| &roles.admin)?;
                let reporter = Reporter::read(context, &sender, "stream the arrears").await?;
                if let Some(Unreported { chain, error }) = reporter.unread().first() {
                    return Err(Exit::Unreachable.because(anyhow!(
                        "colors on chain {chain} may be owed the arrears, and it was not read: {error}"
                    )));
                }
                let spare = reporter.yields.spare_arrears()?;
                let amount = amount.map_or(spare, |amount| amount.0);
                ensure!(spare > 0, "there are no arrears that no color is owed");
                ensure!(
                    amount <= spare,
                    "only {} of the arrears is owed to no color",
                    tokens(spare)
                );
                let action = format!("stream {} of the arrears", tokens(amount));
                let step = YieldStep::StreamArrears { admin: sender.signer, amount };
                stream(context, &sender, &reporter, action, step).await
            }
        }
    }
}

/// Another chain that is down, or on which the key has no SOL, does not hold up the step.
async fn stream(
    context: &Context,
    sender: &Sender<'_>,
    reporter: &Reporter<'_>,
    action: String,
    step: YieldStep,
) -> Result<Exit> {
    let (mut sent, mut left_to_keeper) = (Vec::new(), reporter.unread());
    let mut due = reporter.yields.due_reports(sender.payer)?;
    due.remove(&sender.chain.id);
    if sender.is_unsigned() {
        left_to_keeper.extend(due.into_keys().map(|chain| Unreported {
            chain: context.config.chain_name(chain),
            error: "this is not sent now".into(),
        }));
    } else if !due.is_empty() {
        reporter.rehearse(&action, step).await?;
        left_to_keeper.extend(reporter.attempt(due, &mut sent).await);
    }
    let outcome = reporter.submit(action, step, sent).await?;
    Funding { outcome, left_to_keeper }.print(context.json)?;
    Ok(Exit::Success)
}

impl Report for Funding {
    fn lines(&self) -> Vec<String> {
        let left = self.left_to_keeper.iter().map(|Unreported { chain, error }| {
            format!("The reports of chain {chain} are left to the keeper: {error}").text()
        });
        self.outcome.lines().into_iter().chain(left).collect()
    }
}
