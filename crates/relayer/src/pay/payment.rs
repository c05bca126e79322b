//! The payment that a link asks for.

use colortrace_client::policy::MAX_MEMO_BYTES;
use colortrace_client::{amount, Pubkey, WarningKind};

use super::Problem;

/// With the longest memo, these still fit one transaction.
const MAX_REFERENCES: usize = 8;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Payment {
    /// The owner, and not its token account.
    pub recipient: Pubkey,
    pub amount: u64,
    /// Addresses by which the merchant can find the transaction.
    pub references: Vec<Pubkey>,
    pub memo: Option<String>,
    /// A name or an id. The primary chain if absent.
    pub chain: Option<String>,
    /// Wallets show no warnings, so only the link can accept one.
    pub allow: Vec<WarningKind>,
}

impl Payment {
    /// Refuses unknown names: a misspelled `reference` would make a payment that nobody can find.
    pub fn parse(query: &str) -> Result<Self, Problem> {
        let (mut recipient, mut amount, mut memo, mut chain) = (None, None, None, None);
        let (mut references, mut allow) = (Vec::new(), Vec::new());
        for (name, value) in url::form_urlencoded::parse(query.as_bytes()) {
            let is_repeat = match name.as_ref() {
                "recipient" => recipient.replace(address(&name, &value)?).is_some(),
                "amount" => amount.replace(tokens(&value)?).is_some(),
                "memo" => memo.replace(memo_text(&value)?).is_some(),
                "chain" => chain.replace(value.into_owned()).is_some(),
                "allow" => {
                    let kind = value.parse();
                    allow.push(kind.map_err(|why| Problem::invalid(format!("`allow`: {why}")))?);
                    false
                }
                "reference" if references.len() < MAX_REFERENCES => {
                    references.push(address(&name, &value)?);
                    false
                }
                "reference" => {
                    let why = format!("`reference` may be given at most {MAX_REFERENCES} times");
                    return Err(Problem::invalid(why));
                }
                _ => {
                    return Err(Problem::invalid(format!(
                        "`{name:.40}` is not one of recipient, amount, reference, memo, chain and allow"
                    )));
                }
            };
            if is_repeat {
                return Err(Problem::invalid(format!("`{name}` is given twice")));
            }
        }
        let missing = |name: &str| Problem::invalid(format!("`{name}` is missing"));
        Ok(Self {
            recipient: recipient.ok_or_else(|| missing("recipient"))?,
            amount: amount.ok_or_else(|| missing("amount"))?,
            references,
            memo,
            chain,
            allow,
        })
    }
}

pub(super) fn address(name: &str, text: &str) -> Result<Pubkey, Problem> {
    text.parse().map_err(|_| Problem::invalid(format!("`{name}` is not a Solana address")))
}

fn tokens(text: &str) -> Result<u64, Problem> {
    match amount::parse_tokens(text) {
        Ok(0) => Err(Problem::invalid("`amount` must be more than zero")),
        Ok(amount) => Ok(amount),
        Err(error) => Err(Problem::invalid(format!("`amount`: {error}"))),
    }
}

fn memo_text(text: &str) -> Result<String, Problem> {
    // The query's decoder puts this character where the bytes were not UTF-8.
    if text.contains(char::REPLACEMENT_CHARACTER) {
        return Err(Problem::invalid("`memo` is not UTF-8"));
    }
    if text.len() > MAX_MEMO_BYTES {
        return Err(Problem::invalid(format!("`memo` is longer than {MAX_MEMO_BYTES} bytes")));
    }
    Ok(text.into())
}
