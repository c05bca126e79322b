//! The transaction that a wallet is handed.

use base64::prelude::{Engine, BASE64_STANDARD};
use colortrace_client::{amount, with_memo, AccountMeta, Draft, Instruction, Pubkey, Spender};
use colortrace_network::Chain;
use solana_transaction::Transaction;

use super::{Payment, Problem};

/// Builds the payment, checks by simulation that it would land, and returns it in base64.
///
/// It is a legacy transaction, which every wallet reads. It has no signature and no compute budget,
/// so the wallet is free to set the blockhash and a priority fee.
pub(super) async fn build(
    chain: &Chain,
    payment: &Payment,
    payer: Pubkey,
) -> Result<String, Problem> {
    let draft = Draft::new(payer, instructions(chain, payment, payer).await?);
    let (_, blockhash) = futures::try_join!(chain.rpc.simulate(&draft), chain.rpc.blockhash())?;
    let mut transaction = Transaction::new_with_payer(&draft.instructions, Some(&payer));
    transaction.message.recent_blockhash = blockhash;
    let bytes = bincode::serialize(&transaction);
    Ok(BASE64_STANDARD.encode(bytes.map_err(|error| Problem::refused(error.to_string()))?))
}

/// As in a Solana Pay transfer request, the transfer is last and carries the references, and the
/// memo comes just before it.
async fn instructions(
    chain: &Chain,
    payment: &Payment,
    payer: Pubkey,
) -> Result<Vec<Instruction>, Problem> {
    let wallet = chain.client.wallet(payer).await?;
    if wallet.balance() < payment.amount {
        let (held, needed) = (amount::tokens(wallet.balance()), amount::tokens(payment.amount));
        let why = format!("your wallet holds {held} on {}, and this needs {needed}", chain.name);
        return Err(Problem::refused(why));
    }
    let from = Spender { authority: payer, token_account: wallet.address };
    let mut instructions =
        chain.client.transfer(payer, from, payment.recipient, payment.amount).await?;
    if let Some(transfer) = instructions.last_mut() {
        // Two equal payments under one blockhash would be one transaction, reported twice.
        let mark = Pubkey::from(rand::random::<[u8; 32]>());
        let keys = [&mark].into_iter().chain(&payment.references);
        transfer.accounts.extend(keys.map(|&key| AccountMeta::new_readonly(key, false)));
    }
    Ok(match &payment.memo {
        Some(memo) => with_memo(instructions, memo)?,
        None => instructions,
    })
}
