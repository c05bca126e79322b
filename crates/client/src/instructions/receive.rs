//! Packets that arrive, and receipts for those that left.

use anchor_spl::{associated_token, token_2022};
use color_token::instructions::{BatchPart, TransferArgs};
use color_token::state::{Deployment, Held};
use color_token::{accounts, instruction};
use color_vault::{accounts as vault_accounts, instruction as vault_instruction};
use colortrace_core::attestation::{signature_data, Attestation, Digest};
use colortrace_core::packet::{Body, Packet, TransferBody};
use colortrace_core::{ChainId, Receipt};
use solana_sdk_ids::{ed25519_program, system_program, sysvar};

use super::{with_remaining, with_shared_ledger};
use crate::{AccountMeta, Addresses, Error, Instruction, Pubkey, Result, SentPacket, WalletState};

/// The ed25519 instruction that must come right before the instruction that takes its signatures.
pub fn signature_instruction(
    message: &Digest,
    attestations: &[Attestation],
) -> Result<Instruction> {
    let data = signature_data(message, attestations)?;
    Ok(Instruction { program_id: ed25519_program::ID, accounts: Vec::new(), data })
}

impl Addresses {
    /// Adds to a batch of `payer`'s. If it `is_signed`, an ed25519 instruction must come before.
    pub fn post_batch(
        &self,
        payer: Pubkey,
        far: ChainId,
        part: BatchPart,
        is_signed: bool,
    ) -> Instruction {
        let accounts = accounts::PostBatch {
            payer,
            deployment: self.deployment(),
            route: self.route(far),
            batch: self.batch(payer, part.place),
            instructions: is_signed.then_some(sysvar::instructions::ID),
            system_program: system_program::ID,
        };
        self.token_call(accounts, instruction::PostBatch { part })
    }

    /// Takes back the rent of the batch at `payer`'s address `place`.
    pub fn close_batch(&self, payer: Pubkey, place: u8) -> Instruction {
        let accounts = accounts::CloseBatch { payer, batch: self.batch(payer, place) };
        self.token_call(accounts, instruction::CloseBatch {})
    }

    /// Lands any packet. A transfer needs `recipient`, its associated token account as last read.
    /// `proof` is its batch's account, or [`SIGNED_BEFORE`](crate::SIGNED_BEFORE).
    pub fn receive(
        &self,
        payer: Pubkey,
        deployment: &Deployment,
        packet: &Packet,
        recipient: Option<&WalletState>,
        proof: Pubkey,
    ) -> Instruction {
        let listed = self.listed_accounts(deployment, &packet.body);
        with_remaining(self.landing(payer, packet, recipient, proof), listed)
    }

    fn landing(
        &self,
        payer: Pubkey,
        packet: &Packet,
        recipient: Option<&WalletState>,
        proof: Pubkey,
    ) -> Instruction {
        let (source, sequence) = (packet.path.source_chain, packet.sequence);
        let landing = accounts::Landing {
            payer,
            deployment: self.deployment(),
            route: self.route(source),
            inbox: self.inbox(source, sequence),
            held: self.held(source, sequence),
            proof,
            system_program: system_program::ID,
        };
        match packet.body.clone() {
            Body::Transfer(body @ TransferBody { color, amount, surplus, .. }) => {
                let payout = self.payout(&body, recipient, !packet.memo.is_empty());
                let transfer = TransferArgs { color, amount, surplus, memo: packet.memo.clone() };
                self.token_call(
                    accounts::ReceiveTransfer { landing, payout },
                    instruction::ReceiveTransfer { sequence, transfer },
                )
            }
            Body::Sync(sync) => self.token_call(
                accounts::ReceiveSync { landing, theta: self.theta() },
                instruction::ReceiveSync { sequence, sync },
            ),
            Body::Announce(announcement) => self.token_call(
                accounts::ReceiveAnnouncement {
                    landing,
                    color_delta: self.color_delta(announcement.color),
                },
                instruction::ReceiveAnnouncement { sequence, announcement },
            ),
            Body::Remint(remint) => self.vault_call(
                vault_accounts::ReceiveRemint {
                    payer,
                    reminting: self.reminting(),
                    packet: self.packet_accounts(source, sequence),
                    proof,
                    system_program: system_program::ID,
                },
                vault_instruction::ReceiveRemint { sequence, remint },
            ),
            Body::Report(report) => self.vault_call(
                vault_accounts::ReceiveReport {
                    reporting: self.reporting(payer),
                    route: landing.route,
                    inbox: landing.inbox,
                    proof,
                },
                vault_instruction::ReceiveReport { sequence, report },
            ),
        }
    }

    /// Applies what it can of a held packet. `recipient` is as for `receive`.
    pub fn release(
        &self,
        payer: Pubkey,
        deployment: &Deployment,
        held: &Held,
        recipient: Option<&WalletState>,
    ) -> Result<Instruction> {
        let (hold, system_program) = (self.hold(held), system_program::ID);
        let call = match &held.pending.throttled {
            Body::Transfer(transfer) => {
                let payout = self.payout(transfer, recipient, true);
                let accounts = accounts::ReleaseTransfer { payer, hold, payout, system_program };
                self.token_call(accounts, instruction::ReleaseTransfer {})
            }
            Body::Sync(_) => self.token_call(
                accounts::ReleaseSync { payer, hold, theta: self.theta(), system_program },
                instruction::ReleaseSync {},
            ),
            Body::Remint(_) => self.vault_call(
                vault_accounts::ReleaseRemint {
                    reminting: self.reminting(),
                    packet: self.packet_accounts(held.source_chain, held.sequence),
                    held_payer: held.payer,
                },
                vault_instruction::ReleaseRemint {},
            ),
            Body::Announce(_) | Body::Report(_) => {
                return Err(Error::invalid("an announcement or a report is never held"))
            }
        };
        Ok(with_remaining(call, self.listed_accounts(deployment, &held.pending.throttled)))
    }

    /// Takes `packets` out of the outbox to `destination`. If one is in the ring, so goes every
    /// other there that the receipt covers. `proof` is as for `receive`.
    pub fn reclaim_outbox(
        &self,
        destination: ChainId,
        receipt: &Receipt,
        packets: &[SentPacket],
        proof: Pubkey,
    ) -> Instruction {
        let accounts = accounts::ReclaimOutbox {
            deployment: self.deployment(),
            route: self.route(destination),
            proof,
            ring: packets.iter().any(|it| !it.is_numbered).then(|| self.ring(destination)),
        };
        let numbered = packets.iter().filter(|it| it.is_numbered);
        let pairs =
            numbered.flat_map(|it| [self.outbox(destination, it.packet.sequence), it.sender]);
        let call =
            self.token_call(accounts, instruction::ReclaimOutbox { receipt: receipt.clone() });
        with_remaining(call, pairs.map(|address| AccountMeta::new(address, false)).collect())
    }

    pub(super) fn hold(&self, held: &Held) -> accounts::Hold {
        let vault_accounts::PacketAccounts { route, inbox, held: address } =
            self.packet_accounts(held.source_chain, held.sequence);
        let deployment = self.deployment();
        accounts::Hold { deployment, route, held: address, inbox, held_payer: held.payer }
    }

    fn packet_accounts(&self, source: ChainId, sequence: u64) -> vault_accounts::PacketAccounts {
        let (inbox, held) = (self.inbox(source, sequence), self.held(source, sequence));
        vault_accounts::PacketAccounts { route: self.route(source), inbox, held }
    }

    fn listed_accounts(&self, deployment: &Deployment, body: &Body) -> Vec<AccountMeta> {
        match body {
            Body::Sync(sync) => {
                with_shared_ledger(self.color_deltas(None, &sync.deficits), deployment)
            }
            Body::Remint(remint) => self.vault_colors(remint.color, &remint.deficits),
            Body::Report(report) => self.payees(&report.colors()),
            Body::Announce(_) => with_shared_ledger(Vec::new(), deployment),
            Body::Transfer(_) => Vec::new(),
        }
    }

    fn payout(
        &self,
        transfer: &TransferBody,
        state: Option<&WalletState>,
        may_have_memo: bool,
    ) -> accounts::Payout {
        let recipient = Pubkey::from(transfer.recipient.0);
        let wallet = state.copied().unwrap_or_else(|| self.unopened(self.wallet(recipient)));
        accounts::Payout {
            mint: self.mint,
            theta: self.theta(),
            recipient,
            wallet: wallet.address,
            tag: wallet.tag_address,
            color_delta: self.color_delta(transfer.color),
            wallet_color: wallet.color_account(),
            token_program: token_2022::ID,
            associated_token_program: associated_token::ID,
            memo_program: may_have_memo.then_some(spl_memo_interface::v3::ID),
        }
    }
}
