//! Claiming a color's yield, with the reports that it needs.

use std::collections::BTreeMap;

use anyhow::{anyhow, Result};
use clap::Args;
use colortrace_client::amount::tokens;
use colortrace_client::{YieldStep, Yields};
use colortrace_core::payouts::{Outlook, Payee};
use colortrace_core::{ChainId, ColorId};
use colortrace_host::Exit;
use colortrace_network::{Chain, Key};
use serde::Serialize;

use super::colors::as_minter;
use crate::holders::tokens::AtVault;
use crate::shared::output::{Notice, Report, Text};
use crate::shared::reports::{Reporter, Unreported};
use crate::shared::transaction::{Outcome, Sender};
use crate::shared::{names, Context};

#[derive(Args, Debug)]
pub struct Claim {
    /// The color, by name or id
    color: String,
    /// Who receives the collateral [default: the signer]
    #[arg(long, value_name = "OWNER")]
    to: Option<Key>,
    /// First send the other chains' reports and prepay them, and wait up to --timeout for them
    #[arg(long)]
    wait: bool,
    #[command(flatten)]
    vault: AtVault,
}

#[derive(Serialize)]
struct Receipt {
    #[serde(flatten)]
    outcome: Outcome,
    /// What it would pay, if it was not sent. Unknown if neither a log nor the color can be read.
    paid: Option<String>,
    /// What the next claim can pay, as when one collateral does not hold it all.
    claimable: Option<String>,
    #[serde(flatten)]
    rest: Rest,
    #[serde(skip)]
    is_sent: bool,
}

/// What a claim cannot pay yet.
#[derive(Serialize)]
struct Rest {
    waiting: String,
    /// The colors to report, by chain.
    awaited: BTreeMap<String, Vec<String>>,
    as_of: i64,
    unreachable: Vec<Unreported>,
}

impl Claim {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (sender, color) = as_minter(context, &self.vault.signing, &self.color).await?;
        let (client, minter) = (&sender.chain.client, sender.signer);
        let recipient = names::address_or(self.to.as_ref(), minter)?;
        let action = format!("claim the yield of {} for {recipient}", self.color);
        let mut reporter = Reporter::read(context, &sender, &action).await?;
        let mut outlook = reporter.yields.outlook(color)?;
        let hoped = outlook.claimable.saturating_add(if self.wait { outlook.waiting() } else { 0 });
        let collateral_mint = self.vault.payer(context, &sender, hoped).await?;
        if recipient != minter {
            sender.review(&action, client.review_payout(recipient, collateral_mint).await)?;
        }
        let step = YieldStep::Claim { minter, color, collateral_mint, recipient };

        // One round is all: while yield streams, something always waits for the next report.
        let (mut sent, mut missing) = (Vec::new(), Vec::new());
        if self.wait && !outlook.awaited.is_empty() {
            reporter.rehearse(&action, step).await?;
            let failures = reporter.send(outlook.awaited.clone(), &mut sent).await;
            for (chain, error) in failures {
                outlook.awaited.remove(&chain);
                missing.push(format!("{error:#}"));
            }
            if sender.is_sending() {
                missing.extend(self.await_reports(context, &sender, &reporter, &outlook).await);
                reporter = Reporter::read(context, &sender, &action).await?;
            }
            outlook = reporter.yields.outlook(color)?;
        }
        let rest = Rest::new(context, &reporter, &outlook);
        if self.wait {
            missing.extend(
                rest.unreachable.iter().map(|it| format!("chain {} was not read", it.chain)),
            );
        }
        let unfinished =
            Exit::Inconclusive.because(anyhow!("{}: claim again later", missing.join("; ")));
        if outlook.claimable == 0 && !missing.is_empty() {
            return Err(unfinished);
        }
        let outcome = reporter.submit(action, step, sent).await.map_err(|error| {
            match rest.lines().join(" ").strip_suffix('.') {
                Some(why) if outlook.claimable == 0 => error.context(why.to_owned()),
                _ => error,
            }
        })?;
        let paid = paid(&sender, color, &outlook, &outcome).await;
        let claimable = paid.map(|paid| tokens(outlook.claimable.saturating_sub(paid)));
        let (paid, is_sent) = (paid.map(tokens), sender.is_sending());
        Receipt { outcome, paid, claimable, rest, is_sent }.print(context.json)?;
        missing.is_empty().then_some(Exit::Success).ok_or(unfinished)
    }

    /// Returns a complaint for each chain whose reports have not landed in time.
    async fn await_reports(
        &self,
        context: &Context,
        sender: &Sender<'_>,
        reporter: &Reporter<'_>,
        outlook: &Outlook,
    ) -> Vec<String> {
        let mut awaited = outlook.awaited.clone();
        Notice::Waiting("the reports land once they are final, and a relayer delivers them")
            .print(context.json);
        let landing = landing(&sender.chain, &reporter.yields, &mut awaited);
        let _ = tokio::time::timeout(self.vault.signing.sending.waiting.timeout(), landing).await;
        let late = awaited.into_keys().map(|chain| context.config.chain_name(chain));
        late.map(|chain| format!("the report from chain {chain} has not landed yet")).collect()
    }
}

/// Removes each chain once the vault has reports from it that are no older than `yields`, whoever
/// sent them. A read that fails is tried again.
async fn landing(primary: &Chain, yields: &Yields, awaited: &mut BTreeMap<ChainId, Vec<ColorId>>) {
    let client = &primary.client;
    while let Some((&chain, colors)) = awaited.first_key_value() {
        let read_at = yields.chain(chain).map_or(0, |state| state.clock.unix_timestamp);
        let has_it = |payee: &Payee| {
            payee.entries.iter().any(|entry| entry.chain == chain && entry.reported_at >= read_at)
        };
        let addresses: Vec<_> = colors.iter().map(|&color| client.at.vault_color(color)).collect();
        match client.read_many::<Payee>(&addresses).await {
            Ok((_, payees)) if payees.iter().flatten().all(has_it) => drop(awaited.remove(&chain)),
            _ => tokio::time::sleep(primary.rpc.config().poll_interval).await,
        }
    }
}

async fn paid(
    sender: &Sender<'_>,
    color: ColorId,
    was: &Outlook,
    outcome: &Outcome,
) -> Option<u64> {
    if !sender.is_sending() {
        // A simulation does not see the reports of earlier transactions.
        let is_whole = !outcome.reports.iter().any(|report| report.is_on(&sender.chain.name));
        return outcome.claimed().filter(|_| is_whole).or(Some(was.claimable));
    }
    if let Some(amount) = outcome.claimed() {
        return Some(amount);
    }
    let after = sender.chain.client.vault_color(color).await.ok()?;
    after.attribution.earnings.claimed.checked_sub(was.claimed)
}

impl Rest {
    fn new(context: &Context, reporter: &Reporter, outlook: &Outlook) -> Self {
        let named = |(&chain, colors): (&ChainId, &Vec<ColorId>)| {
            (context.config.chain_name(chain), reporter.names(colors))
        };
        Self {
            waiting: tokens(outlook.waiting()),
            awaited: outlook.awaited.iter().map(named).collect(),
            as_of: outlook.as_of,
            unreachable: reporter.unread(),
        }
    }

    fn lines(&self) -> Vec<String> {
        let (waiting, mut lines) = (&self.waiting, Vec::new());
        let chains: Vec<_> = self.awaited.keys().map(|chain| format!("chain {chain}")).collect();
        if !chains.is_empty() {
            let chains = chains.join(" and ");
            lines.push(format!("{waiting} waits for a report from {chains}, which --wait sends."));
        } else if waiting != "0" {
            lines.push(format!("{waiting} is not covered yet."));
        }
        lines.extend(self.unreachable.iter().map(|Unreported { chain, error }| {
            format!(
                "What it has earned on chain {chain} since its last report is unknown: {error}."
            )
        }));
        lines.iter().map(Text::text).collect()
    }
}

impl Report for Receipt {
    fn lines(&self) -> Vec<String> {
        let mut lines = self.outcome.lines();
        let verb = if self.is_sent { "Paid" } else { "It would pay" };
        lines.extend(self.paid.iter().map(|paid| format!("{verb} {paid}.")));
        let left = self.claimable.iter().filter(|left| *left != "0");
        lines.extend(left.map(|left| format!("Another claim can pay {left} more.")));
        lines.extend(self.rest.lines());
        lines
    }
}
