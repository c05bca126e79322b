//! What a step would replace and cost, for whoever approves a plan.

use anchor_lang::prelude::Rent;
use colortrace_client::token::instructions::{mint_extensions, Metadata};
use colortrace_client::token::pda::space_of;
use colortrace_client::token::state::{
    ColorDelta, Deployment, Layout, Ring, Route, SharedLedger, Theta,
};
use colortrace_client::token::versions::Versioned;
use colortrace_client::vault::state::{Collateral, Vault, VaultColor};
use colortrace_core::payouts::{Entry, Payee};
use colortrace_core::{ChainId, ColorId, ColorLedger};
use solana_address_lookup_table_interface::state::LOOKUP_TABLE_META_SIZE;
use spl_token_2022_interface::extension::account_len::try_calculate_account_len_from_mint_data;
use spl_token_2022_interface::extension::ExtensionType;
use spl_token_2022_interface::state::Mint;

use super::invalid;
use super::{role_name, Change, Plan, Step};
use colortrace_client::{Client, Pubkey, Result};

impl Change {
    /// As `details`, with the old values that the change itself does not hold.
    pub fn details_against(&self, deployment: Option<&Deployment>) -> Vec<String> {
        match (self, deployment) {
            (Self::SetAttesters { attesters, threshold }, Some(Deployment { quorum, .. })) => {
                let old: Vec<Pubkey> = quorum.attesters().iter().map(|key| key.0.into()).collect();
                let gone = old.iter().filter(|key| !attesters.contains(key));
                let now = attesters.iter().map(|key| match old.contains(key) {
                    true => format!("attester: {key}"),
                    false => format!("attester: none -> {key}"),
                });
                let threshold = format!("threshold: {} -> {threshold}", quorum.threshold);
                gone.map(|key| format!("attester: {key} -> none"))
                    .chain(now)
                    .chain([threshold])
                    .collect()
            }
            (Self::ProposeRole { role, successor }, Some(deployment)) => {
                let (name, seat) = (role_name(*role), deployment.roles.seat(*role));
                vec![match *successor == Pubkey::default() {
                    true => format!("offer: {} -> none", seat.successor),
                    false => format!("{name}: {} -> {successor}, once accepted", seat.holder),
                }]
            }
            _ => self.details(),
        }
    }
}

impl Plan {
    /// The lamports that the accounts which `step` creates or enlarges need.
    pub async fn rent(
        &self,
        step: &Step,
        client: &Client,
        is_primary: bool,
        rent: &Rent,
    ) -> Result<u64> {
        let (at, color) = (&client.at, space_of::<ColorDelta>());
        let (layout, house) = self.layout_of(step.chain, client).await?;
        let sizes = match &step.change {
            Change::Initialize { args, .. } => {
                let mint = mint_size(&args.metadata, layout)?;
                let fixed = [mint, Deployment::SPACE, space_of::<Theta>(), color];
                fixed
                    .into_iter()
                    .chain(layout.shared_ledger.then(|| SharedLedger::space(2)))
                    .collect()
            }
            Change::SetMetadata { was, metadata } => {
                let paid = match client.account(at.mint).await? {
                    Some(mint) => mint.lamports,
                    None => rent.minimum_balance(mint_size(was, layout)?),
                };
                return Ok(rent.minimum_balance(mint_size(metadata, layout)?).saturating_sub(paid));
            }
            Change::CreateLookupTable { .. } => {
                vec![LOOKUP_TABLE_META_SIZE + size_of_val(&at.lookup_table_addresses()[..])]
            }
            Change::Convert(conversions) => {
                let growths =
                    conversions.iter().map(|it| it.sizes.map(|it| rent.minimum_balance(it)));
                return Ok(growths.map(|[was, new]| new.saturating_sub(was)).sum());
            }
            Change::Report(colors) => {
                let addresses: Vec<_> = colors.iter().map(|&color| at.vault_color(color)).collect();
                let payees = client.read_many::<Payee>(&addresses).await?.1.into_iter().flatten();
                let new = payees.filter(|it| it.entries.iter().all(|it| it.chain != step.chain));
                let grown = rent.minimum_balance(new.count() * size_of::<Entry>());
                return Ok(grown.saturating_sub(rent.minimum_balance(0)));
            }
            Change::AddRoute { .. } => vec![Route::SPACE],
            Change::InitializeVault(_) => vec![space_of::<Vault>()],
            Change::AddCollateral { collateral, .. } => {
                vec![Collateral::SPACE, token_account_size(client, collateral.mint, &[]).await?]
            }
            Change::RegisterColor { id, .. } => {
                let is_added = layout.shared_ledger && *id != house;
                vec![VaultColor::SPACE, color + usize::from(is_added) * size_of::<ColorLedger>()]
            }
            Change::Announce { peer, .. } => {
                return self.new_places(step, *peer, client, rent).await
            }
            Change::GrowRing { was, places, .. } => {
                let paid = if *was == 0 { 0 } else { rent.minimum_balance(Ring::space(*was)) };
                return Ok(rent.minimum_balance(Ring::space(*places)).saturating_sub(paid));
            }
            Change::OpenFeeAccount { mint, .. } => {
                vec![token_account_size(client, *mint, &[ExtensionType::ImmutableOwner]).await?]
            }
            Change::SetHouseColor { color: id, .. } => {
                let is_made = is_primary
                    || client.read_optional::<ColorDelta>(at.color_delta(*id)).await?.is_some();
                Vec::from_iter((!is_made).then_some(color))
            }
            Change::SetSettings { .. }
            | Change::SetAttesters { .. }
            | Change::ConfigureRoute { .. }
            | Change::BindRoute { .. }
            | Change::ConfigureVault { .. }
            | Change::SetCollateralCap { .. }
            | Change::SetCollateralTerms { .. }
            | Change::SetReservePolicy { .. }
            | Change::SetIssuerShare { .. }
            | Change::TakeRole { .. }
            | Change::ReplaceMinter { .. }
            | Change::ProposeRole { .. } => Vec::new(),
        };
        Ok(sizes.into_iter().map(|size| rent.minimum_balance(size)).fold(0, u64::saturating_add))
    }

    /// The lamports that `step` prepays for its packets, if `authority` signs it.
    pub async fn delivery_fees(
        &self,
        step: &Step,
        client: &Client,
        authority: Pubkey,
    ) -> Result<u64> {
        let Change::Announce { peer, colors } = &step.change else { return Ok(0) };
        let (deployment, route) = futures::try_join!(
            client.read_optional::<Deployment>(client.at.deployment()),
            client.read_optional::<Route>(client.at.route(*peer))
        )?;
        let mut keeper = deployment.map(|it| it.settings.keeper);
        let mut fee = route.map_or(0, |it| it.delivery_fee);
        // A plan changes these before it announces.
        for other in self.steps.iter().filter(|it| it.chain == step.chain) {
            match &other.change {
                Change::CreateLookupTable { settings } | Change::SetSettings { settings, .. } => {
                    keeper = Some(settings.keeper);
                }
                Change::AddRoute { peer: to, settings, .. }
                | Change::ConfigureRoute { peer: to, settings, .. }
                    if to == peer =>
                {
                    fee = settings.delivery_fee;
                }
                _ => {}
            }
        }
        Ok(if keeper == Some(authority) { 0 } else { fee.saturating_mul(colors.len() as u64) })
    }

    /// The rent of the places that the announcements of `step` add to the ring, if none is freed.
    async fn new_places(
        &self,
        step: &Step,
        peer: ChainId,
        client: &Client,
        rent: &Rent,
    ) -> Result<u64> {
        let route = client.read_optional::<Route>(client.at.route(peer)).await?;
        let (mut size, mut used) = route.map_or((0, 0), |it| (it.ring_places, it.ring_used));
        let cost = |places| if places == 0 { 0 } else { rent.minimum_balance(Ring::space(places)) };
        for other in self.steps.iter().filter(|it| it.chain == step.chain) {
            let before = size;
            match &other.change {
                Change::GrowRing { peer: to, places, .. } if *to == peer => {
                    size = size.max(*places)
                }
                Change::Announce { peer: to, colors } if *to == peer => {
                    used = used.saturating_add(colors.len().try_into().unwrap_or(u32::MAX));
                    size = size.max(used);
                }
                _ => {}
            }
            if std::ptr::eq(other, step) {
                return Ok(cost(size).saturating_sub(cost(before)));
            }
        }
        Ok(0)
    }

    /// A chain's layout once the plan has run, with its house color if the ledger is shared.
    async fn layout_of(&self, chain: ChainId, client: &Client) -> Result<(Layout, ColorId)> {
        for step in self.steps.iter().filter(|step| step.chain == chain) {
            if let Change::Initialize { args, .. } = &step.change {
                return Ok((args.layout, args.house));
            }
        }
        client.deployment().await.map(|deployment| (deployment.layout(), deployment.house.color))
    }
}

fn mint_size(Metadata { name, symbol, uri }: &Metadata, layout: Layout) -> Result<usize> {
    let base = ExtensionType::try_calculate_account_len::<Mint>(&mint_extensions(layout));
    // The metadata's header, two keys, and the lengths of three texts and a list.
    Ok(base.map_err(invalid)? + 4 + 64 + 16 + name.len() + symbol.len() + uri.len())
}

async fn token_account_size(
    client: &Client,
    mint: Pubkey,
    extra: &[ExtensionType],
) -> Result<usize> {
    let account = client.account(mint).await?.unwrap_or_default();
    let extra = if account.owner == spl_token_2022_interface::ID { extra } else { &[] };
    try_calculate_account_len_from_mint_data(&account.data, extra).map_err(invalid)
}
