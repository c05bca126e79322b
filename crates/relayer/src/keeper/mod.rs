//! The keeper: reads the network, asks the planner what brings it to rest, and does that.

mod reserves;
pub(crate) mod snapshot;
mod spent;
mod upkeep;

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use colortrace_client::amount::tokens;
use colortrace_client::rpc::{locked, Landed};
use colortrace_client::token::instructions::{RemintArgs, SyncArgs};
use colortrace_client::ColorTraceError::{NothingToRemint, NothingToSync};
use colortrace_client::Error::{Invalid, OutcomeUnknown, Refused};
use colortrace_client::{Draft, Keypair, Pubkey, Signer};
use colortrace_core::planner::{self, Action, Budget, Choice, Purse};
use colortrace_core::{ChainId, ColorId, Deficit};
use colortrace_network::{Chain, Chains};
use futures::future::join_all;

use self::snapshot::Found;
use crate::metrics::Metrics;
use crate::{Error, Result};

const SIGNATURE_LAMPORTS: u64 = 5_000;
/// More compute than any action asks for.
const MOST_UNITS: u32 = 200_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct KeeperOptions {
    /// Act for this color alone, instead of the whole network.
    pub color: Option<ColorId>,
    /// Skip a remint that would move less.
    pub minimum_remint: u64,
    /// Trim a remint whose fee could be higher.
    pub max_fee: Option<u64>,
    /// What the key's recent transactions cost counts against it, so a restart gains nothing.
    pub budget: Budget,
}

/// What the keeper would do now.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Agenda {
    pub primary: ChainId,
    /// Each chain's actions are done in this order.
    pub actions: Vec<Action>,
    /// What is left out, largest first: over the budget, or not worth its fee.
    pub too_costly: Vec<Action>,
    /// What a keeper without the role leaves to it, until that is overdue.
    pub left_to_role: Vec<Action>,
    /// More can be done in the next slot, or once a packet lands.
    pub waiting: bool,
    /// Every Δ, θ and pool is zero, and every packet has been applied.
    pub at_rest: bool,
    /// The packets that were sent and are not yet applied in full.
    pub packets_in_flight: u64,
    /// The chains that could not be read, and were left out.
    pub unreachable: Vec<ChainId>,
    /// The chains on which the key's recent transactions could not be read, so that the budget
    /// started empty.
    pub unread_history: Vec<ChainId>,
}

/// An agenda, and what came of each action that was tried.
#[derive(Debug)]
pub struct Round {
    pub agenda: Agenda,
    pub outcomes: Vec<(Action, Result<Landed>)>,
}

pub struct Keeper {
    pub(crate) network: Chains,
    key: Arc<Keypair>,
    pub(crate) metrics: Metrics,
    options: KeeperOptions,
    purse: Mutex<Purse>,
    /// The chains whose history the purse was charged with.
    recalled: Mutex<BTreeSet<ChainId>>,
}

impl Agenda {
    /// The chain that an action is sent to.
    pub fn chain_of(&self, action: &Action) -> ChainId {
        action.chain(self.primary)
    }

    /// The dry run: what a keeper with the key `caller` would do if it started now. It sends nothing.
    pub async fn read(network: &Chains, caller: Pubkey, options: KeeperOptions) -> Result<Self> {
        let found = snapshot::read(network, caller).await?;
        let (purse, unread_history) =
            spent::recall(network, &found, caller, options.purse()).await?;
        let is_funding = reserves::due_sweep(&found).is_some();
        Ok(Self { unread_history, ..Self::choose(network, &found, options, purse, is_funding)? })
    }

    pub(crate) fn choose(
        network: &Chains,
        found: &Found,
        options: KeeperOptions,
        purse: Purse,
        is_funding: bool,
    ) -> Result<Self> {
        let KeeperOptions { color, minimum_remint, .. } = options;
        let plan =
            planner::plan(&found.snapshot, planner::Options { color, minimum_remint, is_funding })?;
        let cost = |id| network.chain(id).map_or(u64::MAX, transaction_lamports);
        let Choice { actions, too_costly, left_to_role } =
            purse.choose(&found.snapshot, plan.actions, cost)?;
        let is_all_seen = found.unreachable.is_empty() && found.packets_in_flight == 0;
        Ok(Self {
            primary: found.primary,
            actions,
            too_costly,
            left_to_role,
            waiting: plan.waiting || found.packets_in_flight > 0,
            at_rest: is_all_seen && found.snapshot.is_at_rest(),
            packets_in_flight: found.packets_in_flight,
            unreachable: found.unreachable.clone(),
            unread_history: Vec::new(),
        })
    }
}

impl KeeperOptions {
    pub(crate) fn purse(self) -> Purse {
        let mut budget = self.budget;
        budget.max_fee = budget.max_fee.min(self.max_fee.unwrap_or(u64::MAX));
        Purse::new(budget)
    }
}

impl Keeper {
    /// `key` pays transaction fees. Without the keeper role it does what anyone may, and pays
    /// remint fees from its associated token account.
    pub fn new(network: Chains, key: Arc<Keypair>, options: KeeperOptions) -> Self {
        let purse = Mutex::new(options.purse());
        Self {
            network,
            key,
            metrics: Metrics::default(),
            options,
            purse,
            recalled: Mutex::default(),
        }
    }

    /// Plans once, and acts on all chains at the same time.
    pub async fn round(&self) -> Result<Round> {
        let look = self.look().await;
        self.metrics.set_at_rest(look.as_ref().is_ok_and(|(_, agenda, _)| agenda.at_rest));
        let (found, agenda, sweep) = look?;
        self.metrics.set_actions_skipped(agenda.too_costly.len());
        if let Some(largest) = agenda.too_costly.first() {
            let (count, largest) = (agenda.too_costly.len(), describe(largest));
            tracing::warn!(count, largest, "skipped what is over the budget or not worth its fee");
        }
        let chains = self.network.chains().map(|chain| self.act_on(chain, &found, &agenda));
        let outcomes: Vec<_> = join_all(chains).await.into_iter().flatten().collect();
        // Another chain's report does not hold it up, or one that is down would stop all yield.
        let is_unreported = outcomes.iter().any(|(action, result)| {
            matches!(action, Action::Report { chain, .. } if *chain == found.primary)
                && result.is_err()
        });
        if let Some(sweep) = sweep.filter(|_| !is_unreported) {
            self.sweep(&found, &sweep).await;
        }
        self.tend_routes(&found).await;
        Ok(Round { agenda, outcomes })
    }

    /// Reads the network, books its reserves, and plans. A sweep that it returns is to follow.
    async fn look(&self) -> Result<(Found, Agenda, Option<Draft>)> {
        let found = snapshot::read(&self.network, self.key.pubkey()).await?;
        let unread_history = self.recall(&found).await?;
        let sweep = self.tend_reserves(&found).await;
        let purse = *locked(&self.purse);
        let agenda = Agenda::choose(&self.network, &found, self.options, purse, sweep.is_some())?;
        Ok((found, Agenda { unread_history, ..agenda }, sweep))
    }

    /// Works out what is left of the budget: at the first look, and when a chain that was down then
    /// is back. Returns the chains whose history could not be read.
    async fn recall(&self, found: &Found) -> Result<Vec<ChainId>> {
        let chains: BTreeSet<ChainId> = found.snapshot.chains.keys().copied().collect();
        if chains.is_subset(&locked(&self.recalled)) {
            return Ok(Vec::new());
        }
        let (key, full) = (self.key.pubkey(), self.options.purse());
        let (purse, unread) = spent::recall(&self.network, found, key, full).await?;
        *locked(&self.purse) = purse;
        *locked(&self.recalled) = chains;
        Ok(unread)
    }

    async fn act_on(
        &self,
        chain: &Chain,
        found: &Found,
        agenda: &Agenda,
    ) -> Vec<(Action, Result<Landed>)> {
        let mut outcomes = Vec::new();
        for action in agenda.actions.iter().filter(|action| agenda.chain_of(action) == chain.id) {
            let result = self.send(chain, action, found).await;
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

    /// Every attempt counts against the budget, since one that fails in a block still costs SOL.
    async fn send(
        &self,
        chain: &Chain,
        action: &Action,
        found: &Found,
    ) -> colortrace_client::Result<Landed> {
        let (fee, now) = (action.fee(&found.snapshot), found.now);
        let spend = |fee, lamports| {
            let spent = locked(&self.purse).spend(fee, lamports, now);
            spent.map_err(|_| Invalid("the keeper's budget is used up for now".into()))
        };
        spend(fee, action.delivery_fee(&found.snapshot))?;
        let build = || async {
            let draft = self.draft(chain, action).await?;
            spend(0, transaction_lamports(chain)).map(|()| draft)
        };
        let result = chain.rpc.send_rebuilding(build, &[&self.key]).await;
        if !matches!(result, Ok(_) | Err(OutcomeUnknown(_))) {
            locked(&self.purse).refund(fee);
        }
        result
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
            Action::Report { colors, .. } => client.report(key, &colors).await?,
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

/// The most that one of the keeper's transactions costs, apart from rent that comes back.
fn transaction_lamports(chain: &Chain) -> u64 {
    let price = chain.rpc.fee_cap();
    price.saturating_mul(MOST_UNITS.into()).div_ceil(1_000_000).saturating_add(SIGNATURE_LAMPORTS)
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
        Action::Report { chain, colors } => {
            let colors: Vec<_> = colors.iter().map(ColorId::to_string).collect();
            format!("report colors {} on chain {chain}", colors.join(", "))
        }
    }
}
