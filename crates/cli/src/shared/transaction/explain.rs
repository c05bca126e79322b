//! Adds what to do next to a failed transaction's error.

use anyhow::anyhow;
use colortrace_client::amount::tokens;
use colortrace_client::{Error, Pubkey, Refusal};
use colortrace_host::Exit;
use colortrace_network::Chain;

/// How much of the log stands in for an error that has only a number.
const LOG_LINES: usize = 6;

pub fn explain(
    error: Error,
    action: &str,
    chain: &Chain,
    signer: Pubkey,
    payer: Pubkey,
) -> anyhow::Error {
    let (id, chain) = (chain.id, &chain.name);
    let advice = match &error {
        Error::OutcomeUnknown(signature) => {
            return Exit::Inconclusive.because(anyhow!(
                "no confirmation in time to {action} on chain {chain}. The transaction may still \
                 land, or may have landed, so do not repeat it yet: run \
                 `colortrace confirm {signature} --chain {id}`"
            ));
        }
        Error::Refused(refusal) => advise(refusal, signer, payer),
        Error::Warned(warnings) => {
            let flags: String = warnings.iter().map(|it| format!(" --allow {}", it.kind)).collect();
            Some(format!("Nothing was signed; if that is meant, give{flags}"))
        }
        Error::Unreachable(_) | Error::WrongChain(_) => {
            Some("Nothing was sent; check the chain's `rpc` in the config".into())
        }
        Error::TooLarge(_) => Some("Shorten its list, or let the signer pay the fee".into()),
        _ => None,
    };
    let advice = advice.map(|advice| format!(". {advice}")).unwrap_or_default();
    Exit::reword(error, |error| format!("cannot {action} on chain {chain}: {error}{advice}"))
}

fn advise(refusal: &Refusal, signer: Pubkey, payer: Pubkey) -> Option<String> {
    if let Some(available) = refusal.available {
        return Some(format!("That is {} tokens", tokens(available)));
    }
    let reason = Some(refusal.reason()).filter(|&reason| reason != "Other");
    Some(match reason.unwrap_or(&refusal.name) {
        "InsufficientSol" => {
            format!("Send SOL to {payer} on this chain, or name another --fee-payer")
        }
        "Unauthorized" | "ColorRestricted" | "SyncNotAllowed" => format!(
            "The signer was {signer}; `colortrace status` shows who may, and --keypair names a key"
        ),
        "OwnerMismatch" => format!("{signer} neither owns the wallet nor is its delegate"),
        "WalletFrozen" => "Only the issuer's compliance role can thaw it".into(),
        "InsufficientBalance" => "Check the balance, and a delegate's allowance".into(),
        "NoMemo" => "`colortrace transfer` takes one with --memo".into(),
        "AccountNotInitialized" => "Run `colortrace apply --dry-run` to see what is missing".into(),
        "PayoutBelowMinimum" => {
            "Check the redeem fee and the collateral's price, and then lower --min-payout".into()
        }
        "FirstPriceNeedsAdmin" => "The admin sets it with `colortrace price accept`".into(),
        "InsufficientCollateral" => "Name another with --collateral, or take less".into(),
        "FeeAboveCap" => "Check the fee in `colortrace status`, and then try again".into(),
        "ArrearsOwed" => "Use `colortrace report-meters` first, or name less".into(),
        "RouteNotPaused" => "Use `colortrace pause route`".into(),
        "Custom" => {
            let ending = refusal.logs.iter().rev().take(LOG_LINES).rev();
            let ending = ending.map(String::as_str).collect::<Vec<_>>().join("\n");
            format!("Another program refused; --dry-run tries again without a fee\n{ending}")
        }
        _ => return None,
    })
}
