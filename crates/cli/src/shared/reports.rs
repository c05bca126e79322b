//! Sending reports, for the commands that need the vault to know what meters show.

use anyhow::Result;
use colortrace_client::{ColorTraceError, YieldPlan, YieldStep, Yields};
use colortrace_core::packet::{MAX_LOCAL_READINGS, MAX_READINGS};
use colortrace_core::{ChainId, ColorId};
use colortrace_network::{color_name, Config};
use futures::future::join_all;
use serde::Serialize;

use crate::shared::transaction::{Outcome, Sender};
use crate::shared::{live, Context};

/// A chain whose meters were not read, or not reported.
#[derive(Serialize)]
pub struct Unreported {
    pub chain: String,
    pub error: String,
}

/// A reading of the network's yield, and the primary chain's sender that acts on it.
pub struct Reporter<'a> {
    pub yields: Yields,
    sender: &'a Sender<'a>,
    config: &'a Config,
}

impl<'a> Reporter<'a> {
    /// It goes on without a chain that is down, unless that is the primary.
    pub async fn read(context: &'a Context, sender: &'a Sender<'a>, action: &str) -> Result<Self> {
        let others = live::connect(&context.config, &[])?.into_iter();
        let others: Vec<_> =
            others.filter(|it| it.id != sender.chain.id).map(|it| it.client).collect();
        let yields = Yields::read(&sender.chain.client, &others).await;
        let yields = yields.map_err(|error| sender.explain(error, action))?;
        Ok(Self { yields, sender, config: &context.config })
    }

    pub fn unread(&self) -> Vec<Unreported> {
        self.yields.unread.iter().map(|(&chain, cause)| self.unreported(chain, cause)).collect()
    }

    fn unreported(&self, chain: ChainId, error: impl ToString) -> Unreported {
        Unreported { chain: self.config.chain_name(chain), error: error.to_string() }
    }

    pub fn names(&self, colors: &[ColorId]) -> Vec<String> {
        let known = |color: &ColorId| self.yields.chain(self.sender.chain.id)?.colors.get(color);
        let name =
            |color: &ColorId| color_name(*color, known(color).map_or("", |it| it.name.as_str()));
        colors.iter().map(name).collect()
    }

    /// Reports on all these chains at once. One that fails does not hold up the others.
    pub async fn send(
        &self,
        reports: impl IntoIterator<Item = (ChainId, Vec<ColorId>)>,
        sent: &mut Vec<Outcome>,
    ) -> Vec<(ChainId, anyhow::Error)> {
        let each = reports.into_iter().map(async |(chain, colors)| {
            let mut sent = Vec::new();
            let failure = self.send_on(chain, &colors, &mut sent).await.err();
            (sent, failure.map(|error| (chain, error)))
        });
        let (outcomes, failures): (Vec<_>, Vec<_>) = join_all(each).await.into_iter().unzip();
        sent.extend(outcomes.into_iter().flatten());
        failures.into_iter().flatten().collect()
    }

    /// As `send`, for a command that goes on whatever fails.
    pub async fn attempt(
        &self,
        reports: impl IntoIterator<Item = (ChainId, Vec<ColorId>)>,
        sent: &mut Vec<Outcome>,
    ) -> Vec<Unreported> {
        let failures = self.send(reports, sent).await.into_iter();
        failures.map(|(chain, error)| self.unreported(chain, format!("{error:#}"))).collect()
    }

    async fn send_on(
        &self,
        chain: ChainId,
        all: &[ColorId],
        sent: &mut Vec<Outcome>,
    ) -> Result<()> {
        let most = if chain == self.sender.chain.id { MAX_LOCAL_READINGS } else { MAX_READINGS };
        let sender = self.sender.fee_payer_on(chain)?;
        for colors in all.chunks(most) {
            let action = format!("report the meters of {}", self.names(colors).join(", "));
            let build = || sender.chain.client.report(sender.payer, colors);
            sent.push(sender.submit(action, build).await?);
        }
        Ok(())
    }

    async fn plan(&self, action: &str, step: YieldStep) -> Result<YieldPlan> {
        let sender = self.sender;
        let plan = sender.chain.client.plan(sender.payer, step, &self.yields).await;
        plan.map_err(|error| sender.explain(error, action))
    }

    /// Fails if the step would be refused whatever is reported, so that no report is paid for in vain.
    pub async fn rehearse(&self, action: &str, step: YieldStep) -> Result<()> {
        let (sender, plan) = (self.sender, self.plan(action, step).await?);
        let curable = [ColorTraceError::NothingToClaim, ColorTraceError::ArrearsOwed];
        let trial =
            async { sender.chain.rpc.simulate(&sender.draft(plan.instructions).await?).await };
        match trial.await {
            Err(error) if !sender.is_unsigned() && !curable.iter().any(|&it| error.is(it)) => {
                Err(sender.explain(error, action))
            }
            _ => Ok(()),
        }
    }

    /// Carries out the step after the primary chain's reports. Its outcome lists those, and `sent`.
    pub async fn submit(
        &self,
        action: String,
        step: YieldStep,
        mut sent: Vec<Outcome>,
    ) -> Result<Outcome> {
        let YieldPlan { earlier, instructions } = self.plan(&action, step).await?;
        if !earlier.is_empty() {
            self.rehearse(&action, step).await?;
            self.send_on(self.sender.chain.id, &earlier.concat(), &mut sent).await?;
        }
        let mut outcome = self.sender.submit(action, || async { Ok(instructions.clone()) }).await?;
        outcome.reports = sent;
        Ok(outcome)
    }
}
