//! Compares a description with the chains.

use color_token::instructions::InitializeArgs;
use color_token::state::{Deployment, Role, Settings};
use colortrace_core::ChainId;
use futures::future::try_join_all;

use super::{role_name, vault, ChainSpec, Change, NetworkSpec, SetupError, Step};
use crate::{Error, Pubkey, Result};

#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// In the order that they must run, one transaction each.
    pub steps: Vec<Step>,
    /// Differences that the admin cannot remove.
    pub notes: Vec<(ChainId, String)>,
}

/// One chain's part of a plan.
#[derive(Default)]
pub(super) struct Differences {
    pub changes: Vec<Change>,
    pub notes: Vec<String>,
}

/// Reads the chains, and returns what would make them match `spec`. It sends nothing, and fails
/// if `spec` contradicts something that can never change.
pub async fn plan(spec: &NetworkSpec) -> Result<Plan, SetupError> {
    let chains = spec
        .chains
        .iter()
        .map(|chain| async move { plan_chain(spec, chain).await.map_err(SetupError::on(chain)) });
    let mut plan = Plan::default();
    for (chain, (admin, found)) in spec.chains.iter().zip(try_join_all(chains).await?) {
        let chain = chain.id;
        plan.steps.extend(found.changes.into_iter().map(|change| Step { chain, admin, change }));
        plan.notes.extend(found.notes.into_iter().map(|note| (chain, note)));
    }
    // A route leads only to a deployment that exists, a packet leaves once both ends know its
    // route, and an admin hands over when all else is done.
    plan.steps.sort_by_key(|step| match step.change {
        Change::Initialize { .. } => 0,
        Change::Announce { .. } => 2,
        Change::ProposeRole { .. } => 3,
        _ => 1,
    });
    Ok(plan)
}

/// Returns the chain's admin too.
async fn plan_chain(spec: &NetworkSpec, chain: &ChainSpec) -> Result<(Pubkey, Differences)> {
    let primary = spec.chains.first().map_or(chain.id, |primary| primary.id);
    let (client, mut found) = (&chain.client, Differences::default());
    check_addresses(spec, chain, primary).await?;
    let deployment: Option<Deployment> = client.read_optional(client.at.deployment()).await?;
    match &deployment {
        Some(deployment) => {
            check_identity(chain, deployment, primary)?;
            found.deployment(spec, chain, deployment).await?;
        }
        None => found.new_deployment(spec, chain, primary).await?,
    }
    found.routes(spec, chain, deployment.as_ref()).await?;
    if chain.id == primary {
        vault::plan(spec, chain, &mut found).await?;
    }
    Ok((deployment.map_or(chain.deployer, |deployment| deployment.roles.admin.holder), found))
}

async fn check_addresses(spec: &NetworkSpec, chain: &ChainSpec, primary: ChainId) -> Result<()> {
    let at = chain.client.at;
    if spec.chains.iter().any(|other| other.id != chain.id && other.client.at.mint == at.mint) {
        return Err(Error::Invalid(format!("another chain has the same mint, {}", at.mint)));
    }
    let vault = (chain.id == primary).then_some(("color-vault", at.programs.vault));
    for (name, program) in [("color-token", at.programs.token)].into_iter().chain(vault) {
        if !chain.client.account(program).await?.is_some_and(|account| account.executable) {
            let advice = "deploy it there, or name the id that it has";
            return Err(Error::Invalid(format!(
                "the {name} program is not at {program}: {advice}"
            )));
        }
    }
    Ok(())
}

fn check_identity(chain: &ChainSpec, deployment: &Deployment, primary: ChainId) -> Result<()> {
    let Deployment { chain: id, primary_chain, mint, .. } = *deployment;
    let fact = if id != chain.id {
        format!("has chain id {id}, not {}", chain.id)
    } else if primary_chain != primary {
        format!("has primary chain {primary_chain}, which must be listed first")
    } else if deployment.is_primary() && deployment.vault != chain.client.at.vault() {
        format!("has another vault program than {}", chain.client.at.programs.vault)
    } else {
        return Ok(());
    };
    Err(Error::Invalid(format!("the deployment of mint {mint} {fact}; that can never change")))
}

impl Differences {
    async fn new_deployment(
        &mut self,
        spec: &NetworkSpec,
        chain: &ChainSpec,
        primary: ChainId,
    ) -> Result<()> {
        let (mint, roles) = (chain.client.at.mint, chain.roles);
        if chain.client.account(mint).await?.is_some_and(|account| !account.data.is_empty()) {
            let advice = "check the program ids, or use a new mint keypair";
            return Err(Error::Invalid(format!(
                "{mint} is in use, and not by a deployment: {advice}"
            )));
        }
        let args = InitializeArgs {
            chain: chain.id,
            primary_chain: primary,
            metadata: spec.metadata.clone(),
            admin: chain.deployer,
            pauser: roles.pauser,
            compliance: roles.compliance,
            attesters: spec.attesters.clone(),
            threshold: spec.threshold,
        };
        self.changes.push(Change::Initialize { mint, args });
        self.changes.push(Change::CreateLookupTable { settings: chain.settings });
        if chain.deployer != roles.admin {
            self.changes.push(Change::ProposeRole { role: Role::Admin, successor: roles.admin });
        }
        Ok(())
    }

    async fn deployment(
        &mut self,
        spec: &NetworkSpec,
        chain: &ChainSpec,
        deployment: &Deployment,
    ) -> Result<()> {
        let was = deployment.settings;
        let settings = Settings { lookup_table: was.lookup_table, ..chain.settings };
        match chain.client.lookup_table(deployment).await {
            Ok(Some(_)) if settings == was => {}
            Ok(Some(_)) => self.changes.push(Change::SetSettings { was, settings }),
            Ok(None) | Err(Error::NotFound { .. }) => {
                self.changes.push(Change::CreateLookupTable { settings });
            }
            Err(error) => return Err(error),
        }
        let was = chain.client.metadata().await?;
        if was != spec.metadata {
            self.changes.push(Change::SetMetadata { was, metadata: spec.metadata.clone() });
        }
        let (attesters, threshold) = (spec.attesters.clone(), spec.threshold);
        let current = deployment.quorum.attesters();
        let same_keys = current.len() == attesters.len()
            && current.iter().all(|key| attesters.contains(&key.0.into()));
        if !same_keys || deployment.quorum.threshold != threshold {
            self.changes.push(Change::SetAttesters { attesters, threshold });
        }
        self.roles(chain, deployment);
        Ok(())
    }

    fn roles(&mut self, chain: &ChainSpec, deployment: &Deployment) {
        let wanted = chain.roles;
        for (role, holder) in [
            (Role::Pauser, wanted.pauser),
            (Role::Compliance, wanted.compliance),
            (Role::Admin, wanted.admin),
        ] {
            let seat = deployment.roles.seat(role);
            let successor = if seat.holder == holder { Pubkey::default() } else { holder };
            if seat.successor != successor {
                self.changes.push(Change::ProposeRole { role, successor });
            } else if seat.holder != holder {
                self.notes.push(format!("{holder} has yet to accept the {} role", role_name(role)));
            }
        }
    }

    async fn routes(
        &mut self,
        spec: &NetworkSpec,
        chain: &ChainSpec,
        deployment: Option<&Deployment>,
    ) -> Result<()> {
        let existing = match deployment {
            Some(deployment) => chain.client.routes(deployment).await?,
            None => Vec::new(),
        };
        for (&peer, &settings) in &chain.routes {
            let far = spec.chain(peer).filter(|far| far.routes.contains_key(&chain.id));
            let one_sided = || Error::Invalid(format!("chain {peer} has no route back"));
            let remote_mint = far.ok_or_else(one_sided)?.client.at.mint;
            match existing.iter().find(|route| route.chain == peer) {
                None => self.changes.push(Change::AddRoute { peer, remote_mint, settings }),
                Some(route) if route.remote_mint != remote_mint => {
                    return Err(Error::Invalid(format!(
                        "its route to chain {peer} leads to mint {}, not {remote_mint}; that can \
                         never change, so give a new deployment a new chain id",
                        route.remote_mint
                    )));
                }
                Some(route) if route.settings() != settings => {
                    self.changes.push(Change::ConfigureRoute {
                        peer,
                        was: route.settings(),
                        settings,
                    });
                }
                Some(_) => {}
            }
        }
        for route in existing.iter().filter(|route| !chain.routes.contains_key(&route.chain)) {
            let peer = route.chain;
            self.notes.push(format!(
                "its route to chain {peer} is not listed; a route can be retired, but not removed"
            ));
        }
        Ok(())
    }
}
