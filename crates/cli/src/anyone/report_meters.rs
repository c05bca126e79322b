//! `colortrace report-meters`: what the keeper does daily, by hand.

use anyhow::{anyhow, Result};
use clap::Args;
use colortrace_core::{ChainId, ColorId};
use colortrace_host::exit::bad_input;
use colortrace_host::{terminal, Exit};
use colortrace_network::Colors;

use crate::shared::reports::Reporter;
use crate::shared::transaction::{Several, Signing};
use crate::shared::Context;

const ACTION: &str = "report meters";

#[derive(Args, Debug)]
pub struct ReportMeters {
    /// Colors, by name or id [default: all on the primary chain, and elsewhere those that have earned]
    colors: Vec<String>,
    /// Report on this chain alone
    #[arg(long, short)]
    chain: Option<String>,
    #[command(flatten)]
    signing: Signing,
}

impl ReportMeters {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        if self.signing.sending.nonce.is_some() {
            return Err(bad_input("anyone may report, so it takes no --nonce"));
        }
        let (config, sender) = (&context.config, self.signing.sender(context, None, None)?);
        let chains = config.chains_named(self.chain.as_slice())?;
        let chains: Vec<_> = chains.iter().map(|chain| ChainId(chain.id)).collect();
        let reporter = Reporter::read(context, &sender, ACTION).await?;
        let yields = &reporter.yields;
        let known = yields.chain(sender.chain.id).map(|state| Colors(state.colors.clone()));
        let named = self.named(&known.unwrap_or_default())?;

        let (mut due, mut failures) = (yields.due_reports(sender.payer)?, Vec::new());
        due.retain(|chain, _| chains.contains(chain));
        for chain in chains {
            if let Some(cause) = yields.unread.get(&chain) {
                let error = anyhow!("chain {} was not read: {cause}", config.chain_name(chain));
                failures.push((chain, Exit::Unreachable.because(error)));
            } else if let Some(state) = yields.chain(chain).filter(|_| !named.is_empty()) {
                let here = named.iter().copied().filter(|color| state.colors.contains_key(color));
                due.insert(chain, here.collect());
            }
        }
        let mut several = Several::default();
        failures.extend(reporter.send(due, &mut several.transactions).await);
        if several.transactions.is_empty() && failures.is_empty() && !context.json {
            terminal::print("The vault has every meter's latest figure, or it is on its way.")?;
            return Ok(Exit::Success);
        }
        let failures = failures.into_iter().map(|(chain, error)| (config.chain_name(chain), error));
        several.finish(context, ACTION, failures)
    }

    fn named(&self, known: &Colors) -> Result<Vec<ColorId>> {
        let mut named =
            self.colors.iter().map(|it| known.find(it)).collect::<Result<Vec<_>, _>>()?;
        if named.contains(&ColorId::REDEEMED) {
            return Err(bad_input("`redeemed` is reserved, and has no meter"));
        }
        named.sort();
        named.dedup();
        Ok(named)
    }
}
