//! The steps of a plan, and their instructions.

use color_token::instructions::{InitializeArgs, Metadata};
use color_token::state::{Role, RouteSettings, Settings};
use color_vault::state::VaultSettings;
use colortrace_core::{ChainId, ColorId};
use solana_address_lookup_table_interface::instruction as table;
use solana_sdk_ids::sysvar;

use super::{CollateralSpec, ColorSpec};
use crate::{Client, Error, Instruction, Pubkey, Result};

#[derive(Clone, Debug)]
pub struct Step {
    pub chain: ChainId,
    /// The chain's admin when the step runs.
    pub admin: Pubkey,
    pub change: Change,
}

/// `was` is what the chain holds now.
#[derive(Clone, Debug)]
pub enum Change {
    /// The mint's key signs it.
    Initialize {
        mint: Pubkey,
        args: InitializeArgs,
    },
    /// Creates a frozen table and stores the settings that name it, at once, so that an
    /// interruption leaves no table behind.
    CreateLookupTable {
        settings: Settings,
    },
    SetSettings {
        was: Settings,
        settings: Settings,
    },
    SetMetadata {
        was: Metadata,
        metadata: Metadata,
    },
    SetAttesters {
        attesters: Vec<Pubkey>,
        threshold: u8,
    },
    AddRoute {
        peer: ChainId,
        remote_mint: Pubkey,
        settings: RouteSettings,
    },
    ConfigureRoute {
        peer: ChainId,
        was: RouteSettings,
        settings: RouteSettings,
    },
    InitializeVault(VaultSettings),
    ConfigureVault {
        was: VaultSettings,
        settings: VaultSettings,
    },
    AddCollateral {
        collateral: CollateralSpec,
        token_program: Pubkey,
    },
    SetCollateralCap {
        was: u64,
        collateral: CollateralSpec,
    },
    RegisterColor {
        id: ColorId,
        color: ColorSpec,
    },
    /// The keeper may sign it too.
    Announce {
        peer: ChainId,
        colors: Vec<ColorId>,
    },
    /// The zero key withdraws an offer.
    ProposeRole {
        role: Role,
        successor: Pubkey,
    },
}

impl Change {
    /// Whether its transaction stays valid while a multisig gathers approvals. The others need the
    /// mint's key, a recent slot or the route's next packet number.
    pub fn can_wait(&self) -> bool {
        !matches!(
            self,
            Self::Initialize { .. } | Self::CreateLookupTable { .. } | Self::Announce { .. }
        )
    }

    /// The instructions of the change's one transaction.
    pub async fn instructions(
        &self,
        client: &Client,
        payer: Pubkey,
        admin: Pubkey,
    ) -> Result<Vec<Instruction>> {
        let at = &client.at;
        Ok(vec![match self.clone() {
            Self::Initialize { args, .. } => at.initialize(payer, args),
            Self::CreateLookupTable { settings, .. } => {
                return create_lookup_table(client, payer, admin, settings).await
            }
            Self::SetSettings { settings, .. } => at.set_settings(admin, settings),
            Self::SetMetadata { metadata, .. } => at.set_metadata(payer, admin, metadata),
            Self::SetAttesters { attesters, threshold } => {
                at.set_attesters(admin, attesters, threshold)
            }
            Self::AddRoute { peer, remote_mint, settings } => {
                at.add_route(payer, admin, peer, remote_mint, settings)
            }
            Self::ConfigureRoute { peer, settings, .. } => {
                at.configure_route(admin, peer, settings)
            }
            Self::InitializeVault(settings) => at.initialize_vault(payer, admin, settings),
            Self::ConfigureVault { settings, .. } => at.configure_vault(admin, settings),
            Self::AddCollateral { collateral, token_program } => {
                at.add_collateral(payer, admin, collateral.mint, token_program, collateral.cap)
            }
            Self::SetCollateralCap { collateral, .. } => {
                at.set_collateral_cap(admin, collateral.mint, collateral.cap)
            }
            Self::RegisterColor { id, color } => {
                at.register_color(payer, admin, id, &color.name, color.minter, color.open)
            }
            Self::Announce { peer, colors } => {
                let mut route = client.route(peer).await?;
                let announce = |color| {
                    let instruction = at.send_announcement(payer, admin, &route, color);
                    route.sent.packets = route.sent.packets.saturating_add(1);
                    instruction
                };
                return Ok(colors.into_iter().map(announce).collect());
            }
            Self::ProposeRole { role, successor } => at.propose_role(admin, role, successor),
        }])
    }
}

async fn create_lookup_table(
    client: &Client,
    payer: Pubkey,
    admin: Pubkey,
    settings: Settings,
) -> Result<Vec<Instruction>> {
    let (create, lookup_table) =
        table::create_lookup_table(payer, payer, recent_slot(client).await?);
    let addresses = client.at.lookup_table_addresses();
    Ok(vec![
        create,
        table::extend_lookup_table(lookup_table, payer, Some(payer), addresses),
        table::freeze_lookup_table(lookup_table, payer),
        client.at.set_settings(admin, Settings { lookup_table, ..settings }),
    ])
}

/// A table's address must come from a slot that the SlotHashes sysvar lists. It starts with its
/// length, and then its newest slot.
async fn recent_slot(client: &Client) -> Result<u64> {
    let hashes = client.account(sysvar::slot_hashes::ID).await?;
    match hashes.and_then(|hashes| bincode::deserialize::<(u64, u64)>(&hashes.data).ok()) {
        Some((1.., newest)) => Ok(newest),
        _ => Err(Error::invalid("the chain has not finished a block yet")),
    }
}
