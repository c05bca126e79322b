//! The demo's end, which a scenario has no steps for.

use std::time::Duration;

use anyhow::Result;
use colortrace_client::vault::state::{CollateralTerms, Pricing};
use colortrace_client::{Draft, Signer};
use colortrace_core::defaults::MAX_MOVE_BPS;

use super::transactions::Transaction;
use super::{keys, Player};
use crate::setup::TestCollateral;
use colortrace_network::scenario::{Amounts, PRIMARY};

impl Player<'_> {
    /// Exchanges `amount` of the reserves for an accruing token, and lets `time` pass. Returns the
    /// gain that the keeper swept, once it has streamed.
    pub(crate) async fn invest(&mut self, amount: u64, time: Duration) -> Result<u64> {
        let (stage, chain) = (&self.stage, self.chain(PRIMARY));
        let (client, admin) = (chain.client.clone(), stage.issuer.pubkey());
        let fund = TestCollateral::accruing(keys::named("mint", "accruing"), stage.issuer.clone());
        fund.create(&chain.rpc).await?;
        fund.give(&chain.rpc, admin, amount).await?;
        let terms = CollateralTerms {
            pricing: Pricing::Mint,
            max_move_bps: MAX_MOVE_BPS,
            ..Default::default()
        };
        let accept =
            client.at.add_collateral(admin, admin, fund.mint, fund.program(), u64::MAX, terms);
        chain.rpc.send(&Draft::new(admin, [accept]), &[&*stage.issuer]).await?;
        let dollars = stage.collateral.collateral_mint;
        let exchange = client.exchange(admin, admin, fund.mint, dollars, amount).await?;
        chain.rpc.send(&Draft::new(admin, exchange), &[&*stage.issuer]).await?;

        let before = client.vault().await?.ledger.stream.funded;
        stage.pass(time.as_secs()).await?;
        self.keeper_round().await?;
        self.is_funded = true;
        self.finish_streaming().await?;
        Ok(client.vault().await?.ledger.stream.funded.saturating_sub(before))
    }

    /// Claims for each color, and returns what the vault has paid them.
    pub(crate) async fn claim_all(&mut self) -> Result<Amounts> {
        let (client, bank) = (self.chain(PRIMARY).client.clone(), self.stage.bank);
        let (dollars, reserves) = (self.stage.collateral, client.reserves().await?.collaterals);
        let all: Vec<_> = reserves.iter().map(|held| held.collateral).collect();
        let mut paid = Amounts::new();
        for (color, name) in self.names.colors() {
            let claim =
                client.at.claim_yield(bank.authority, color, &dollars, bank.token_account, &all);
            let draft = Draft::new(bank.authority, [claim]);
            self.submit("claim", &Transaction::new(PRIMARY, draft)).await?;
            let claimed = client.vault_color(color).await?.attribution.earnings.claimed;
            paid.insert(name.into(), claimed.into());
        }
        Ok(paid)
    }
}
