//! The steps of a plan, and their instructions.

use anchor_spl::associated_token::spl_associated_token_account::instruction::create_associated_token_account_idempotent;
use colortrace_client::token::instructions::{InitializeArgs, Metadata};
use colortrace_client::token::state::{Ring, Role, RouteSettings, Settings};
use colortrace_client::vault::instruction::RegisterColor;
use colortrace_client::vault::state::{CollateralTerms, ReservePolicy, VaultSettings};
use colortrace_core::{ChainId, ColorId};
use solana_address_lookup_table_interface::instruction as table;
use solana_sdk_ids::sysvar;

use super::invalid;
use super::{CollateralSpec, ColorSpec, Conversion};
use colortrace_client::{Client, Instruction, Pubkey, Result};

/// One transaction of a [`Plan`](super::Plan).
#[derive(Clone, Debug)]
pub struct Step {
    /// The chain to send it to.
    pub chain: ChainId,
    /// The chain's admin when the step runs.
    pub admin: Pubkey,
    /// What the transaction does.
    pub change: Change,
}

/// Something to create or replace on one chain. Its `Display` says it in a line.
#[derive(Clone, Debug)]
pub enum Change {
    /// Creates the token's mint and its deployment.
    Initialize {
        /// The new mint, whose key must sign.
        mint: Pubkey,
        /// The chain's id, and its first metadata, roles and attesters, and its layout.
        args: InitializeArgs,
    },
    /// Creates a frozen table and stores the settings that name it, at once, so that an
    /// interruption leaves no table behind.
    CreateLookupTable {
        /// What to store. The new table takes the place of its `lookup_table`.
        settings: Settings,
    },
    /// Replaces the keeper, the treasury, and the meters' span, and the terms of syncs and remints.
    SetSettings {
        /// What the chain holds now.
        was: Settings,
        /// What replaces it, with the same lookup table.
        settings: Settings,
    },
    /// Replaces the name, symbol and URI that wallets show.
    SetMetadata {
        /// What the mint holds before this step.
        was: Metadata,
        /// What replaces it.
        metadata: Metadata,
    },
    /// Replaces the quorum. Packets in flight then need signatures from the new one.
    SetAttesters {
        /// The whole new set, with the keys that stay.
        attesters: Vec<Pubkey>,
        /// How many of them must sign a packet.
        threshold: u8,
    },
    /// Opens this chain's end of a route. The far end has a step of its own.
    AddRoute {
        /// The chain at the far end.
        peer: ChainId,
        /// The token's mint there, which the route keeps for good.
        remote_mint: Pubkey,
        /// The route's first fee, limits and sync policy.
        settings: RouteSettings,
    },
    /// Replaces the fee, limits and sync policy at this chain's end of a route, or retires it.
    ConfigureRoute {
        /// The chain at the far end.
        peer: ChainId,
        /// What the route holds now.
        was: RouteSettings,
        /// What replaces it.
        settings: RouteSettings,
    },
    /// Creates the primary chain's vault, with these settings.
    InitializeVault(VaultSettings),
    /// Replaces the vault's funder, fees, limits and stream period.
    ConfigureVault {
        /// What the vault holds now.
        was: VaultSettings,
        /// What replaces it.
        settings: VaultSettings,
    },
    /// Makes the vault accept a token, and creates the reserve that holds it.
    AddCollateral {
        /// Its mint and its first cap.
        collateral: CollateralSpec,
        /// The owner of that mint: SPL Token or Token-2022.
        token_program: Pubkey,
        /// Its kind of price, and its limits.
        terms: CollateralTerms,
    },
    /// Changes how many tokens a collateral may back.
    SetCollateralCap {
        /// The present cap, in base units.
        was: u64,
        /// Its mint and its new cap.
        collateral: CollateralSpec,
    },
    /// Creates a color on the primary chain.
    RegisterColor {
        /// The next free id, which the color keeps for good.
        id: ColorId,
        /// Its name, who may mint it, and the issuer's share of it.
        color: ColorSpec,
    },
    /// Reports these colors on the primary chain, so that a new share applies only from then.
    Report(Vec<ColorId>),
    /// Changes the issuer's share of what a color earns from now on.
    SetIssuerShare {
        /// The color's id.
        id: ColorId,
        /// The share that it has now. `None` is the vault's default.
        was: Option<u16>,
        /// Its name, and its new share.
        color: ColorSpec,
    },
    /// Tells another chain the names of colors. The keeper may sign it too.
    Announce {
        /// The chain that lacks the names.
        peer: ChainId,
        /// Each takes one packet.
        colors: Vec<ColorId>,
    },
    /// Offers a role. Its holder keeps it until the successor accepts.
    ProposeRole {
        /// The role on offer.
        role: Role,
        /// Who may accept it. The zero key withdraws an offer.
        successor: Pubkey,
    },
    /// Moves a role to the admin, which offers it to itself and accepts.
    TakeRole {
        /// The pauser's or compliance's.
        role: Role,
        /// Who loses it.
        was: Pubkey,
    },
    /// Takes a color from a former admin, whose key may be gone.
    ReplaceMinter {
        /// The color's id.
        id: ColorId,
        /// The former admin.
        was: Pubkey,
        /// Its name, and its new minter.
        color: ColorSpec,
    },
    /// Chooses the color that a program's wallet takes when it is opened.
    SetHouseColor {
        /// The present one. `redeemed` is none.
        was: ColorId,
        /// What replaces it.
        color: ColorId,
    },
    /// Brings accounts of an earlier release to this one's version. Anyone may sign it.
    Convert(Vec<Conversion>),
    /// Gives a route its far end's network id. The keeper may sign it too, unless it corrects one.
    BindRoute {
        /// The chain at the far end.
        peer: ChainId,
        /// Reads that chain when the step runs, since a new one has no id until it is created.
        far: Client,
        /// The route is bound to another network now.
        is_correction: bool,
    },
    /// Creates or enlarges the ring that keeps a route's packets. The keeper may sign it too.
    GrowRing {
        /// The chain at the far end.
        peer: ChainId,
        /// How many places it has before this step.
        was: u32,
        /// How many after it.
        places: u32,
    },
    /// Creates the treasury's account of the fee token, which a long remint has no room to do.
    OpenFeeAccount {
        /// Its owner.
        treasury: Pubkey,
        /// The fee token.
        mint: Pubkey,
        /// The owner of that mint: SPL Token or Token-2022.
        token_program: Pubkey,
    },
    /// Replaces the limits on a collateral's price and inflow.
    SetCollateralTerms {
        /// The collateral's mint.
        mint: Pubkey,
        /// What the vault holds now.
        was: CollateralTerms,
        /// What replaces it.
        terms: CollateralTerms,
    },
    /// Replaces the pricer and the floor of par collateral.
    SetReservePolicy {
        /// What the vault holds now.
        was: ReservePolicy,
        /// What replaces it.
        policy: ReservePolicy,
    },
}

impl Change {
    /// Whether its transaction stays valid while a multisig gathers approvals. The others need the
    /// mint's key, a recent slot, an id that is not drawn yet, or more room than a CPI may add.
    pub fn can_wait(&self) -> bool {
        self.new_mint().is_none()
            && !matches!(self, Self::CreateLookupTable { .. })
            && !self.suits_the_keeper()
    }

    /// The mint that it creates, whose key must sign.
    pub fn new_mint(&self) -> Option<Pubkey> {
        match self {
            Self::Initialize { mint, .. } => Some(*mint),
            _ => None,
        }
    }

    /// Whether it needs no role, and only a payer.
    pub fn suits_anyone(&self) -> bool {
        matches!(self, Self::Convert(_) | Self::OpenFeeAccount { .. })
    }

    /// Whether the keeper may sign it in the admin's place.
    pub fn suits_the_keeper(&self) -> bool {
        self.suits_anyone()
            || matches!(
                self,
                Self::Announce { .. }
                    | Self::GrowRing { .. }
                    | Self::BindRoute { is_correction: false, .. }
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
            Self::AddCollateral { collateral, token_program, terms } => at.add_collateral(
                payer,
                admin,
                collateral.mint,
                token_program,
                collateral.cap,
                terms,
            ),
            Self::SetCollateralTerms { mint, terms, .. } => {
                at.set_collateral_terms(admin, mint, terms)
            }
            Self::SetReservePolicy { policy, .. } => at.set_reserve_policy(admin, policy),
            Self::SetCollateralCap { collateral, .. } => {
                at.set_collateral_cap(admin, collateral.mint, collateral.cap)
            }
            Self::RegisterColor {
                id: color,
                color: ColorSpec { name, minter, open, share_bps },
            } => {
                let args = RegisterColor { color, name, minter, open };
                let register = at.register_color(payer, admin, &client.deployment().await?, args);
                let share = share_bps.map(|bps| at.set_issuer_share(admin, color, Some(bps)));
                return Ok([register].into_iter().chain(share).collect());
            }
            Self::Report(colors) => return client.report(payer, &colors).await,
            Self::SetIssuerShare { id, color, .. } => {
                at.set_issuer_share(admin, id, color.share_bps)
            }
            Self::Announce { peer, colors } => {
                let route = client.route(peer).await?;
                let announce = |color| at.send_announcement(payer, admin, &route, color);
                return Ok(colors.into_iter().map(announce).collect());
            }
            Self::ProposeRole { role, successor } => at.propose_role(admin, role, successor),
            Self::TakeRole { role, .. } => {
                return Ok(vec![at.propose_role(admin, role, admin), at.accept_role(admin, role)])
            }
            Self::ReplaceMinter { id, color, .. } => {
                // The program asks for a hold. One that was there already is not ours to lift.
                let was_held = client.vault_color(id).await?.claims_held.is_set();
                return Ok(vec![
                    at.set_claims_held(admin, id, true),
                    at.replace_minter(admin, id, color.minter),
                    at.set_claims_held(admin, id, was_held),
                ]);
            }
            Self::SetHouseColor { color, .. } => at.set_house_color(payer, admin, color),
            Self::Convert(conversions) => {
                let convert = |it: Conversion| match it.is_in_vault {
                    true => at.convert_in_vault(payer, it.address),
                    false => at.convert(payer, it.address, rand::random()),
                };
                return Ok(conversions.into_iter().map(convert).collect());
            }
            Self::BindRoute { peer, far, .. } => {
                at.bind_route(admin, peer, far.deployment().await?.network_id)
            }
            Self::GrowRing { peer, was, places } => {
                let growths = places.saturating_sub(was).div_ceil(Ring::PLACES_PER_GROWTH);
                return Ok((0..growths)
                    .map(|_| at.grow_ring(payer, admin, peer, places))
                    .collect());
            }
            Self::OpenFeeAccount { treasury, mint, token_program } => {
                create_associated_token_account_idempotent(&payer, &treasury, &mint, &token_program)
            }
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
        _ => Err(invalid("the chain has not finished a block yet")),
    }
}
