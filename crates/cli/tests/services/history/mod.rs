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
mod operation;
mod statements;

use std::time::SystemTime;

use colortrace_client::amount::parse_tokens;
use colortrace_core::ColorId;
use serde_json::Value;

use crate::support::process::Service;
use crate::support::world::{World, PRIMARY};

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

    async fn go_to(&self, day: u64, hour: u64) {
        for id in self.world.network.ids() {
            self.world.embedded(id).set_time(self.start + day * DAY + hour * 3_600).await.unwrap();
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

    /// What the vault, as it is now, would show at the start of a day.
    async fn earned_by(&self, color: ColorId, day: u64) -> u64 {
        let client = self.world.client(PRIMARY);
        let (vault, color) =
            (client.vault().await.unwrap(), client.vault_color(color).await.unwrap());
        vault.ledger.set_aside(&color.attribution, self.midnight(day)).unwrap()
    }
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
