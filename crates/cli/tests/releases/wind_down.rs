//! Bringing a network to rest with today's commands and services, and checking who was paid.

use std::collections::BTreeMap;

use colortrace::services;
use colortrace_client::Signer;
use serde_json::{json, Value};

use crate::expected::{units, Claim, Expected};
use crate::network::{collateral, key, key_names, pool, Network, DAY_SLOTS, PEOPLE};
use crate::recording::CHAINS;

/// A throttled packet gets a day's limit in each round.
const MAX_ROUNDS: usize = 20;
/// Each color's earnings are rounded down, in the recording and again here.
const ROUNDING: u64 = 4;

impl Network {
    pub async fn wind_down(&self, expected: &Expected) {
        self.wait(8 * DAY_SLOTS).await;
        let frozen = self.connect(1).client.wallet(key("frank").pubkey()).await.unwrap();
        if frozen.is_frozen() {
            self.ok("thaw @frank -c east").await;
        }
        self.converge().await;
        self.assert_wallets_hold(expected).await;
        for claim in expected.claims.iter().filter(|claim| claim.amount > 0) {
            self.assert_claim_pays(claim).await;
        }
        let audit = self.ok("audit").await;
        assert_eq!(
            (&audit["verdict"], &audit["checked_each_color"]),
            (&json!("holds"), &json!(true))
        );
        self.assert_mints_follow_wallets().await;
    }

    pub async fn deliver(&self) {
        self.wait(40).await;
        let relayer = services::relayer(&self.config(), key("relayer")).unwrap();
        for outcome in relayer.deliver_due().await.unwrap() {
            outcome.result.unwrap();
        }
    }

    async fn converge(&self) {
        for _ in 0..MAX_ROUNDS {
            self.deliver().await;
            self.wait(DAY_SLOTS).await;
            let held = self.ok("packets list --held").await;
            for packet in held["packets"].as_array().unwrap() {
                let [from, to] = ["source", "destination"].map(|it| packet[it].as_str().unwrap());
                // Packets share a day's limit, so a release may find none left.
                self.ask(&format!("packets release {from} {to} {}", packet["number"])).await;
            }
            if self.ok("keeper --once").await["at_rest"] == true && held["packets"] == json!([]) {
                return;
            }
        }
        panic!("the network is not at rest: {:#}", self.ok("status").await);
    }

    /// Only the keeper's fees may have moved collateral.
    async fn assert_wallets_hold(&self, expected: &Expected) {
        let (mut found, mut expected) = (self.balances().await, expected.balances.clone());
        for chain in CHAINS {
            let [keeper, treasury] = ["keeper", "admin"]
                .map(|name| format!("{chain}/{}", collateral("usdc").account(key(name).pubkey())));
            for balances in [&mut found, &mut expected] {
                let kept = balances.remove(&keeper).unwrap();
                *balances.get_mut(&treasury).unwrap() += kept;
            }
        }
        assert_eq!(found, expected);
    }

    async fn assert_claim_pays(&self, Claim { color, minter, amount }: &Claim) {
        let name = key_names().find(|name| key(name).pubkey().to_string() == *minter).unwrap();
        let account = format!("primary/{}", collateral("usdc").account(key(name).pubkey()));
        let held = async || self.balances().await.get(&account).copied().unwrap_or(0);
        let before = held().await;
        self.ok(&format!("claim {color} -k @{name}")).await;
        let paid = held().await - before;
        assert!(paid.abs_diff(*amount) <= ROUNDING, "{color} was paid {paid}, and owed {amount}");
    }

    async fn assert_mints_follow_wallets(&self) {
        let mut held = BTreeMap::new();
        for chain in 0..CHAINS.len() {
            let client = self.connect(chain).client;
            for owner in PEOPLE.split(' ').map(|name| key(name).pubkey()).chain([pool()]) {
                let wallet = client.wallet(owner).await.unwrap();
                if let Some(color) = wallet.color().filter(|_| wallet.balance() > 0) {
                    *held.entry(u64::from(color.0)).or_default() += wallet.balance();
                }
            }
        }
        let status = self.ok("status").await;
        let mint = |color: &Value| (color["id"].as_u64().unwrap(), units(&color["mint"]));
        let mints = status["vault"]["colors"].as_array().unwrap().iter().map(mint);
        assert_eq!(mints.filter(|(_, mint)| *mint > 0).collect::<BTreeMap<_, _>>(), held);
    }
}
