//! The issuer's care of a deployment's packets.

use color_token::{accounts, instruction};
use colortrace_core::attestation::Fingerprint;
use colortrace_core::packet::Packet;
use colortrace_core::{ChainId, Commitment};
use solana_sdk_ids::system_program;

use crate::{Addresses, Instruction, Pubkey};

impl Addresses {
    /// Brings the ring to `chain` up to 60 places nearer to `places`. `authority` is the admin or
    /// the keeper.
    pub fn grow_ring(
        &self,
        payer: Pubkey,
        authority: Pubkey,
        chain: ChainId,
        places: u32,
    ) -> Instruction {
        let accounts = accounts::GrowRing {
            payer,
            authority,
            deployment: self.deployment(),
            route: self.route(chain),
            ring: self.ring(chain),
            system_program: system_program::ID,
        };
        self.token_call(accounts, instruction::GrowRing { places })
    }

    /// Gives the route to `chain` that chain's network id. `authority` is the admin or the keeper.
    pub fn bind_route(
        &self,
        authority: Pubkey,
        chain: ChainId,
        network_id: [u8; 32],
    ) -> Instruction {
        let accounts = accounts::BindRoute {
            authority,
            deployment: self.deployment(),
            route: self.route(chain),
        };
        self.token_call(accounts, instruction::BindRoute { network_id })
    }

    /// Drops fingerprints of the page that has `number`. Take both from [`Comparison::trims`].
    ///
    /// [`Comparison::trims`]: crate::Comparison::trims
    pub fn trim_inbox(
        &self,
        authority: Pubkey,
        source: ChainId,
        (number, commitment): (u64, Commitment),
    ) -> Instruction {
        let (route, inbox) = (self.route(source), self.inbox(source, number));
        let accounts =
            accounts::TrimInbox { authority, deployment: self.deployment(), route, inbox };
        self.token_call(accounts, instruction::TrimInbox { commitment })
    }

    /// Frees a number from the false packet with this `fingerprint`. The route must be paused.
    /// Naming a true packet here has it paid twice.
    pub fn reopen_number(
        &self,
        admin: Pubkey,
        source: ChainId,
        sequence: u64,
        fingerprint: Fingerprint,
    ) -> Instruction {
        let (recovery, inbox) = (self.recovery(admin, source), self.inbox(source, sequence));
        let accounts = accounts::ReopenNumber { recovery, inbox };
        self.token_call(accounts, instruction::ReopenNumber { sequence, fingerprint })
    }

    /// Puts back a packet that a false receipt erased. The route must be paused.
    pub fn restore_packet(
        &self,
        payer: Pubkey,
        admin: Pubkey,
        packet: &Packet,
        sender: Pubkey,
    ) -> Instruction {
        let (destination, Packet { sequence, body, memo, .. }) =
            (packet.path.destination_chain, packet.clone());
        let accounts = accounts::RestorePacket {
            payer,
            recovery: self.recovery(admin, destination),
            ring: self.ring(destination),
            outbox: self.outbox(destination, sequence),
            system_program: system_program::ID,
        };
        self.token_call(accounts, instruction::RestorePacket { sequence, body, memo, sender })
    }

    /// Makes the paused route from `source` take that chain's `commitment` for its own.
    pub fn reset_commitment(
        &self,
        admin: Pubkey,
        source: ChainId,
        commitment: Commitment,
    ) -> Instruction {
        self.token_call(self.recovery(admin, source), instruction::ResetCommitment { commitment })
    }

    fn recovery(&self, admin: Pubkey, chain: ChainId) -> accounts::Recovery {
        accounts::Recovery { admin, deployment: self.deployment(), route: self.route(chain) }
    }
}
