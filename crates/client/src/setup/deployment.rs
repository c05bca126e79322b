//! A chain's deployment, in a plan: its mint, settings, attesters and roles.

use anchor_spl::associated_token::get_associated_token_address_with_program_id as associated;
use color_token::instructions::InitializeArgs;
use color_token::state::{Deployment, Layout, Role, Settings};
use colortrace_core::{ChainId, ColorId};
use spl_token_2022_interface::state::Mint;

use super::differences::Differences;
use super::{bytecode, role_name, ChainSpec, Change, NetworkSpec};
use crate::{ColorTraceError, Draft, Error, Pubkey, Result};

impl Differences {
    pub(super) async fn new_deployment(
        &mut self,
        spec: &NetworkSpec,
        chain: &ChainSpec,
        primary: ChainId,
        layout: Layout,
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
        let house = ColorId::REDEEMED;
        let founding = |args| match layout == Layout::default() {
            true => Change::Initialize { mint, args },
            false => Change::InitializeWith { mint, args, layout, house },
        };
        let whole = founding(args.clone())
            .instructions(&chain.client, chain.deployer, chain.deployer)
            .await?;
        if !Draft::new(chain.deployer, whole).fits() {
            args.metadata.uri.clear();
        }
        let (was, metadata) = (args.metadata.clone(), spec.metadata.clone());
        self.changes.push(founding(args));
        self.binding(chain).await?;
        self.changes.extend((was != metadata).then_some(Change::SetMetadata { was, metadata }));
        self.changes.push(Change::CreateLookupTable { settings: chain.settings });
        if chain.deployer != roles.admin {
            self.changes.push(Change::ProposeRole { role: Role::Admin, successor: roles.admin });
        }
        Ok(())
    }

    pub(super) async fn deployment(
        &mut self,
        spec: &NetworkSpec,
        chain: &ChainSpec,
        deployment: &Deployment,
    ) -> Result<()> {
        if !deployment.is_bound() {
            self.binding(chain).await?;
        }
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

    /// The bytecode holds the name of each error, and release 1's lacks this one.
    async fn binding(&mut self, ChainSpec { client, .. }: &ChainSpec) -> Result<()> {
        let bytecode = bytecode::text(client, client.at.programs.token).await?;
        if bytecode.is_some_and(|text| text.contains(&ColorTraceError::AlreadyBound.name())) {
            self.changes.push(Change::BindNetwork { salt: rand::random() });
        } else {
            let lack = "it runs release 1, which has no rings and takes another network's packets";
            self.notes.push(format!("{lack}; upgrade color-token, and apply again"));
        }
        Ok(())
    }

    /// The program accepts any address, and only a remint would show that it is wrong.
    pub(super) async fn fee_token(&mut self, chain: &ChainSpec) -> Result<()> {
        let (client, Settings { fee_mint: mint, treasury, .. }) = (&chain.client, chain.settings);
        let is_charged = chain.settings.remint_fee_bps > 0 || chain.settings.remint_fee_minimum > 0;
        if mint != Pubkey::default() {
            client.read::<Mint>(mint).await?;
            let token_program = client.account(mint).await?.unwrap_or_default().owner;
            let account = client.account(associated(&treasury, &mint, &token_program)).await?;
            if is_charged && account.is_none_or(|account| account.owner != token_program) {
                self.changes.push(Change::OpenFeeAccount { treasury, mint, token_program });
            }
        } else if is_charged {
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
