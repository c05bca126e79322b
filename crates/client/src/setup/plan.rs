//! Compares a description with the chains.

use color_token::instructions::InitializeArgs;
use color_token::state::{Deployment, Role, Settings};
use colortrace_core::ChainId;
use futures::future::try_join_all;
use spl_token_2022_interface::state::Mint;

use super::{role_name, vault, ChainSpec, Change, NetworkSpec, SetupError, Step};
use crate::{Draft, Error, Pubkey, Result};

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
    plan_for(spec, &spec.chains.iter().map(|chain| chain.id).collect::<Vec<_>>()).await
}

/// As [`plan`], for the `selected` chains alone. It reads another only to add a route to it.
pub async fn plan_for(spec: &NetworkSpec, selected: &[ChainId]) -> Result<Plan, SetupError> {
    let chains: Vec<_> = spec.chains.iter().filter(|chain| selected.contains(&chain.id)).collect();
    // The primary's part reads the other chains too, so a chain that is down is named first.
    let checks = chains.iter().map(|&chain| async move {
        check_addresses(spec, chain).await.map_err(SetupError::on(chain))
    });
    try_join_all(checks).await?;
    let parts = chains.iter().map(|&chain| async move {
        plan_chain(spec, chain, selected).await.map_err(SetupError::on(chain))
    });
    let mut plan = Plan::default();
    for (chain, (admin, found)) in chains.iter().zip(try_join_all(parts).await?) {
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
async fn plan_chain(
    spec: &NetworkSpec,
    chain: &ChainSpec,
    selected: &[ChainId],
) -> Result<(Pubkey, Differences)> {
    let primary = spec.primary().unwrap_or(chain.id);
    let (client, mut found) = (&chain.client, Differences::default());
    let deployment: Option<Deployment> = client.read_optional(client.at.deployment()).await?;
    match &deployment {
        Some(deployment) => {
            check_identity(chain, deployment, primary)?;
            found.deployment(spec, chain, deployment).await?;
        }
        None => found.new_deployment(spec, chain, primary).await?,
    }
    found.routes(spec, chain, deployment.as_ref(), selected).await?;
    found.fee_token(chain).await?;
    if chain.id == primary {
        vault::plan(spec, chain, selected, &mut found).await?;
    }
    Ok((deployment.map_or(chain.deployer, |deployment| deployment.roles.admin.holder), found))
}

async fn check_addresses(spec: &NetworkSpec, chain: &ChainSpec) -> Result<()> {
    let at = chain.client.at;
    if spec.chains.iter().any(|other| other.id != chain.id && other.client.at.mint == at.mint) {
        return Err(Error::Invalid(format!("another chain has the same mint, {}", at.mint)));
    }
    let vault = (spec.primary() == Some(chain.id)).then_some(("color-vault", at.programs.vault));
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
        let mut args = InitializeArgs {
            chain: chain.id,
            primary_chain: primary,
            metadata: spec.metadata.clone(),
            admin: chain.deployer,
            pauser: roles.pauser,
            compliance: roles.compliance,
            attesters: spec.attesters.clone(),
            threshold: spec.threshold,
        };
        // Many attesters leave no room for a long URI, which then follows on its own.
        let initialize = chain.client.at.initialize(chain.deployer, args.clone());
        if !Draft::new(chain.deployer, [initialize]).fits() {
            args.metadata.uri.clear();
        }
        let (was, metadata) = (args.metadata.clone(), spec.metadata.clone());
        self.changes.push(Change::Initialize { mint, args });
        self.changes.extend((was != metadata).then_some(Change::SetMetadata { was, metadata }));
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

    /// The program accepts any address, and only a remint would show that it is wrong.
    async fn fee_token(&mut self, chain: &ChainSpec) -> Result<()> {
        let Settings { fee_mint, remint_fee_bps, remint_fee_minimum, .. } = chain.settings;
        if fee_mint != Pubkey::default() {
            chain.client.read::<Mint>(fee_mint).await?;
        } else if remint_fee_bps > 0 || remint_fee_minimum > 0 {
            self.notes.push("remints cost a fee here, and wait until it has a fee_token".into());
        }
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
}
