//! Reads the chains, and puts what is there in a scenario's words.

use anyhow::{Context, Result};
use colortrace_client::ChainState as Accounts;
use colortrace_core::ColorId;
use futures::future::try_join_all;

use super::Player;
use colortrace_network::scenario::{
    Amounts, ChainIndex, ChainState, State, VaultState, Wallets, PRIMARY,
};

pub struct Observation {
    pub state: State,
    /// Each chain's tokens by color, in the order of `state.chains`.
    pub circulation: Vec<Amounts>,
}

impl Player<'_> {
    pub async fn observe(&self) -> Result<Observation> {
        let color_count = u32::try_from(self.names.colors().count())?;
        let reads = self.stage.chains.iter().map(|chain| chain.client.state(color_count));
        let chains = try_join_all(reads).await?;
        let mut state = State { vault: self.vault(&chains[PRIMARY])?, ..State::default() };
        let mut circulation = Vec::new();
        for ((index, name), chain) in self.names.chains().enumerate().zip(&chains) {
            let ledgers = || chain.colors.iter().map(|(&color, account)| (color, account.ledger));
            let deltas = ledgers().map(|(color, ledger)| (color, ledger.delta.get()));
            let parts = ChainState {
                theta: Some(chain.theta.delta.get()),
                delta: Some(self.amounts(deltas)?),
                wallets: Some(self.holdings(index).await?),
            };
            state.chains.insert(name.into(), parts);
            let tokens = ledgers().map(|(color, ledger)| (color, ledger.circulation.into()));
            circulation.push(self.amounts(tokens)?);
        }
        Ok(Observation { state, circulation })
    }

    fn vault(&self, primary: &Accounts) -> Result<VaultState> {
        let vault = primary.vault.as_ref().context("the primary chain has no vault")?;
        let (mut books, now) = (vault.books(), primary.clock.unix_timestamp);
        books.accrue(now)?;
        let ledger = &books.ledger;
        let (mut mint, mut set_aside) = (Vec::new(), Vec::new());
        let mut pool = vec![(ColorId::REDEEMED, ledger.pool_redeemed.get())];
        for (&color, attribution) in &books.colors {
            mint.push((color, attribution.mint.into()));
            pool.push((color, attribution.pool.get()));
            set_aside.push((color, ledger.set_aside(attribution, now)?.into()));
        }
        // Every meter is reported when a funding ends, and nothing streams between steps.
        let earned = books.payees.iter().map(|(&color, it)| (color, it.dues.earned().into()));
        let is_funded = ledger.stream.funded > 0;
        Ok(VaultState {
            mint: Some(self.amounts(mint)?),
            pool: Some(self.amounts(pool)?),
            set_aside: is_funded.then_some(self.amounts(set_aside)?),
            earned: is_funded.then_some(self.amounts(earned)?),
        })
    }

    async fn holdings(&self, chain: ChainIndex) -> Result<Wallets> {
        let here = self.wallets.iter().filter(|(wallet, _)| wallet.chain == chain);
        let (names, addresses): (Vec<_>, Vec<_>) =
            here.map(|(wallet, holder)| (&wallet.name, holder.token_account)).unzip();
        let states = self.chain(chain).client.wallets_at(&addresses).await?;
        let funded = names.into_iter().zip(states).filter(|(_, state)| state.balance() > 0);
        funded
            .map(|(name, state)| {
                let color = self.color_name(state.color().unwrap_or(ColorId::REDEEMED))?;
                Ok((name.clone(), (color, state.balance().into())))
            })
            .collect()
    }

    fn amounts(&self, amounts: impl IntoIterator<Item = (ColorId, i128)>) -> Result<Amounts> {
        let nonzero = amounts.into_iter().filter(|&(_, amount)| amount != 0);
        nonzero.map(|(color, amount)| Ok((self.color_name(color)?, amount))).collect()
    }

    fn color_name(&self, color: ColorId) -> Result<String> {
        let name = self.names.color_name(color);
        name.map(Into::into).with_context(|| format!("a chain has the unknown color {color}"))
    }
}
