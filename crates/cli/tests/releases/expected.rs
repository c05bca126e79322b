//! What everyone should end up with, worked out from a release's own figures alone.

use colortrace_client::amount::parse_tokens;
use serde_json::Value;

use crate::network::Network;
use crate::recording::{Balances, Step, CHAINS};
use crate::replay::apply;

pub struct Expected {
    /// Once every packet has been paid in full.
    pub balances: Balances,
    /// What each color can claim once every stream has ended, if no mint changes until then.
    pub claims: Vec<Claim>,
}

pub struct Claim {
    pub color: String,
    pub minter: String,
    pub amount: u64,
}

pub fn units(amount: &Value) -> u64 {
    parse_tokens(amount.as_str().unwrap()).unwrap()
}

impl Expected {
    /// `steps` are all since the chains were empty, and end with `packets list` and `status`.
    pub fn after(network: &Network, steps: &[Step]) -> Self {
        let [.., packets, status] = steps else { panic!("the chapter is too short") };
        let [packets, status] = [packets, status].map(|step| &step.answer.as_ref().unwrap().json);
        let mut balances = Balances::new();
        steps.iter().for_each(|step| apply(&mut balances, step));
        let packets = packets["packets"].as_array().unwrap();
        for packet in packets.iter().filter(|packet| packet["kind"] == "transfer") {
            let chain = CHAINS.iter().position(|name| packet["destination"] == *name).unwrap();
            let owner = packet["recipient"].as_str().unwrap().parse().unwrap();
            let wallet = network.connect(chain).client.at.wallet(owner);
            *balances.entry(format!("{}/{wallet}", CHAINS[chain])).or_default() +=
                units(&packet["amount"]);
        }

        let colors = status["vault"]["colors"].as_array().unwrap();
        let total = |field: &str| colors.iter().map(|color| units(&color[field])).sum::<u64>();
        let streaming = units(&status["vault"]["yield_funded"]) - total("earned");
        let claim = |color: &Value| {
            let share = u128::from(streaming) * u128::from(units(&color["mint"]));
            let share = u64::try_from(share / u128::from(total("mint"))).unwrap();
            let [name, minter] = ["color", "minter"].map(|it| color[it].as_str().unwrap().into());
            Claim { color: name, minter, amount: units(&color["unclaimed"]) + share }
        };
        Self { balances, claims: colors.iter().map(claim).collect() }
    }
}
