//! A holder's transfer, mint, redeem, send, pin, unpin, open and close, on today's bytecode.

use colortrace_client::{Draft, Keypair};

use crate::network::{key, key_names, Network};
use crate::recording::{Recording, Step, Transaction};

/// Who builds the transactions of a step that was a command.
#[derive(Clone, Copy, Debug)]
enum Builder {
    /// Nobody: they are sent as the release's clients built them.
    Release,
    Today,
}

#[tokio::test]
async fn holders_go_on_before_any_account_is_converted() {
    for recording in Recording::all_with("steps/golden.json") {
        for builder in [Builder::Release, Builder::Today] {
            Network::restore(&recording).await.replay(&recording.steps("golden"), builder).await;
        }
    }
}

#[tokio::test]
async fn a_releases_transactions_land_on_converted_accounts() {
    for recording in Recording::all_with("steps/golden.json") {
        let network = Network::restore(&recording).await;
        network.ok("convert -k @stranger").await;
        network.replay(&recording.steps("golden"), Builder::Release).await;
    }
}

impl Network {
    /// Every step must move the money that it moved, and show the figures that it showed.
    async fn replay(&self, steps: &[Step], builder: Builder) {
        let mut balances = self.balances().await;
        for step in steps {
            match builder {
                _ if step.transactions.is_empty() => {
                    step.assert_same_figures(&self.ok(&step.line).await);
                }
                Builder::Today if !step.line.starts_with("sdk ") => drop(self.ok(&step.line).await),
                _ => self.resend(step).await,
            }
            balances.extend(step.balances.clone());
            balances.retain(|_, amount| *amount > 0);
            assert_eq!(self.balances().await, balances, "after `{}` by {builder:?}", step.line);
        }
        self.assert_audit_finds_only_the_shortfall().await;
    }

    async fn resend(&self, step: &Step) {
        let keys: Vec<Keypair> = key_names().map(key).collect();
        for Transaction { chain, payer, instructions } in &step.transactions {
            let instructions = instructions.iter().map(|call| call.instruction());
            let draft = Draft::new(payer.parse().unwrap(), instructions);
            let sent = self.rpc(*chain).send(&draft, &keys.iter().collect::<Vec<_>>()).await;
            sent.unwrap_or_else(|error| panic!("`{}`: {error}", step.line));
        }
    }
}
