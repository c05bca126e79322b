//! One transaction: who signs it, and whether it is sent, simulated or printed.

mod effects;
mod explain;
mod options;
mod outcome;
mod several;
mod unsigned;

use std::future::Future;
use std::sync::Mutex;

use anyhow::{bail, Result};
use colortrace_client::rpc::locked;
use colortrace_client::{
    Draft, Instruction, Keypair, Pubkey, Signature, Signer, Warning, WarningKind,
};
use colortrace_core::ChainId;
use colortrace_host::Exit;
use colortrace_network::Chain;
use solana_signer::SignerError;

use crate::shared::output::Notice;
use crate::shared::Context;
pub use effects::Effect;
pub use explain::explain;
pub use options::{OnChain, Sending, Signing, Waiting};
pub use outcome::{Outcome, Status};
pub use several::{on_every_chain, Several};
pub use unsigned::Unsigned;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Send,
    DryRun,
    Unsigned,
}

/// A chain, and the keys that act on it.
pub struct Sender<'a> {
    pub chain: Chain,
    /// Whose action it is: the holder, the minter or the role.
    pub signer: Pubkey,
    pub payer: Pubkey,
    context: &'a Context,
    mode: Mode,
    sending: Sending,
    keys: Vec<Keypair>,
    warnings: Mutex<Vec<Warning>>,
}

impl Sender<'_> {
    /// Shows a review's warnings, and keeps them for the outcome. One that loses or holds tokens
    /// refuses unless it is allowed, and with `--strict` any does.
    pub fn review(
        &self,
        action: &str,
        review: colortrace_client::Result<Vec<Warning>>,
    ) -> Result<()> {
        let failed = |error| self.explain(error, action);
        let warnings = review.map_err(failed)?;
        Warning::refuse(&warnings, &self.sending.allow).map_err(failed)?;
        if self.sending.strict && !warnings.is_empty() {
            let messages: Vec<_> = warnings.into_iter().map(|warning| warning.message).collect();
            bail!("--strict refuses to {action}: {}", messages.join("; "));
        }
        for warning in &warnings {
            Notice::Warning(warning.message.clone()).print(self.context.json);
        }
        locked(&self.warnings).extend(warnings);
        Ok(())
    }

    /// Carries out one instruction that does not depend on what the chain holds.
    pub async fn run_one(&self, action: String, instruction: Instruction) -> Result<Exit> {
        self.run(action, || async { Ok(vec![instruction.clone()]) }).await
    }

    /// As `submit`, and prints the outcome.
    pub async fn run<Built>(&self, action: String, build: impl Fn() -> Built) -> Result<Exit>
    where
        Built: Future<Output = colortrace_client::Result<Vec<Instruction>>>,
    {
        self.submit(action, build).await?.finish(self.context)
    }

    /// `action` completes "cannot ...". `build` runs again only after a definite failure.
    pub async fn submit<Built>(&self, action: String, build: impl Fn() -> Built) -> Result<Outcome>
    where
        Built: Future<Output = colortrace_client::Result<Vec<Instruction>>>,
    {
        self.submit_draft(action, || async { self.draft(build().await?).await }).await
    }

    pub async fn draft(&self, instructions: Vec<Instruction>) -> colortrace_client::Result<Draft> {
        let (draft, client) = (Draft::new(self.payer, instructions), &self.chain.client);
        if draft.fits() && !self.is_unsigned() {
            return Ok(draft);
        }
        Ok(draft.with_lookup_table(client.lookup_table(&client.deployment().await?).await?))
    }

    pub fn explain(&self, error: colortrace_client::Error, action: &str) -> anyhow::Error {
        explain(error, action, &self.chain, self.signer, self.payer)
    }

    /// The fee payer alone, for what anyone may do before the action. The nonce is the action's.
    pub fn fee_payer_on(&self, chain: ChainId) -> Result<Self> {
        let (context, payer, mode) = (self.context, self.payer, self.mode);
        let chain = if chain == self.chain.id {
            self.chain.clone()
        } else {
            let table = context.config.chain(Some(&chain.to_string()))?;
            self.sending.connect(context, table, |_| {})?
        };
        let (mut sending, warnings) = (self.sending.clone(), Mutex::default());
        sending.nonce = None;
        let keys = Vec::from_iter(self.payer_keypair());
        Ok(Self { chain, signer: payer, payer, context, mode, sending, keys, warnings })
    }

    pub async fn submit_draft<Built>(
        &self,
        action: String,
        build: impl Fn() -> Built,
    ) -> Result<Outcome>
    where
        Built: Future<Output = colortrace_client::Result<Draft>>,
    {
        let rpc = &self.chain.rpc;
        let failed = |error| self.explain(error, &action);
        let config = &self.context.config;
        let status = match self.mode {
            Mode::Send => {
                let keys: Vec<_> = self.keys.iter().map(|key| self.announcing(key)).collect();
                let keys: Vec<_> = keys.iter().collect();
                let landed = rpc.send_rebuilding(build, &keys).await.map_err(failed)?;
                Status::landed(config, &self.chain, landed.signature, landed.slot).await
            }
            Mode::DryRun => {
                let draft = build().await.map_err(failed)?;
                let simulation = rpc.simulate(&draft).await.map_err(failed)?;
                let effects = Effect::all(config, &self.chain, &simulation.logs).await;
                Status::Simulated { compute_units: simulation.units, effects }
            }
            Mode::Unsigned => {
                let draft = build().await.map_err(failed)?;
                let unsigned = Unsigned::new(&draft, &self.chain, self.sending.nonce).await?;
                let (logs, warning) = match rpc.simulate(&draft).await.map_err(failed) {
                    Ok(simulation) => (simulation.logs, None),
                    // It may be meant to follow another that the multisig has yet to execute.
                    Err(error) => (Vec::new(), Some(format!("as things stand, {error:#}"))),
                };
                let table = unsigned.uses_lookup_table.then(|| {
                    let message = "it needs a lookup table, which some multisigs cannot import";
                    Warning::new(WarningKind::LookupTable, format!("{message}: shorten its list"))
                });
                let doomed = warning.iter().map(|why| Warning::new(WarningKind::WouldFail, why));
                self.review(&action, Ok(doomed.chain(table).collect()))?;
                let effects = Effect::all(config, &self.chain, &logs).await;
                Status::Unsigned { unsigned, warning, effects }
            }
        };
        let warnings = std::mem::take(&mut *locked(&self.warnings));
        Ok(Outcome::new(action, &self.chain.name, status).with_warnings(warnings))
    }

    /// Adds the keys of another signer of the same transactions, and returns its address.
    pub fn with_cosigner(&mut self, other: Self) -> Pubkey {
        self.keys.extend(other.keys);
        self.keys.sort_by_key(Signer::pubkey);
        self.keys.dedup_by_key(|key| key.pubkey());
        other.signer
    }

    /// None if the fee payer was given as an address.
    pub fn payer_keypair(&self) -> Option<Keypair> {
        self.keys.iter().find(|key| key.pubkey() == self.payer).map(Keypair::insecure_clone)
    }

    pub fn is_sending(&self) -> bool {
        self.mode == Mode::Send
    }

    pub fn is_unsigned(&self) -> bool {
        self.mode == Mode::Unsigned
    }

    fn announcing<'k>(&self, key: &'k Keypair) -> Announcing<'k> {
        Announcing { key, is_payer: key.pubkey() == self.payer, json: self.context.json }
    }
}

/// The fee payer's signature names a transaction. Showing it before the transaction leaves lets a
/// user who interrupts the wait look it up, instead of paying again.
struct Announcing<'a> {
    key: &'a Keypair,
    is_payer: bool,
    json: bool,
}

impl Signer for Announcing<'_> {
    fn try_pubkey(&self) -> Result<Pubkey, SignerError> {
        self.key.try_pubkey()
    }

    fn try_sign_message(&self, message: &[u8]) -> Result<Signature, SignerError> {
        let signature = self.key.try_sign_message(message)?;
        if self.is_payer {
            Notice::Sending(signature.to_string()).print(self.json);
        }
        Ok(signature)
    }

    fn is_interactive(&self) -> bool {
        false
    }
}
