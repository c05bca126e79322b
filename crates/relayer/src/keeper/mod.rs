//! The keeper: reads the network, asks the planner what brings it to rest, and does that.

mod snapshot;

use std::sync::Arc;

use colortrace_client::amount::tokens;
use colortrace_client::rpc::Landed;
use colortrace_client::token::instructions::{RemintArgs, SyncArgs};
use colortrace_client::ColorTraceError::{NothingToRemint, NothingToSync};
use colortrace_client::Error::{Invalid, Refused};
use colortrace_client::{Draft, Keypair, Pubkey, Signer};
use colortrace_core::planner::{self, Action};
use colortrace_core::{ChainId, ColorId, Deficit};
use futures::future::join_all;

use crate::metrics::Metrics;
use crate::{Chain, Chains, Error, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct KeeperOptions {
    /// Act for this color alone, instead of the whole network.
    pub color: Option<ColorId>,
    /// Skip a remint that would move less.
    pub minimum_remint: u64,
    /// Skip a remint whose fee could be higher.
    pub max_fee: Option<u64>,
}

/// What the keeper would do now.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Agenda {
    pub primary: ChainId,
    /// Each chain's actions are done in this order.
    pub actions: Vec<Action>,
    /// The remints left out because of `max_fee`.
    pub too_costly: Vec<Action>,
    /// More can be done once a timelock or cooldown ends, or a packet lands.
    pub waiting: bool,
    /// Every Δ, θ and pool is zero, and every packet has been applied.
    pub at_rest: bool,
    /// The packets that were sent and are not yet applied in full.
    pub packets_in_flight: u64,
    /// The chains that could not be read, and were left out.
    pub unreachable: Vec<ChainId>,
}

/// An agenda, and what came of each action that was tried.
#[derive(Debug)]
pub struct Round {
    pub agenda: Agenda,
    pub outcomes: Vec<(Action, Result<Landed>)>,
}

pub struct Keeper {
    pub(crate) network: Chains,
    pub(crate) key: Arc<Keypair>,
    pub(crate) metrics: Metrics,
    options: KeeperOptions,
}

impl Agenda {
    /// The chain that an action is sent to.
    pub fn chain_of(&self, action: &Action) -> ChainId {
        match action {
            Action::Sync { chain, .. } | Action::Remint { chain, .. } => *chain,
            Action::Settle { .. } => self.primary,
        }
    }

    /// The dry run: what a keeper with the key `caller` would do. It sends nothing.
    pub async fn read(network: &Chains, caller: Pubkey, options: KeeperOptions) -> Result<Self> {
        let found = snapshot::read(network, caller).await?;
        let KeeperOptions { color, minimum_remint, max_fee: cap } = options;
        let plan = planner::plan(&found.snapshot, planner::Options { color, minimum_remint })?;
        let (too_costly, actions) = plan.actions.into_iter().partition(|action| {
            matches!(action, Action::Remint { max_fee, .. } if cap.is_some_and(|cap| *max_fee > cap))
        });
        let is_all_seen = found.unreachable.is_empty() && found.packets_in_flight == 0;
        Ok(Self {
            primary: found.primary,
            actions,
            too_costly,
            waiting: plan.waiting || found.packets_in_flight > 0,
            at_rest: is_all_seen && found.snapshot.is_at_rest(),
            packets_in_flight: found.packets_in_flight,
            unreachable: found.unreachable,
        })
    }
}

impl Keeper {
    /// `key` pays transaction fees, and remint fees from its associated token account. Without
    /// the keeper role it does what anyone may.
    pub fn new(network: Chains, key: Arc<Keypair>, options: KeeperOptions) -> Self {
        Self { network, key, metrics: Metrics::default(), options }
    }

    pub async fn agenda(&self) -> Result<Agenda> {
        Agenda::read(&self.network, self.key.pubkey(), self.options).await
    }

    /// Plans once, and acts on all chains at the same time.
    pub async fn round(&self) -> Result<Round> {
        let agenda = self.agenda().await;
        self.metrics.set_at_rest(agenda.as_ref().is_ok_and(|agenda| agenda.at_rest));
        let agenda = agenda?;
        for action in &agenda.too_costly {
            tracing::warn!(
                action = describe(action),
                "skipped a remint whose fee is above the cap"
            );
        }
        let chains = self.network.chains().map(|chain| self.act_on(chain, &agenda));
        let outcomes = join_all(chains).await.into_iter().flatten().collect();
        Ok(Round { agenda, outcomes })
    }

    async fn act_on(&self, chain: &Chain, agenda: &Agenda) -> Vec<(Action, Result<Landed>)> {
        let mut outcomes = Vec::new();
        for action in agenda.actions.iter().filter(|action| agenda.chain_of(action) == chain.id) {
            let build = || self.draft(chain, action);
            let result = chain.rpc.send_rebuilding(build, &[&self.key]).await;
            // These are about one action. After any other failure, the plan may be stale.
            let goes_on = matches!(result, Ok(_) | Err(Refused(_) | Invalid(_)));
            let result = result.map_err(Error::from);
            self.record(chain, action, &result);
            outcomes.push((action.clone(), result));
            if !goes_on {
                break;
            }
        }
        outcomes
    }

    async fn draft(&self, chain: &Chain, action: &Action) -> colortrace_client::Result<Draft> {
        let (client, key) = (&chain.client, self.key.pubkey());
        let instructions = match action.clone() {
            Action::Sync { to_chain, deficits, .. } => {
                client.sync(key, key, to_chain, SyncArgs { deficits, allow_partial: true }).await?
            }
            Action::Remint { color, deficits, max_fee, .. } => {
                let args = RemintArgs { color, deficits, allow_partial: true, max_fee };
                client.remint(key, key, args).await?
            }
            Action::Settle { color } => vec![client.at.settle(color)],
        };
        let draft = Draft::new(key, instructions);
        if draft.fits() {
            return Ok(draft);
        }
        Ok(draft.with_lookup_table(client.lookup_table(&client.deployment().await?).await?))
    }

    fn record(&self, chain: &Chain, action: &Action, result: &Result<Landed>) {
        let kind = action.name();
        let (chain, action) = (chain.name.as_str(), describe(action));
        let outcome = match result {
            Ok(Landed { signature, slot }) => {
                tracing::info!(kind, chain, action, %signature, slot, "landed");
                "landed"
            }
            // Another keeper, a transfer or a packet came between the plan and this.
            Err(error) if error.is(NothingToRemint) || error.is(NothingToSync) => "overtaken",
            Err(error) => {
                tracing::warn!(kind, chain, action, %error, "failed; will plan again");
                "failed"
            }
        };
        self.metrics.attempted(chain, kind, outcome);
    }
}

/// For logs, with chains and colors by id.
fn describe(action: &Action) -> String {
    let list = |deficits: &[Deficit]| {
        let parts =
            deficits.iter().map(|it| format!("{} of color {}", tokens(it.amount), it.color));
        parts.collect::<Vec<_>>().join(", ")
    };
    match action {
        Action::Sync { chain, to_chain, deficits } => {
            format!("sync from chain {chain} to chain {to_chain}: {}", list(deficits))
        }
        Action::Remint { chain, color, deficits, .. } => {
            format!("remint color {color} on chain {chain}: up to {}", list(deficits))
        }
        Action::Settle { color } => format!("settle color {color}"),
    }
}
