//! A holder's transfer, mint, redeem, send, pin, unpin, open and close, on today's bytecode.

use anchor_lang::Discriminator;
use colortrace_client::token::instruction::SendTransfer;
use colortrace_client::{ColorTraceError, Draft, Result};
use colortrace_core::ChainId;

use crate::network::Network;
use crate::recording::{Call, Recording, Step, Transaction};

/// Where a send has its outbox, after the payer, the deployment and the route.
const OUTBOX: usize = 3;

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

/// The two tests above would pass with sends of only one kind.
#[tokio::test]
async fn the_recorded_sends_name_both_rings_and_a_numbered_outbox() {
    let mut numbered = Vec::new();
    for recording in Recording::all_with("steps/golden.json") {
        let (network, steps) = (Network::bare(3).await, recording.steps("golden"));
        let sends = steps.iter().filter(|step| step.line.split(' ').any(|word| word == "send"));
        numbered.extend(sends.map(|step| network.names_a_numbered_outbox(step)));
    }
    assert!(numbered.contains(&true) && numbered.contains(&false), "{numbered:?}");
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
                // The release built these while a ring was full. Its holder has to send again.
                _ if self.names_a_numbered_outbox(step) => {
                    let (before, refusal) = (self.stored().await, self.resend(step).await);
                    let refusal = refusal.unwrap_err();
                    assert!(refusal.is(ColorTraceError::WrongAddress), "{refusal}");
                    assert_eq!(self.stored().await, before);
                    assert_eq!(self.balances().await, balances);
                    self.ok(&step.line).await;
                }
                _ => self.resend(step).await.unwrap_or_else(|why| panic!("`{}`: {why}", step.line)),
            }
            balances.extend(step.balances.clone());
            balances.retain(|_, amount| *amount > 0);
            assert_eq!(self.balances().await, balances, "after `{}` by {builder:?}", step.line);
        }
        self.assert_audit_finds_only_the_shortfall().await;
    }

    async fn resend(&self, step: &Step) -> Result<()> {
        for Transaction { chain, payer, instructions } in &step.transactions {
            let instructions = instructions.iter().map(Call::instruction);
            self.submit(*chain, &Draft::new(payer.parse().unwrap(), instructions)).await?;
        }
        Ok(())
    }

    fn names_a_numbered_outbox(&self, step: &Step) -> bool {
        step.transactions.iter().any(|Transaction { chain, instructions, .. }| {
            let rings = [1, 2, 3].map(|peer| self.client(*chain).at.ring(ChainId(peer)));
            instructions.iter().map(Call::instruction).any(|call| {
                call.data.starts_with(SendTransfer::DISCRIMINATOR)
                    && !rings.contains(&call.accounts[OUTBOX].pubkey)
            })
        })
    }
}
