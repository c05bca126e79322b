//! The demo's last chapter, which a scenario has no steps for.

use std::time::Duration;

use anyhow::Result;
use colortrace_client::vault::state::{CollateralTerms, Pricing};
use colortrace_client::{Draft, Signer};
use colortrace_core::defaults::MAX_MOVE_BPS;

use super::{keys, Player};
use crate::setup::{TestCollateral, STREAM_SECONDS};
use colortrace_network::scenario::PRIMARY;

impl Player<'_> {
    /// Exchanges `amount` of the reserves for an accruing token, and lets `time` pass. Returns the
    /// gain that the keeper swept, once it has streamed.
    pub(crate) async fn invest(&self, amount: u64, time: Duration) -> Result<u64> {
        let (stage, chain) = (&self.stage, self.chain(PRIMARY));
        let (client, admin, clock) =
            (&chain.client, stage.issuer.pubkey(), &stage.embedded[PRIMARY]);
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
        clock.advance_clock(time).await?;
        stage.keeper.round().await?;
        clock.advance_clock(Duration::from_secs(STREAM_SECONDS.into())).await?;
        Ok(client.vault().await?.ledger.stream.funded.saturating_sub(before))
    }
}
