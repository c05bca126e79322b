//! Playing recorded steps again.

use colortrace_client::{Draft, Keypair};

use crate::network::{key, key_names, Network};
use crate::output::differences;
use crate::recording::{Balances, Step, Transaction};

/// Release 1 refused this surplus as too recent. Its mean allows it.
const NOW_ALLOWED: &str = "remint red blue=200 -c east -k @alice";

/// Who builds the transactions of a step that was a command.
#[derive(Clone, Copy, PartialEq)]
pub enum Builder {
    /// Nobody: they are sent as the release's clients built them.
    Release,
    Today,
}

impl Network {
    /// Every step must print what it printed, and leave every balance as it left it.
    pub async fn replay(&mut self, steps: &[Step], builder: Builder) {
        let mut balances = self.balances().await;
        for step in steps {
            for (chain, &slot) in step.slots.iter().enumerate() {
                self.advance_to(chain, slot).await;
            }
            match &step.answer {
                Some(old) if builder == Builder::Today && step.line == NOW_ALLOWED => {
                    let new = self.ask(&format!("{NOW_ALLOWED} --dry-run")).await;
                    assert_eq!((old.code, new.code), (1, 0), "{:#}", new.json);
                }
                Some(old) if builder == Builder::Today => {
                    let new = self.ask(&step.line).await;
                    assert_eq!(new.code, old.code, "`{}`: {:#}", step.line, new.json);
                    let old = serde_json::from_str(&self.with_live_ports(&old.json.to_string()));
                    let lost = differences(&step.line, &old.unwrap(), &new.json);
                    assert!(lost.is_empty(), "`{}`: {lost:#?}", step.line);
                    self.last_signature = new.json["signature"].as_str().unwrap_or_default().into();
                }
                _ => {
                    for transaction in &step.transactions {
                        self.resend(&step.line, transaction).await;
                    }
                }
            }
            if !step.balances.is_empty() {
                apply(&mut balances, step);
                assert_eq!(self.balances().await, balances, "after `{}`", step.line);
            }
        }
        assert_eq!(self.balances().await, balances);
    }

    async fn resend(&self, line: &str, old: &Transaction) {
        // A lookup table is made from a recent slot that has a block, so none is skipped.
        while self.chains[old.chain].slot().await < old.slot {
            self.chains[old.chain].advance_slots(1).await.unwrap();
        }
        let chain = self.connect(old.chain);
        let mut table = None;
        if let Some(address) = &old.lookup_table {
            let deployment = chain.client.deployment().await.unwrap();
            assert_eq!(deployment.settings.lookup_table.to_string(), *address);
            table = chain.client.lookup_table(&deployment).await.unwrap();
        }
        let instructions = old.instructions.iter().map(|call| call.instruction());
        let draft = Draft::new(old.payer.parse().unwrap(), instructions).with_lookup_table(table);
        let keys: Vec<Keypair> = key_names().map(key).collect();
        let sent = chain.rpc.send(&draft, &keys.iter().collect::<Vec<_>>()).await;
        sent.unwrap_or_else(|error| panic!("`{line}`: {error}"));
    }
}

pub fn apply(balances: &mut Balances, step: &Step) {
    balances.extend(step.balances.clone());
    balances.retain(|_, amount| *amount > 0);
}
