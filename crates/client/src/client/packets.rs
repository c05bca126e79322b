//! Syncs, remints, and the packets that carry them.

use anchor_spl::associated_token::get_associated_token_address_with_program_id as associated;
use color_token::instructions::{RemintArgs, SyncArgs};
use color_token::state::{Held, Settings};
use colortrace_core::attestation::Attestation;
use colortrace_core::packet::{Body, Packet};
use colortrace_core::{ChainId, Deficit};

use crate::{
    signature_instruction, AddressLookupTableAccount, Client, Draft, Error, FeeAccounts,
    Instruction, Pubkey, Result, WalletState, SIGNED_BEFORE,
};

impl Client {
    /// Moves deficits to `chain`. A plain list is synced exactly, or not at all.
    pub async fn sync(
        &self,
        payer: Pubkey,
        caller: Pubkey,
        chain: ChainId,
        args: impl Into<SyncArgs>,
    ) -> Result<Vec<Instruction>> {
        let (route, deployment) = futures::try_join!(self.route(chain), self.deployment())?;
        Ok(vec![self.at.send_sync(payer, caller, &deployment, &route, args)])
    }

    /// Remints on any chain. A fee comes from the caller's associated account of the fee token.
    /// A long list needs the deployment's lookup table to fit.
    pub async fn remint(
        &self,
        payer: Pubkey,
        caller: Pubkey,
        args: RemintArgs,
    ) -> Result<Vec<Instruction>> {
        let deployment = self.deployment().await?;
        let settings = deployment.settings;
        // A list that overflows is left for the program to refuse.
        let total = Deficit::total(&args.deficits).unwrap_or(u64::MAX);
        let (mut instructions, mut fee) = (Vec::new(), None);
        if settings.remint_fee(settings.caller(&caller), args.color, total)? > 0 {
            fee = Some(self.fee_accounts(caller, &settings).await?);
        }
        if let Some(FeeAccounts { mint, token_program, .. }) = fee {
            instructions =
                self.open_associated(payer, settings.treasury, mint, token_program).await?;
        }
        instructions.push(if deployment.is_primary() {
            self.at.remint(caller, &deployment, args, fee)
        } else {
            let route = self.route(deployment.primary_chain).await?;
            self.at.send_remint(payer, caller, &deployment, &route, args, fee)
        });
        Ok(instructions)
    }

    async fn fee_accounts(&self, caller: Pubkey, settings: &Settings) -> Result<FeeAccounts> {
        let mint = settings.fee_mint;
        if mint == Pubkey::default() {
            return Err(Error::invalid(
                "remints cost a fee, and the admin has not set a fee token",
            ));
        }
        let account = self.account(mint).await?;
        let token_program =
            account.ok_or(Error::NotFound { kind: "fee token", address: mint })?.owner;
        let source = associated(&caller, &mint, &token_program);
        if self.account(source).await?.is_none_or(|account| account.owner != token_program) {
            let why = format!(
                "{caller} has none of the token that pays remint fees: send it some {mint}"
            );
            return Err(Error::Invalid(why));
        }
        let destination = associated(&settings.treasury, &mint, &token_program);
        Ok(FeeAccounts { source, destination, mint, token_program })
    }

    /// The transaction that lands `packet` here, as a batch of one. Five signatures fit beside a
    /// transfer. For more, or beside a long list, [post the batch](crate::Attested::posts).
    pub async fn deliver(
        &self,
        payer: Pubkey,
        packet: &Packet,
        attestations: &[Attestation],
        lookup_table: Option<AddressLookupTableAccount>,
    ) -> Result<Draft> {
        let (verifier, receive) = futures::try_join!(
            self.verifier(packet.path.source_chain),
            self.receive(payer, packet, SIGNED_BEFORE)
        )?;
        let signatures =
            signature_instruction(&verifier.batch([packet.digest()?])?.message, attestations)?;
        Ok(Draft::new(payer, [signatures, receive]).with_lookup_table(lookup_table))
    }

    /// The instruction that lands `packet`. `proof` is its batch's account, or [`SIGNED_BEFORE`].
    pub async fn receive(
        &self,
        payer: Pubkey,
        packet: &Packet,
        proof: Pubkey,
    ) -> Result<Instruction> {
        let (deployment, recipient) =
            futures::try_join!(self.deployment(), self.recipient(&packet.body))?;
        Ok(self.at.receive(payer, &deployment, packet, recipient.as_ref(), proof))
    }

    /// Applies what the rate limit and any freeze now allow of a held packet. Anyone may.
    pub async fn release(&self, payer: Pubkey, held: &Held) -> Result<Vec<Instruction>> {
        let (deployment, recipient) =
            futures::try_join!(self.deployment(), self.recipient(&held.pending.throttled))?;
        Ok(vec![self.at.release(payer, &deployment, held, recipient.as_ref())?])
    }

    async fn recipient(&self, body: &Body) -> Result<Option<WalletState>> {
        let Body::Transfer(transfer) = body else { return Ok(None) };
        let owner = transfer.recipient.0.into();
        let wallet = self.wallet(owner).await?;
        Ok(self.housed(owner, &wallet).await?.or(Some(wallet)))
    }
}
