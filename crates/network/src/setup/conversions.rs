//! The part of a plan that brings an earlier release's accounts to this one's version.

use colortrace_client::token::state::{Deployment, Ring, Route, Settings};
use colortrace_client::token::versions::{Versioned, RELEASE};
use colortrace_client::vault::state::{Collateral, Vault, VaultColor};
use colortrace_core::ColorId;

use super::{bytecode, Change, Step};
use colortrace_client::{Client, Error, Pubkey, Result, Stored};

/// How many conversions share a transaction, well within its size and its 64 instructions.
const CONVERSIONS_PER_STEP: usize = 12;

/// An account to convert.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conversion {
    /// What it is, such as "route".
    pub kind: &'static str,
    /// Where it is.
    pub address: Pubkey,
    /// Whether the vault program owns it, and not the token program.
    pub is_in_vault: bool,
    /// Its size in bytes, before and after.
    pub sizes: [usize; 2],
}

/// The steps that convert what one chain has of an earlier release. Anyone may sign them. It fails
/// if one of the chain's programs has not been upgraded.
pub async fn plan_conversions(client: &Client) -> Result<Vec<Step>> {
    let deployment = client.deployment().await?;
    check_programs(client, deployment.is_primary()).await?;
    let (chain, admin) = (deployment.chain, deployment.roles.admin.holder);
    let changes = conversions(client, &deployment).await?.into_iter();
    Ok(changes.map(|change| Step { chain, admin, change }).collect())
}

/// A deployment's settings as they are once it is converted. Until then, it has numbers of slots in
/// the place of its span.
pub fn settings_in_force(deployment: &Deployment) -> Settings {
    let mut converted = *deployment;
    if !deployment.is_converted() {
        converted.upgrade();
    }
    converted.settings
}

/// An older program would misread some of today's instructions, and not refuse them.
pub(super) async fn check_programs(client: &Client, is_primary: bool) -> Result<()> {
    let programs = client.at.programs;
    let vault = is_primary.then_some(("color-vault", programs.vault));
    for (name, id) in [("color-token", programs.token)].into_iter().chain(vault) {
        let fault = match bytecode::text(client, id).await? {
            None => format!("is not at {id}: deploy it there, or name the id that it has"),
            Some(text) if text.contains(RELEASE) => continue,
            Some(_) => format!(
                "is of an older release than {RELEASE}, or a newer: upgrade it, or this command"
            ),
        };
        return Err(Error::Invalid(format!("the {name} program {fault}")));
    }
    Ok(())
}

pub(super) async fn conversions(client: &Client, deployment: &Deployment) -> Result<Vec<Change>> {
    let at = client.at;
    let routes = deployment.route_chains().iter().map(|&chain| at.route(chain));
    let mut found = outdated::<Route>(client, routes).await?;
    if let Some(vault) = client.read_optional::<Vault>(at.vault()).await? {
        let collaterals = vault.collateral_mints().iter().map(|&mint| at.collateral(mint));
        found.extend(outdated::<Collateral>(client, collaterals).await?);
        let colors = (1..=vault.color_count).map(|id| at.vault_color(ColorId(id)));
        found.extend(outdated::<VaultColor>(client, colors).await?);
    }
    // Last, since the services take up a chain's packets once this is converted.
    found.extend(outdated::<Deployment>(client, [at.deployment()]).await?);
    // A large ring takes a third of the compute that a transaction may use.
    let rings = outdated_rings(client, deployment).await?;
    let steps = rings.chunks(1).chain(found.chunks(CONVERSIONS_PER_STEP));
    Ok(steps.map(|step| Change::Convert(step.into())).collect())
}

async fn outdated<T: Versioned + Stored>(
    client: &Client,
    addresses: impl IntoIterator<Item = Pubkey>,
) -> Result<Vec<Conversion>> {
    let (addresses, mut found) = (Vec::from_iter(addresses), Vec::new());
    for (&address, account) in addresses.iter().zip(client.accounts(&addresses).await?.accounts) {
        let stored = client.decode::<T>(address, account.as_ref())?.zip(account);
        let (mut stored, account) = stored.ok_or(Error::NotFound { kind: T::KIND, address })?;
        if *stored.header().0 < T::VERSION {
            let is_in_vault = account.owner == client.at.programs.vault;
            let sizes = [account.data.len(), T::SPACE];
            found.push(Conversion { kind: T::KIND, address, is_in_vault, sizes });
        }
    }
    Ok(found)
}

async fn outdated_rings(client: &Client, deployment: &Deployment) -> Result<Vec<Conversion>> {
    let mut found = Vec::new();
    for &chain in deployment.route_chains() {
        if client.ring_head(chain).await?.is_some_and(|ring| ring.version < Ring::VERSION) {
            let address = client.at.ring(chain);
            found.push(Conversion { kind: Ring::KIND, address, is_in_vault: false, sizes: [0; 2] });
        }
    }
    Ok(found)
}
