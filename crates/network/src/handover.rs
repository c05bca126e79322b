//! What is left with an admin that has handed over.

use std::collections::BTreeSet;

use colortrace_client::token::state::Deployment;
use colortrace_client::vault::state::Vault;
use colortrace_client::Pubkey;

use crate::setup::upgrade_authority;
use crate::{Chain, ChainTable, Config, Result, RoleField};

/// The roles that follow the admin if they are left out, and who has each.
fn holders(
    deployment: &Deployment,
    vault: Option<&Vault>,
) -> Vec<(&'static str, RoleField, Pubkey)> {
    let Deployment { roles, settings, .. } = deployment;
    let mut holders: Vec<(_, RoleField, _)> = vec![
        ("the pauser role", |it| &it.pauser, roles.pauser.holder),
        ("the compliance role", |it| &it.compliance, roles.compliance.holder),
        ("the keeper role", |it| &it.keeper, settings.keeper),
        ("the treasury", |it| &it.treasury, settings.treasury),
    ];
    if let Some(vault) = vault {
        holders.push(("the funder role", |it| &it.funder, vault.settings().funder));
    }
    holders
}

impl Config {
    /// Those that the file records, and whoever has a role that should have followed the admin.
    pub(crate) fn former_admins(
        &self,
        chain: &ChainTable,
        deployment: &Deployment,
        vault: Option<&Vault>,
    ) -> BTreeSet<Pubkey> {
        let left_behind = holders(deployment, vault).into_iter();
        let left_behind = left_behind.filter(|(_, role, _)| self.named(chain, *role).is_none());
        let recorded = self.file.former_admins.iter().map(|address| address.0);
        let keys = recorded.chain(left_behind.map(|(.., holder)| holder));
        keys.filter(|key| *key != deployment.roles.admin.holder).collect()
    }

    /// An offer of the admin role that is still open, and all that each former admin holds, in words.
    pub async fn unfinished_handovers(&self, chain: &Chain) -> Result<Vec<String>> {
        let (client, name) = (&chain.client, &chain.name);
        let deployment = client.deployment().await?;
        let (admin, mut found) = (deployment.roles.admin, Vec::new());
        if admin.successor != Pubkey::default() {
            let (holder, successor) = (admin.holder, admin.successor);
            found.push(format!("{holder} is the admin of chain {name} until {successor} accepts"));
        }
        if self.is_published() {
            return Ok(found);
        }
        let vault: Option<Vault> = client.read_optional(client.at.vault()).await?;
        let former = self.former_admins(self.chain(Some(name))?, &deployment, vault.as_ref());
        if former.is_empty() {
            return Ok(found);
        }

        let roles = holders(&deployment, vault.as_ref()).into_iter();
        let mut held: Vec<_> = roles.map(|(role, _, key)| (role.to_owned(), key)).collect();
        let attesters = deployment.quorum.attesters().iter();
        held.extend(attesters.map(|key| ("an attester's seat".into(), key.0.into())));
        let mut programs = vec![("color-token", client.at.programs.token)];
        if let Some(vault) = vault {
            programs.push(("color-vault", client.at.programs.vault));
            held.push(("the pricer role".into(), vault.policy().pricer));
            for color in client.vault_colors(vault.color_count).await? {
                let name = color.name.as_str();
                held.push((format!("color {name:?}"), color.minter));
                held.push((format!("an offer of color {name:?}"), color.successor));
            }
        }
        for (program, id) in programs {
            let authority = upgrade_authority(client, id).await?;
            held.extend(authority.map(|key| (format!("the upgrade authority of {program}"), key)));
        }
        for key in former {
            let its = held.iter().filter(|(_, holder)| *holder == key);
            let its = its.map(|(what, _)| what.as_str()).collect::<Vec<_>>().join(", ");
            if !its.is_empty() {
                found.push(format!("on chain {name}, the former admin {key} still holds {its}"));
            }
        }
        Ok(found)
    }
}
