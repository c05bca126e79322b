//! Decimal amounts, read and written exactly. No float is ever involved.

use colortrace_core::DECIMALS;

/// Why text is not an amount. Each message says how to write it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum AmountError {
    /// It is empty, or has a sign, an exponent or another stray character.
    #[error("{text:?} is not an amount: write digits with at most one point, such as 1250.50")]
    Malformed {
        /// The first 48 characters of the input.
        text: String,
    },
    /// A comma groups digits in some countries, and is the point in others.
    #[error("{text:?} has a comma, which can mean two things: write 1250.50 or 1,250.50")]
    Comma {
        /// The first 48 characters of the input.
        text: String,
    },
    /// It has a digit other than zero past the token's last place.
    #[error("{text:?} has more than {decimals} decimal places, and amounts are never rounded")]
    TooPrecise {
        /// The first 48 characters of the input.
        text: String,
        /// The places that the token has.
        decimals: u8,
    },
    /// It does not fit 64 bits in base units.
    #[error("{text:?} is more than the largest amount, {largest}")]
    TooLarge {
        /// The first 48 characters of the input.
        text: String,
        /// `u64::MAX` base units, written as a decimal.
        largest: String,
    },
}

/// Reads an amount of a token with `decimals` places into base units. Underscores may group digits,
/// and so may commas, where a point or a second comma shows that they do.
pub fn parse(text: &str, decimals: u8) -> Result<u64, AmountError> {
    let text = text.trim();
    let quoted = || text.chars().take(48).collect::<String>();
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let is_grouped =
        has_thousands(whole) && (!fraction.is_empty() || whole.matches(',').count() > 1);
    if fraction.contains(',') || (whole.contains(',') && !is_grouped) {
        return Err(AmountError::Comma { text: quoted() });
    }
    let (Some(whole), Some(fraction)) = (digits(&whole.replace(',', "")), digits(fraction)) else {
        return Err(AmountError::Malformed { text: quoted() });
    };
    if whole.is_empty() && fraction.is_empty() {
        return Err(AmountError::Malformed { text: quoted() });
    }
    let (fraction, places) = (fraction.trim_end_matches('0'), usize::from(decimals));
    if fraction.len() > places {
        return Err(AmountError::TooPrecise { text: quoted(), decimals });
    }
    let too_large =
        |_| AmountError::TooLarge { text: quoted(), largest: format(u64::MAX, decimals) };
    format!("0{whole}{fraction:0<places$}").parse().map_err(too_large)
}

/// Whether commas cut `text` into thousands, as in `10,000`.
fn has_thousands(text: &str) -> bool {
    let Some((first, rest)) = text.split_once(',') else { return false };
    text.bytes().all(|byte| byte.is_ascii_digit() || byte == b',')
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && rest.split(',').all(|group| group.len() == 3)
}

/// The digits of `text`, if it holds nothing else but single underscores between them.
fn digits(text: &str) -> Option<String> {
    let is_group = |group: &str| !group.is_empty() && group.bytes().all(|b| b.is_ascii_digit());
    (text.is_empty() || text.split('_').all(is_group)).then(|| text.replace('_', ""))
}

/// Writes base units as a decimal, without trailing zeros.
pub fn format(units: impl Into<i128>, decimals: u8) -> String {
    let (units, places) = (units.into(), usize::from(decimals));
    let padded = format!("{:0>width$}", units.unsigned_abs(), width = places + 1);
    let (whole, fraction) = padded.split_at(padded.len() - places);
    let sign = if units < 0 { "-" } else { "" };
    match fraction.trim_end_matches('0') {
        "" => format!("{sign}{whole}"),
        fraction => format!("{sign}{whole}.{fraction}"),
    }
}

/// Reads an amount of the ColorTrace token.
pub fn parse_tokens(text: &str) -> Result<u64, AmountError> {
    parse(text, DECIMALS)
}

/// Writes an amount, or a delta, of the ColorTrace token.
pub fn tokens(units: impl Into<i128>) -> String {
    format(units, DECIMALS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_exactly() {
        for (text, decimals, units) in [
            ("1", 6, 1_000_000),
            ("0.000001", 6, 1),
            (".5", 6, 500_000),
            ("5.", 6, 5_000_000),
            (" 1_250.50 ", 6, 1_250_500_000),
            ("10,000.00", 6, 10_000_000_000),
            ("1,000,000", 0, 1_000_000),
            ("1.1000000000", 6, 1_100_000),
            ("9007199254.740993", 6, 9_007_199_254_740_993),
            ("18446744073709.551615", 6, u64::MAX),
            ("7.0", 0, 7),
            ("0", 18, 0),
        ] {
            assert_eq!(parse(text, decimals), Ok(units), "{text}");
            assert_eq!(parse(&format(units, decimals), decimals), Ok(units), "{text}");
        }
    }

    #[test]
    fn refuses_what_it_would_have_to_guess() {
        for text in ["", ".", "-1", "+1", "1e6", "1.2.3", "1 000", "_1", "1__0", "１", "NaN"] {
            assert!(matches!(parse(text, 6), Err(AmountError::Malformed { .. })), "{text}");
        }
        for text in ["1,250", "1,5", "1.000,50", "0,100.5", "10,00.5", "1,000."] {
            assert!(matches!(parse(text, 6), Err(AmountError::Comma { .. })), "{text}");
        }
        assert!(matches!(parse("0.0000001", 6), Err(AmountError::TooPrecise { .. })));
        assert!(matches!(parse("18446744073709.551616", 6), Err(AmountError::TooLarge { .. })));
    }

    #[test]
    fn writes_signs_and_fractions() {
        assert_eq!([tokens(0), tokens(-1), tokens(1_500_000)], ["0", "-0.000001", "1.5"]);
        assert_eq!(format(i128::MIN, 0), i128::MIN.to_string());
    }
}
