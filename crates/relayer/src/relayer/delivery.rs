//! Landing one packet in a transaction of its own.

use colortrace_client::rpc::Landed;
use colortrace_client::Draft;
use colortrace_core::packet::Packet;

use super::proof::Proof;
use crate::{Error, Result};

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
        if !self.draft().await?.fits() {
            self.proof.post().await?;
        }
        Ok(())
    }

    /// Takes back the rent of what was posted.
    pub async fn finish(self) {
        self.proof.close().await;
    }

    pub(super) async fn land(mut self) -> Result<Landed> {
        let mut landed = self.proof.land(&self.packet).await;
        if matches!(landed, Err(Error::Client(colortrace_client::Error::TooLarge(_)))) {
            landed = async {
                self.proof.post().await?;
                self.proof.land(&self.packet).await
            }
            .await;
        }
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
