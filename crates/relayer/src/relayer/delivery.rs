//! Landing one packet in a transaction of its own.

use colortrace_client::rpc::Landed;
use colortrace_client::Draft;
use colortrace_core::packet::Packet;

use super::proof::Proof;
use crate::Result;

/// One packet, with its signatures.
pub struct Delivery {
    pub packet: Packet,
    pub(super) proof: Proof,
}

impl Delivery {
    /// Its transaction, which is too large if the signatures need `make_room`.
    pub async fn draft(&self) -> colortrace_client::Result<Draft> {
        self.proof.receive(&self.packet).await
    }

    /// Posts the signatures, if they do not fit beside the packet. Call `finish` afterwards.
    pub async fn make_room(&mut self) -> Result<()> {
        let inline = self.draft().await?;
        self.proof.make_room_in(&inline).await
    }

    /// Takes back the rent of what was posted.
    pub async fn finish(self) {
        self.proof.close().await;
    }

    pub(super) async fn land(mut self) -> Result<Landed> {
        let landing = async {
            self.make_room().await?;
            self.proof.land(&self.packet).await
        };
        let landed = landing.await;
        self.finish().await;
        landed
    }
}

impl Proof {
    /// It is simulated first, and built again if its recipient changes color.
    pub(super) async fn land(&self, packet: &Packet) -> Result<Landed> {
        Ok(self.chain.rpc.send_rebuilding(|| self.receive(packet), &[&self.relayer.payer]).await?)
    }

    async fn receive(&self, packet: &Packet) -> colortrace_client::Result<Draft> {
        Ok(self.draft([self.chain.client.receive(self.payer(), packet, self.address()).await?]))
    }
}
