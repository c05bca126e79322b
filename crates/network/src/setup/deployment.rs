//! A chain's deployment, in a plan: its mint, settings, attesters and roles.

use anchor_spl::associated_token::get_associated_token_address_with_program_id as associated;
use colortrace_client::token::instructions::InitializeArgs;
use colortrace_client::token::state::{Deployment, Role, Settings};
use colortrace_core::{ChainId, ColorId};
use spl_token_2022_interface::state::Mint;

use super::conversions::settings_in_force;
use super::differences::Differences;
use super::{role_name, ChainSpec, Change, NetworkSpec};
use colortrace_client::{Draft, Error, Pubkey, Result};

/// How many attesters fit in the first transaction, whatever else it has.
const FOUNDING_ATTESTERS: u8 = 5;

impl Differences {
    pub(super) async fn new_deployment(
        &mut self,
        spec: &NetworkSpec,
        chain: &ChainSpec,
        primary: ChainId,
        house: ColorId,
    ) -> Result<()> {
        let (mint, roles) = (chain.client.at.mint, chain.roles);
        let layout = chain.layout.unwrap_or_default();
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
            admin: chain.admin,
            pauser: roles.pauser,
            compliance: roles.compliance,
            attesters: spec.attesters.clone(),
            threshold: spec.threshold,
            layout,
            house: if layout.shared_ledger { house } else { ColorId::REDEEMED },
            salt: rand::random(),
        };
        // Many attesters and a long URI do not fit, and then follow on their own.
        let mut later = Vec::new();
        let fits = |args: &InitializeArgs| {
            let founding = chain.client.at.initialize(chain.admin, args.clone());
            Draft::new(chain.admin, [founding]).fits()
        };
        if !fits(&args) && !args.metadata.uri.is_empty() {
            args.metadata.uri.clear();
            let (was, metadata) = (args.metadata.clone(), spec.metadata.clone());
            later.push(Change::SetMetadata { was, metadata });
        }
        if !fits(&args) {
            // The chain gets no route before the whole set, so these few can sign nothing.
            args.threshold = spec.threshold.min(FOUNDING_ATTESTERS);
            args.attesters.truncate(args.threshold.into());
            let (attesters, threshold) = (spec.attesters.clone(), spec.threshold);
            later.push(Change::SetAttesters { attesters, threshold });
        }
        let was = args.house;
        self.changes.push(Change::Initialize { mint, args });
        self.changes.extend(later);
        self.changes.extend((house != was).then_some(Change::SetHouseColor { was, color: house }));
        self.changes.push(Change::CreateLookupTable { settings: chain.settings });
        if chain.admin != roles.admin {
            self.changes.push(Change::ProposeRole { role: Role::Admin, successor: roles.admin });
        }
        Ok(())
    }

    pub(super) async fn deployment(
        &mut self,
        spec: &NetworkSpec,
        chain: &ChainSpec,
        deployment: &Deployment,
        house: ColorId,
    ) -> Result<()> {
        let was = deployment.house.color;
        self.changes.extend((house != was).then_some(Change::SetHouseColor { was, color: house }));
        let was = settings_in_force(deployment);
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
            if successor == chain.admin {
                self.changes.push(Change::TakeRole { role, was: seat.holder });
            } else if seat.successor != successor {
                self.changes.push(Change::ProposeRole { role, successor });
            } else if seat.holder != holder {
                self.notes.push(format!("{holder} has yet to accept the {} role", role_name(role)));
            }
        }
    }
}
