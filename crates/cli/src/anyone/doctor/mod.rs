//! `colortrace doctor`: every check of a running network, at once.

mod limits;
mod setup;

use std::path::Path;

use anyhow::Result;
use clap::Args;
use colortrace_client::token::state::Deployment;
use colortrace_client::Pubkey;
use colortrace_host::{terminal, Exit};
use colortrace_network::{Chain, Chains, Config, Key};
use colortrace_relayer::checks::{self, or_unreachable};
use colortrace_relayer::problem::{Kind, Problem};
use colortrace_relayer::{service, KeeperOptions, Lane};
use futures::future::join_all;
use serde::Serialize;

use crate::shared::output::{Report, Text};
use crate::shared::{live, names, Context};

/// Enough for a pause, or for a freeze that must open its wallet.
const EMERGENCY_LAMPORTS: u64 = 10_000_000;

#[derive(Args, Debug)]
pub struct Doctor {
    /// How long a packet may be in flight, or the keeper's work wait
    #[arg(long, value_name = "SECONDS", default_value_t = checks::MAX_AGE_SECONDS)]
    max_age: u64,
    /// The keeper to check, by address or keypair file [default: the primary chain's keeper role]
    #[arg(long, value_name = "KEY")]
    keeper: Option<Key>,
    /// Print Prometheus metrics, and exit 0
    #[arg(long)]
    metrics: bool,
}

#[derive(Default, Serialize)]
struct Diagnosis {
    problems: Vec<Problem>,
    /// What a network.json gives no way to check.
    unchecked: Vec<&'static str>,
}

impl Report for Diagnosis {
    fn lines(&self) -> Vec<String> {
        let mut lines: Vec<_> = self
            .problems
            .iter()
            .map(|it| format!("{}: {}", it.kind.name(), it.message).text())
            .collect();
        if lines.is_empty() {
            lines.push("No problem was found.".into());
        }
        lines.extend(
            self.unchecked
                .iter()
                .map(|what| format!("Not checked, as the file does not name it: {what}.")),
        );
        lines
    }
}

impl Doctor {
    pub(crate) async fn run(self, context: &Context, path: &Path) -> Result<Exit> {
        let mut diagnosis = self.diagnose(&context.config, path).await?;
        diagnosis.problems.sort();
        if self.metrics {
            terminal::print(checks::as_metrics(&diagnosis.problems))?;
            return Ok(Exit::Success);
        }
        diagnosis.print(context.json)?;
        Ok(if diagnosis.problems.is_empty() { Exit::Success } else { Exit::Failed })
    }

    async fn diagnose(&self, config: &Config, path: &Path) -> Result<Diagnosis> {
        let (all, mut found) = (live::connect(config, &[])?, Diagnosis::default());
        let mut live = Vec::new();
        for (chain, answer) in
            all.iter().zip(join_all(all.iter().map(|it| it.client.deployment())).await)
        {
            match answer {
                Ok(deployment) => live.push((chain.clone(), deployment)),
                Err(error) => found
                    .problems
                    .push(Kind::Unreachable.because(format!("chain {}: {error}", chain.name))),
            }
        }
        found.problems.extend(live.iter().filter_map(|(chain, it)| checks::conversion(chain, it)));
        let network = Chains::new(live.iter().map(|(chain, _)| chain.clone()));
        found.problems.extend(setup::problems(config, path, &all, &network).await);
        let threshold = live
            .iter()
            .filter(|(_, it)| it.route_count > 0)
            .map(|(_, it)| it.quorum.threshold)
            .max();
        match service::attesters(config) {
            Ok(attesters) => {
                found.problems.extend(checks::quorum(&attesters, threshold.unwrap_or(0)).await)
            }
            Err(_) => found.unchecked.push("the quorum of attesters"),
        }
        for lane in Lane::all(&network) {
            let old = checks::old_packet(
                network.chain(lane.source)?,
                network.chain(lane.destination)?,
                self.max_age,
            );
            found.problems.extend(or_unreachable("the packets in flight", old.await));
            let bound =
                checks::binding(network.chain(lane.source)?, network.chain(lane.destination)?);
            found.problems.extend(or_unreachable("the routes", bound.await));
        }

        let role = live.iter().find(|(_, it)| it.is_primary()).map(|(_, it)| it.settings.keeper);
        let keeper = self.keeper.as_ref().map(names::address).transpose()?.or(role);
        if let (Some(keeper), Some(_)) = (keeper, role) {
            let problems =
                checks::keeper(&network, keeper, KeeperOptions::default(), self.max_age).await;
            found.problems.extend(or_unreachable("the keeper's work", problems));
        }
        let relayer =
            config.file.services.relayer.as_ref().map(|key| config.address(key)).transpose()?;
        found.unchecked.extend(relayer.is_none().then_some("the relayer's balance"));
        let least = service::low_balance(config);
        for (who, payer) in [("relayer", relayer), ("keeper", keeper)] {
            for (chain, payer) in network.chains().filter_map(|chain| Some((chain, payer?))) {
                found
                    .problems
                    .extend(or_unreachable("a payer", low_payer(who, payer, chain, least).await));
            }
        }
        for (chain, Deployment { roles, .. }) in &live {
            let seats = [("pauser", roles.pauser), ("compliance", roles.compliance)];
            // A multisig's members pay for it.
            for (who, seat) in seats.into_iter().filter(|(_, it)| it.holder.is_on_curve()) {
                let low = low_payer(who, seat.holder, chain, least.min(EMERGENCY_LAMPORTS)).await;
                found.problems.extend(or_unreachable("a payer", low));
            }
        }
        if live.len() == all.len() {
            found.problems.extend(audit(config).await?);
        }
        Ok(found)
    }
}

async fn low_payer(
    who: &str,
    payer: Pubkey,
    chain: &Chain,
    least: u64,
) -> colortrace_relayer::Result<Option<Problem>> {
    Ok(checks::low_payer(
        &format!("{who} {payer}"),
        &chain.name,
        chain.rpc.balance(&payer).await?,
        least,
    ))
}

async fn audit(config: &Config) -> Result<Vec<Problem>> {
    let clients: Vec<_> =
        config.connect_all(&[], |_| {})?.into_iter().map(|chain| chain.client).collect();
    let report = colortrace_client::audit(&clients).await.map_err(Into::into);
    let problems = report.map(|report| {
        let violations = report.violations.into_iter();
        violations.map(|it| {
            Kind::AuditFailed.because(format!(
                "on chain {}, {}",
                config.chain_name(it.chain),
                it.detail
            ))
        })
    });
    Ok(or_unreachable("the invariants", problems))
}
