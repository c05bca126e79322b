//! The indexer. Every test runs on SQLite, and again on PostgreSQL.

macro_rules! on_both {
    ($($test:ident),* $(,)?) => {
        on_both!(sqlite, Sqlite: $($test),*);
        on_both!(postgres, Postgres: $($test),*);
    };
    ($module:ident, $engine:ident: $($test:ident),*) => {
        mod $module {
            $(#[tokio::test]
            async fn $test() {
                super::$test(crate::support::history::Engine::$engine).await;
            })*
        }
    };
}

mod activity;
mod gaps;
mod meters;
mod operation;
mod statements;

use std::time::SystemTime;

use anchor_spl::associated_token::get_associated_token_address;
use colortrace_client::amount::parse_tokens;
use colortrace_client::{Draft, Signature, Signer};
use colortrace_core::packet::ReportBody;
use colortrace_core::payouts::{Meters, Outlook};
use colortrace_core::{ColorId, Moment};
use serde_json::Value;

use crate::support::process::Service;
use crate::support::world::{World, BLUE, PRIMARY, RED};
use crate::support::TOKEN;

const DAY: u64 = 86_400;

/// Days that count from a midnight which is ahead of every new chain's clock.
struct Calendar<'a> {
    world: &'a World,
    start: u64,
}

impl<'a> Calendar<'a> {
    fn new(world: &'a World) -> Self {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs();
        Self { world, start: (now / DAY + 2) * DAY }
    }

    /// Slots pass too, or the meters would take it for a halt. Three transactions fit that second.
    async fn go_to(&self, day: u64, hour: u64) {
        let time = self.start + day * DAY + hour * 3_600;
        for id in self.world.network.ids() {
            let now = self.world.client(id).clock().await.unwrap().unix_timestamp;
            let slots = time.saturating_sub(now.unsigned_abs() + 1) * 5 / 2;
            self.world.embedded(id).advance_slots(slots).await.unwrap();
            self.world.embedded(id).set_time(time).await.unwrap();
        }
    }

    fn midnight(&self, day: u64) -> i64 {
        (self.start + day * DAY).try_into().unwrap()
    }

    fn date(&self, day: u64) -> String {
        colortrace_indexer::statement::moment(self.midnight(day))[..10].into()
    }

    async fn statement(&self, indexer: &Service, color: ColorId, days: [u64; 2]) -> Value {
        let [from, to] = days.map(|day| self.date(day));
        indexer.json(&format!("/v1/colors/{color}/statement?from={from}&to={to}")).await
    }

    /// What the accounts, as they are now, would show at the start of a day.
    async fn earned_by(&self, color: ColorId, day: u64) -> u64 {
        self.world.outlook(color, self.midnight(day)).await.earned
    }
}

/// The steps of yield, each in one transaction on a chain, so that their times are known.
impl World {
    async fn outlook(&self, color: ColorId, now: i64) -> Outlook {
        let (mut meters, mut vault) = (Meters { primary: PRIMARY, ..Meters::default() }, None);
        for chain in self.network.chains() {
            let state = chain.client.state(RED.0).await.unwrap();
            let moment = Moment { now, ..state.moment() };
            let readings = state.colors.iter().map(|(&id, it)| it.ledger.reading(id, moment));
            meters
                .chains
                .insert(chain.id, Some(ReportBody { time: now, readings: readings.collect() }));
            vault = vault.or(state.vault);
        }
        vault.unwrap().books().outlooks(&meters, now).unwrap().remove(&color).unwrap()
    }

    /// What reports have shown.
    async fn shown(&self, color: ColorId) -> u64 {
        self.client(PRIMARY).vault_color(color).await.unwrap().dues.earned()
    }

    /// Of blue and red. Those of other chains have yet to be delivered.
    async fn send_reports(&self) {
        for chain in self.network.chains() {
            let report = chain.client.report(self.admin.pubkey(), &[BLUE, RED]).await;
            self.act(chain.id, report.unwrap(), &self.admin).await;
        }
    }

    async fn report_and_fund(&self, tokens: u64) {
        self.send_reports().await;
        let (admin, usdc) = (self.admin.pubkey(), self.key("usdc").pubkey());
        let fund = self.client(PRIMARY).fund(admin, usdc, tokens * TOKEN).await;
        self.act(PRIMARY, fund.unwrap(), &self.admin).await;
    }

    async fn report_and_claim(&self, color: ColorId) -> Signature {
        let (chain, admin) = (self.chain(PRIMARY), self.admin.pubkey());
        let (client, usdc) = (&chain.client, self.key("usdc").pubkey());
        let reserves = client.reserves().await.unwrap();
        let (collateral, account) =
            (reserves.collaterals[0].collateral, get_associated_token_address(&admin, &usdc));
        let mut instructions = client.report(admin, &[BLUE, RED]).await.unwrap();
        instructions.push(client.at.claim_yield(admin, color, &collateral, account, &[collateral]));
        chain.rpc.send(&Draft::new(admin, instructions), &[&self.admin]).await.unwrap().signature
    }
}

/// The vault rounds down, so a day may be a base unit to either side.
#[track_caller]
fn assert_near(days: &Value, field: &str, tokens: &[u64]) {
    assert_within(1, days, field, tokens);
}

#[track_caller]
fn assert_within(error: u64, days: &Value, field: &str, tokens: &[u64]) {
    let figures: Vec<u64> = days.as_array().unwrap().iter().map(|day| units(&day[field])).collect();
    let is_near = |(figure, tokens): (&u64, &u64)| figure.abs_diff(tokens * TOKEN) <= error;
    let holds = figures.len() == tokens.len() && figures.iter().zip(tokens).all(is_near);
    assert!(holds, "{field} is {figures:?}, and not {tokens:?}");
}

fn units(amount: &Value) -> u64 {
    parse_tokens(amount.as_str().unwrap()).unwrap()
}

/// One field of each item, with `?` for a null.
fn column(items: &Value, field: &str) -> String {
    let text = |item: &Value| match &item[field] {
        Value::Null => "?".into(),
        value => value.to_string().replace('"', ""),
    };
    items.as_array().unwrap().iter().map(text).collect::<Vec<_>>().join(" ")
}
