//! Plays a scenario's steps, one at a time.

use std::collections::HashMap;

use anyhow::{bail, ensure, Context, Result};
use colortrace_client::audit::Report;
use colortrace_client::rpc::{Landed, Preflight};
use colortrace_client::{
    audit, Account, Client, ComputeBudget, Draft, Error, Keypair, Pubkey, Refusal, Signer,
};
use colortrace_core::ColorId;
use colortrace_network::{Chain, LayoutTable};
use colortrace_relayer::PacketId;
use indexmap::IndexMap;
use solana_transaction_error::TransactionError;

use super::compute::Compute;
use super::keys;
use super::stage::Stage;
use super::transactions::Transaction;
use colortrace_network::scenario::{ChainIndex, Names, Op, State, Step, Wallet};

/// The most differences that a failed `expect` lists.
const SHOWN_DIFFERENCES: usize = 20;

pub struct Player<'a> {
    pub(super) names: &'a Names,
    pub stage: Stage,
    pub compute: Compute,
    pub(super) wallets: IndexMap<Wallet, Holder>,
    /// The packets that wait for a `deliver`, in the order sent.
    pub(super) held: IndexMap<String, PacketId>,
    pub(super) delivered: HashMap<String, PacketId>,
    pub(super) fundings: u64,
    /// A funding has yet to stream. It cannot without both a mint and a supply.
    pub(super) is_funded: bool,
}

/// An opened wallet.
pub(super) struct Holder {
    pub key: Keypair,
    pub token_account: Pubkey,
}

impl<'a> Player<'a> {
    pub async fn start(names: &'a Names, layout: LayoutTable) -> Result<Self> {
        Ok(Self {
            names,
            stage: Stage::start(names, layout).await.context("cannot set up the network")?,
            compute: Compute::default(),
            wallets: IndexMap::new(),
            held: IndexMap::new(),
            delivered: HashMap::new(),
            fundings: 0,
            is_funded: false,
        })
    }

    /// Returns the chain's refusal, for a step that expects one.
    pub async fn play(&mut self, step: &Step) -> Result<Option<Refusal>> {
        let played = async {
            if self.is_funded || matches!(step.op, Op::Fund { .. }) {
                self.end_spans().await?;
            }
            let mut refusal = None;
            match &step.op {
                Op::Expect(expected) => self.expect(expected).await?,
                Op::Converge => self.converge().await?,
                Op::Deliver { packet } => {
                    refusal = self.deliver_named(packet, step.refused).await?
                }
                // The protocol has this do nothing, so the vault keeps no account to settle.
                Op::Settle { color: ColorId::REDEEMED } if !step.refused => {}
                op if step.refused => {
                    let transaction = self.prepare(op).await?;
                    refusal = Some(self.submit_refused(&transaction).await?);
                }
                _ => self.transact(step).await?,
            }
            self.finish_streaming().await.map(|()| refusal)
        };
        played.await.with_context(|| step.to_string())
    }

    /// Fails unless the invariants hold.
    pub async fn audit(&self) -> Result<Report> {
        let chains: Vec<Client> = self.stage.chains.iter().map(|it| it.client.clone()).collect();
        let report = audit(&chains).await?;
        ensure!(report.holds(), "an invariant is broken: {:?}", report.violations);
        Ok(report)
    }

    async fn transact(&mut self, step: &Step) -> Result<()> {
        let transaction = self.prepare(&step.op).await?;
        self.submit(step.op.name(), &transaction).await?;
        if let Op::Fund { .. } = step.op {
            self.fundings += 1;
            self.is_funded = true;
        }
        let Some(id) = transaction.packet else { return Ok(()) };
        match step.op.held_as() {
            Some(name) => drop(self.held.insert(name.into(), id)),
            None => self.deliver(id).await?,
        }
        Ok(())
    }

    async fn expect(&self, expected: &State) -> Result<()> {
        let mut lines = expected.differences(&self.observe().await?.state, self.fundings);
        if lines.len() > SHOWN_DIFFERENCES {
            let more = lines.split_off(SHOWN_DIFFERENCES).len();
            lines.push(format!("and {more} more"));
        }
        ensure!(lines.is_empty(), "the chains do not match:\n  {}", lines.join("\n  "));
        Ok(())
    }

    /// Opens a wallet when it is first used.
    pub(super) async fn open(&mut self, wallet: &Wallet) -> Result<()> {
        if self.wallets.contains_key(wallet) {
            return Ok(());
        }
        let (at, key) = (self.chain(wallet.chain).client.at, keys::named("wallet", &wallet.name));
        let payer = self.stage.issuer.pubkey();
        let draft = Draft::new(payer, at.open_wallet(payer, key.pubkey()));
        self.submit("open", &Transaction::new(wallet.chain, draft)).await?;
        self.wallets.insert(wallet.clone(), Holder { token_account: at.wallet(key.pubkey()), key });
        Ok(())
    }

    pub(super) fn chain(&self, index: ChainIndex) -> &Chain {
        &self.stage.chains[index]
    }

    pub(super) async fn submit(&mut self, kind: &'static str, sent: &Transaction) -> Result<()> {
        let landed = self.send(sent).await.map_err(|error| match error {
            Error::Refused(refusal) => anyhow::anyhow!("the transaction was refused: {refusal}"),
            error => error.into(),
        })?;
        self.count(kind, sent.chain, landed).await
    }

    pub(super) async fn submit_refused(&self, transaction: &Transaction) -> Result<Refusal> {
        let before = self.touched_accounts(transaction).await?;
        let refusal = match self.send(transaction).await {
            Ok(_) => bail!("the transaction should have been refused, and it succeeded"),
            Err(Error::Refused(refusal))
                if matches!(refusal.cause, TransactionError::InstructionError(..)) =>
            {
                refusal
            }
            Err(error) => return Err(error).context("the transaction did not reach a program"),
        };
        let after = self.touched_accounts(transaction).await?;
        ensure!(before == after, "the transaction was refused, and yet an account changed");
        Ok(refusal)
    }

    /// There is no dry run, so a refusal is the chain's own verdict on a transaction in a block.
    async fn send(&self, transaction: &Transaction) -> Result<Landed, Error> {
        let mut signers: Vec<&Keypair> = vec![&self.stage.issuer, &self.stage.relayer_key];
        signers.extend(transaction.holder.iter().map(|wallet| &self.wallets[wallet].key));
        let rpc = &self.chain(transaction.chain).rpc;
        rpc.send_with(&transaction.draft, &signers, ComputeBudget::MAX, Preflight::Skip).await
    }

    /// All that a transaction may write, apart from the payer of its fee.
    async fn touched_accounts(&self, transaction: &Transaction) -> Result<Vec<Option<Account>>> {
        let Draft { payer, instructions, .. } = &transaction.draft;
        let accounts = instructions.iter().flat_map(|instruction| &instruction.accounts);
        let written = accounts.filter(|account| account.is_writable && account.pubkey != *payer);
        let addresses: Vec<Pubkey> = written.map(|account| account.pubkey).collect();
        Ok(self.chain(transaction.chain).client.accounts(&addresses).await?.accounts)
    }

    pub(super) async fn count(
        &mut self,
        kind: &'static str,
        chain: ChainIndex,
        landed: Landed,
    ) -> Result<()> {
        let units = self.stage.embedded[chain].compute_units(&landed.signature).await?;
        self.compute.record(kind, units.context("the chain reported no compute units")?);
        Ok(())
    }
}
