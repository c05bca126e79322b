//! Packets that leave together, and share what can be shared: one request to each attester, one
//! read of their recipients, and one simulation for the transfers that do the same work.

use colortrace_client::rpc::{Allowance, Landed, Preflight};
use colortrace_client::token::attestation::bound_digest;
use colortrace_client::token::state::Deployment;
use colortrace_client::Error::{Expired, Refused};
use colortrace_client::{
    signature_instruction, AddressLookupTableAccount, ColorTraceError, Draft, Pubkey, Signer,
    WalletState,
};
use colortrace_core::packet::{Body, Packet};
use colortrace_network::Chain;
use tokio::sync::OnceCell;

use super::{Parcel, Relayer};
use crate::attester::Gathered;
use crate::{Lane, Result};

/// For a transfer that borrows another's simulation: six more tries at an address's bump.
const SPARE_UNITS: u32 = 9_000;

pub struct Batch {
    relayer: Relayer,
    destination: Chain,
    lane: Lane,
    deployment: Deployment,
    table: Option<AddressLookupTableAccount>,
    packets: Vec<Packet>,
    /// Packets that have failed before are each simulated, so that failing again costs no fee.
    is_retry: bool,
    shared: OnceCell<(Gathered, Vec<WalletState>)>,
    /// For recipients that have to be opened, and for those that do not.
    budgets: [OnceCell<Option<Allowance>>; 2],
}

impl Batch {
    pub fn new(
        relayer: &Relayer,
        lane: Lane,
        deployment: Deployment,
        table: Option<AddressLookupTableAccount>,
        packets: Vec<Packet>,
        is_retry: bool,
    ) -> Result<Self> {
        let (relayer, destination) =
            (relayer.clone(), relayer.network.chain(lane.destination)?.clone());
        let (shared, budgets) = Default::default();
        Ok(Self {
            relayer,
            destination,
            lane,
            deployment,
            table,
            packets,
            is_retry,
            shared,
            budgets,
        })
    }

    pub fn packets(&self) -> &[Packet] {
        &self.packets
    }

    /// Delivers the packet at `index`.
    pub async fn deliver(&self, index: usize) -> Result<Landed> {
        let (gathered, recipients) = self.shared.get_or_init(|| self.prepare()).await;
        let (packet, table) = (self.packets[index].clone(), self.table.clone());
        let parcel = Parcel { packet, attestations: gathered.of(index)?, table };
        let place = self.packets[..index].iter().filter_map(recipient).count();
        if let Some(wallet) = recipient(&parcel.packet).and(recipients.get(place)) {
            if let Some(landed) = self.hurry(&parcel, wallet).await? {
                return Ok(landed);
            }
        }
        self.relayer.land(self.lane.packet(parcel.packet.sequence), &parcel).await
    }

    /// The signatures, and each transfer's recipient. Without those, each reads its own.
    async fn prepare(&self) -> (Gathered, Vec<WalletState>) {
        let client = &self.destination.client;
        let owners = self.packets.iter().filter(|_| !self.is_retry).filter_map(recipient);
        let wallets: Vec<Pubkey> = owners.map(|owner| client.at.wallet(owner)).collect();
        let (gathered, recipients) = tokio::join!(
            self.relayer.attesters.sign_packets(self.lane, &self.deployment, &self.packets),
            client.wallets_at(&wallets),
        );
        (gathered, recipients.unwrap_or_default())
    }

    /// Sends a transfer on the shared budget. `None` if it needs a look of its own.
    async fn hurry(&self, parcel: &Parcel, wallet: &WalletState) -> Result<Option<Landed>> {
        let (Chain { client, rpc, .. }, payer) = (&self.destination, &self.relayer.payer);
        let digest = bound_digest(&self.deployment, parcel.packet.digest()?);
        let instructions = [
            signature_instruction(&digest, &parcel.attestations)?,
            client.at.receive(payer.pubkey(), &self.deployment, &parcel.packet, Some(wallet)),
        ];
        let draft = Draft::new(payer.pubkey(), instructions).with_lookup_table(self.table.clone());
        let mut spare = SPARE_UNITS;
        let budget = self.budgets[usize::from(wallet.is_open())].get_or_init(|| async {
            spare = 0;
            rpc.allowance(&draft).await.ok()
        });
        let Some(mut allowance) = *budget.await else { return Ok(None) };
        allowance.budget.units = allowance.budget.units.saturating_add(spare);
        match rpc.send_within(&draft, &[payer], allowance, Preflight::Skip).await {
            Err(error @ (Refused(_) | Expired(_)))
                if !error.is(ColorTraceError::AlreadyDelivered) =>
            {
                tracing::debug!(%error, "building the delivery again");
                Ok(None)
            }
            sent => Ok(Some(sent?)),
        }
    }
}

fn recipient(packet: &Packet) -> Option<Pubkey> {
    match &packet.body {
        Body::Transfer(transfer) => Some(transfer.recipient.0.into()),
        _ => None,
    }
}
