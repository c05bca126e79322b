//! The transaction behind each step.
//!
//! They come from the client's plain builders, which check nothing, so that whatever is wrong with
//! a step is left for a program to refuse.

use anyhow::{bail, Result};
use bytemuck::Zeroable;
use colortrace_client::token::instructions::RemintArgs;
use colortrace_client::token::state::Route;
use colortrace_client::{Draft, Instruction, Pubkey, Signer, WalletState};
use colortrace_core::{ColorId, Deficit};
use colortrace_relayer::{Lane, PacketId};

use super::Player;
use colortrace_network::scenario::{ChainIndex, Op, Wallet, PRIMARY};

pub(super) struct Transaction {
    pub chain: ChainIndex,
    pub draft: Draft,
    /// The wallet whose owner signs.
    pub holder: Option<Wallet>,
    /// The packet that it sends if it succeeds.
    pub packet: Option<PacketId>,
}

impl Transaction {
    pub fn new(chain: ChainIndex, draft: Draft) -> Self {
        Self { chain, draft, holder: None, packet: None }
    }

    fn signed_by(self, holder: &Wallet) -> Self {
        Self { holder: Some(holder.clone()), ..self }
    }
}

impl Player<'_> {
    /// Opens the step's wallets, ends the slot if it needs that, and builds it.
    pub(super) async fn prepare(&mut self, op: &Op) -> Result<Transaction> {
        let (primary, bank) = (self.chain(PRIMARY).client.at, self.stage.bank);
        let collateral = self.stage.collateral;
        Ok(match op {
            Op::Mint { wallet, color, amount } => {
                let [state] = self.read([wallet]).await?;
                self.on(PRIMARY, primary.mint_tokens(bank, &collateral, &state, *color, *amount))
            }
            Op::Redeem { wallet, amount } => {
                let ([state], amount) = (self.read([wallet]).await?, *amount);
                let (owner, payee) = (self.owner(wallet), bank.token_account);
                let redeem = primary.redeem(owner, &state, &collateral, payee, amount, amount);
                self.on(PRIMARY, redeem).signed_by(wallet)
            }
            Op::Transfer { wallet, to, amount } => {
                let [from, to] = self.read([wallet, to]).await?;
                let at = self.chain(wallet.chain).client.at;
                let transfer = at.transfer(self.owner(wallet), &from, &to, *amount);
                self.on(wallet.chain, transfer).signed_by(wallet)
            }
            Op::Pin { wallet, color } => {
                let [state] = self.read([wallet]).await?;
                let pin =
                    self.chain(wallet.chain).client.at.pin(self.owner(wallet), &state, *color);
                self.on(wallet.chain, pin).signed_by(wallet)
            }
            Op::Unpin { wallet } => {
                self.open(wallet).await?;
                let at = self.chain(wallet.chain).client.at;
                self.on(wallet.chain, at.unpin(at.owner(self.owner(wallet)))).signed_by(wallet)
            }
            Op::Send { wallet, to, amount, .. } => self.send_transfer(wallet, to, *amount).await?,
            Op::Sync { chain, to_chain, deficits, .. } => {
                self.stage.end_slot(*chain).await?;
                let (at, caller) = (self.chain(*chain).client.at, bank.authority);
                let deployment = self.chain(*chain).client.deployment().await?;
                let sync = |route: &Route| {
                    at.send_sync(caller, caller, &deployment, route, deficits.clone())
                };
                self.departure(*chain, *to_chain, sync).await?
            }
            Op::Remint { chain, color, deficits, .. } => {
                self.remint(*chain, *color, deficits).await?
            }
            Op::Settle { color } => self.on(PRIMARY, primary.settle(*color)),
            Op::Fund { amount } => self.on(PRIMARY, primary.fund(bank, &collateral, *amount)),
            Op::Deliver { .. } | Op::Converge | Op::Expect(_) => {
                bail!("{} has no transaction of its own", op.name())
            }
        })
    }

    async fn send_transfer(
        &mut self,
        wallet: &Wallet,
        to: &Wallet,
        amount: u64,
    ) -> Result<Transaction> {
        self.open(to).await?;
        let [state] = self.read([wallet]).await?;
        let (at, payer) = (self.chain(wallet.chain).client.at, self.stage.issuer.pubkey());
        let (owner, recipient) = (self.owner(wallet), self.owner(to));
        let send = |route: &Route| at.send_transfer(payer, owner, &state, route, recipient, amount);
        Ok(self.departure(wallet.chain, to.chain, send).await?.signed_by(wallet))
    }

    async fn remint(
        &self,
        chain: ChainIndex,
        color: ColorId,
        deficits: &[Deficit],
    ) -> Result<Transaction> {
        self.stage.end_slot(chain).await?;
        let (client, caller) = (&self.chain(chain).client, self.stage.issuer.pubkey());
        let args =
            RemintArgs { color, deficits: deficits.into(), allow_partial: false, max_fee: 0 };
        let (at, deployment) = (client.at, client.deployment().await?);
        if chain != PRIMARY {
            let remint =
                |route: &Route| at.send_remint(caller, caller, &deployment, route, args, None);
            return self.departure(chain, PRIMARY, remint).await;
        }
        // Each color takes two accounts here, so a long list needs the table.
        let table = client.lookup_table(&deployment).await?;
        let draft = Draft::new(caller, [at.remint(caller, &deployment, args, None)]);
        Ok(Transaction::new(PRIMARY, draft.with_lookup_table(table)))
    }

    async fn departure(
        &self,
        chain: ChainIndex,
        to_chain: ChainIndex,
        build: impl FnOnce(&Route) -> Instruction,
    ) -> Result<Transaction> {
        let lane = Lane { source: self.chain(chain).id, destination: self.chain(to_chain).id };
        let route = if chain == to_chain {
            // No such route exists. The transaction names the address that it would have.
            Route { chain: lane.destination, ..Route::zeroed() }
        } else {
            self.chain(chain).client.route(lane.destination).await?
        };
        let packet = Some(lane.packet(route.sent.packets));
        Ok(Transaction { packet, ..self.on(chain, build(&route)) })
    }

    fn on(&self, chain: ChainIndex, instruction: Instruction) -> Transaction {
        Transaction::new(chain, Draft::new(self.stage.issuer.pubkey(), [instruction]))
    }

    fn owner(&self, wallet: &Wallet) -> Pubkey {
        self.wallets[wallet].key.pubkey()
    }

    /// Opens and reads wallets of one chain.
    async fn read<const N: usize>(&mut self, wallets: [&Wallet; N]) -> Result<[WalletState; N]> {
        for wallet in wallets {
            self.open(wallet).await?;
        }
        let addresses = wallets.map(|wallet| self.wallets[wallet].token_account);
        let states = self.chain(wallets[0].chain).client.wallets_at(&addresses).await?;
        Ok(states.as_slice().try_into()?)
    }
}
