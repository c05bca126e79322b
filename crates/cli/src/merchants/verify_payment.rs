//! A merchant's check that an order was paid.

use anyhow::{anyhow, Result};
use clap::Args;
use colortrace_client::amount::tokens;
use colortrace_client::payment::{Order, Payment};
use colortrace_client::{Commitment, Signature};
use colortrace_host::Exit;
use colortrace_network::{Address, Chain, Key, Tokens};
use serde::Serialize;
use tokio::time::{sleep, timeout};

use crate::shared::output::{Notice, Report, Text};
use crate::shared::transaction::Waiting;
use crate::shared::{names, Context};

#[derive(Args, Debug)]
pub struct VerifyPayment {
    /// The owner who was to be paid
    recipient: Key,
    /// The least that will do
    #[arg(allow_negative_numbers = true)]
    amount: Tokens,
    /// The transaction [default: the oldest that has the references and paid the order]
    #[arg(long, required_unless_present = "reference")]
    signature: Option<Signature>,
    /// A reference of the payment link. Can be repeated, in the link's order
    #[arg(long, value_name = "ADDRESS")]
    reference: Vec<Address>,
    /// The memo that the transfer must have
    #[arg(long, value_name = "TEXT")]
    memo: Option<String>,
    /// Count only a payment that is final, which is the default
    #[arg(long)]
    finalized: bool,
    /// The chain, by name or id [default: the primary chain]
    #[arg(long, short)]
    chain: Option<String>,
    #[command(flatten)]
    waiting: Waiting,
}

#[derive(Serialize)]
struct Paid {
    chain: String,
    recipient: String,
    amount: String,
    signature: String,
    slot: u64,
}

impl Report for Paid {
    fn lines(&self) -> Vec<String> {
        let Self { chain, recipient, amount, signature, .. } = self;
        vec![
            format!("Paid on chain {}: {amount} to {recipient}", chain.text()),
            format!("Signature: {signature}"),
        ]
    }
}

impl VerifyPayment {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let config = &context.config;
        let chain = config.chain(self.chain.as_deref())?;
        let chain = config.connect(chain, |rpc| self.waiting.adjust(config, rpc))?;
        let mut order = Order::new(names::address(&self.recipient)?, self.amount.0);
        order.references = self.reference.iter().map(|address| address.0).collect();
        order.memo = self.memo;
        order.commitment = Commitment::Confirmed;
        let found = match self.signature {
            Some(signature) => order.verify(&chain.rpc, &chain.client.at, signature).await?,
            None => order.find(&chain.rpc, &chain.client.at).await?,
        };
        let unseen = || anyhow!("chain {} shows no such payment yet; look again", chain.name);
        let signature = found.ok_or_else(|| Exit::Inconclusive.because(unseen()))?.signature;

        order.commitment = Commitment::Finalized;
        let payment =
            timeout(self.waiting.timeout(), once_final(&order, &chain, signature, context.json))
                .await;
        let early =
            || anyhow!("transaction {signature} is not final yet, and could be undone; look again");
        let payment = payment.map_err(|_| Exit::Inconclusive.because(early()))??;
        let paid = Paid {
            chain: chain.name,
            recipient: order.recipient.to_string(),
            amount: tokens(payment.amount),
            signature: payment.signature.to_string(),
            slot: payment.slot,
        };
        paid.print(context.json)?;
        Ok(Exit::Success)
    }
}

async fn once_final(
    order: &Order,
    chain: &Chain,
    signature: Signature,
    json: bool,
) -> Result<Payment> {
    let mut has_said = false;
    loop {
        if let Some(payment) = order.verify(&chain.rpc, &chain.client.at, signature).await? {
            return Ok(payment);
        }
        if !std::mem::replace(&mut has_said, true) {
            Notice::Waiting("the payment is confirmed; waiting until it is final").print(json);
        }
        sleep(chain.rpc.config().poll_interval).await;
    }
}
