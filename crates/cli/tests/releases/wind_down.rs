//! Bringing a network to rest with today's commands and services, and checking who was paid.
//! What everyone should end up with is worked out from the release's own figures alone.

use std::collections::BTreeMap;

use colortrace_client::amount::parse_tokens;
use colortrace_client::Signer;
use serde_json::{json, Value};

use crate::network::{collateral, key, key_names, list, pool, text, Network, DAY_SLOTS, PEOPLE};
use crate::recording::{packet_name, Balances, Recording, CHAINS};

/// A throttled packet gets a day's limit in each round.
const MAX_ROUNDS: usize = 20;
/// Each color's earnings are rounded down, in the recording and again here.
const ROUNDING: u64 = 5;

pub fn units(amount: &Value) -> u64 {
    parse_tokens(text(amount)).unwrap()
}

impl Network {
    /// The balances once every recorded packet is paid in full. Nothing may have landed yet.
    pub async fn balances_to_come(&self, recording: &Recording) -> Balances {
        let mut balances = self.balances().await;
        let packets = recording.answer("packets list");
        for packet in list(&packets["packets"]).iter().filter(|it| it["kind"] == "transfer") {
            let chain = CHAINS.iter().position(|name| packet["destination"] == *name).unwrap();
            let wallet = self.client(chain).at.wallet(text(&packet["recipient"]).parse().unwrap());
            *balances.entry(format!("{}/{wallet}", CHAINS[chain])).or_default() +=
                units(&packet["amount"]);
        }
        balances
    }

    /// If nothing has touched the vault until then, what is streaming goes by the recorded mints.
    pub async fn let_streams_end(&self) {
        self.wait(8 * DAY_SLOTS).await;
    }

    /// The streams must have ended, and the attesters must be running.
    pub async fn wind_down(&self, recording: &Recording, balances: &Balances) {
        for packet in list(&recording.answer("packets list")["packets"]) {
            if packet["unpaid"].as_str().is_some_and(|unpaid| unpaid != "0") {
                let [owner, chain] = ["recipient", "destination"].map(|it| text(&packet[it]));
                self.ok(&format!("thaw {owner} -c {chain}")).await;
            }
        }
        self.converge().await;
        self.relay().await;
        assert_eq!(&self.balances().await, balances);
        self.assert_claims_pay(&recording.answer("status")["vault"]).await;
        let audit = self.ok("audit").await;
        assert_eq!(json!([audit["verdict"], audit["checked_each_color"]]), json!(["holds", true]));
        self.assert_mints_follow_wallets(recording).await;
    }

    /// A booked shortfall is a violation until it is repaid.
    pub async fn assert_audit_finds_only_the_shortfall(&self) {
        let shortfall = self.ok("status").await["vault"]["shortfall"].take();
        let printed = self.command("audit --json").output().await.unwrap().stdout;
        let audit: Value = serde_json::from_slice(&printed).unwrap();
        let found =
            list(&audit["violations"]).iter().map(|it| json!([it["invariant"], it["amount"]]));
        let booked = (shortfall != "0").then(|| json!(["collateral", shortfall]));
        assert_eq!(Vec::from_iter(found), Vec::from_iter(booked), "{audit:#}");
    }

    async fn converge(&self) {
        for _ in 0..MAX_ROUNDS {
            self.wait(DAY_SLOTS).await;
            let waiting = self.ok("packets list").await;
            for packet in list(&waiting["packets"]) {
                if packet["state"] == "held" {
                    // Packets share a day's limit, so a release may find none left.
                    self.run(&format!("packets release {}", packet_name(packet))).await.ok();
                } else {
                    self.ok(&format!("packets deliver {}", packet_name(packet))).await;
                }
            }
            if self.ok("keeper --once").await["at_rest"] == true && waiting["packets"] == json!([])
            {
                return;
            }
        }
        panic!("the network is not at rest: {:#}", self.ok("status").await);
    }

    async fn assert_claims_pay(&self, vault: &Value) {
        if let Some(shortfall) = vault["shortfall"].as_str().filter(|it| *it != "0") {
            assert_eq!(self.ok("status").await["vault"]["shortfall"], shortfall);
            self.ok(&format!("fund {shortfall}")).await;
        }
        let colors = list(&vault["colors"]);
        let total = |field: &str| colors.iter().map(|color| units(&color[field])).sum::<u64>();
        let streaming = u128::from(units(&vault["yield_funded"]) - total("earned"));
        for color in colors {
            let share = streaming * u128::from(units(&color["mint"])) / u128::from(total("mint"));
            let owed = units(&color["unclaimed"]) + u64::try_from(share).unwrap();
            let is_minter = |name: &&str| color["minter"] == key(name).pubkey().to_string();
            let (name, minter) = (text(&color["color"]), key_names().find(is_minter).unwrap());
            if color["claims_held"] == true {
                self.ok(&format!("resume claims {name}")).await;
            }
            self.assert_pays(&format!("claim {name}"), minter, owed).await;
        }
        self.assert_pays("claim-issuer", "admin", units(&vault["issuer_owed"])).await;
    }

    async fn assert_pays(&self, claim: &str, claimant: &str, owed: u64) {
        let account = format!("primary/{}", collateral("usdc").account(key(claimant).pubkey()));
        let held = async || self.balances().await.get(&account).copied().unwrap_or(0);
        if owed > 0 {
            let before = held().await;
            self.ok(&format!("{claim} -k @{claimant}")).await;
            let paid = held().await - before;
            assert!(paid.abs_diff(owed) <= ROUNDING, "`{claim}` paid {paid}, and not {owed}");
        }
    }

    /// Tokens that a void destroyed stay in their color's mint.
    async fn assert_mints_follow_wallets(&self, recording: &Recording) {
        let mut held = BTreeMap::<String, u64>::new();
        for owner in PEOPLE.split(' ').map(|name| key(name).pubkey()).chain([pool()]) {
            for wallet in list(&self.ok(&format!("balance {owner}")).await["wallets"]) {
                let color = wallet["color"].as_str().unwrap_or_default();
                *held.entry(color.into()).or_default() += units(&wallet["balance"]);
            }
        }
        let steps = recording.steps("figures");
        let shown = steps.iter().map(|step| &step.answer["packets"][0]);
        for packet in shown.filter(|packet| packet["state"] == "voided") {
            *held.entry(text(&packet["color"]).into()).or_default() += units(&packet["amount"]);
        }
        held.retain(|_, amount| *amount > 0);
        let status = self.ok("status").await;
        let mint = |color: &Value| (text(&color["color"]).into(), units(&color["mint"]));
        let mints = list(&status["vault"]["colors"]).iter().map(mint);
        assert_eq!(mints.filter(|(_, mint)| *mint > 0).collect::<BTreeMap<_, _>>(), held);
    }
}
