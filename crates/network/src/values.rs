//! Amounts and limits as the config file and the command line spell them.

use std::fmt;
use std::str::FromStr;

use colortrace_client::amount::{self, AmountError};
use colortrace_core::{Limit, DECIMALS};
use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// An exact decimal, held in base units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Decimal<const PLACES: u8>(pub u64);

/// An amount of the ColorTrace token.
pub type Tokens = Decimal<DECIMALS>;
/// An amount of SOL, held in lamports.
pub type Sol = Decimal<9>;

impl<const PLACES: u8> FromStr for Decimal<PLACES> {
    type Err = AmountError;

    fn from_str(text: &str) -> Result<Self, AmountError> {
        amount::parse(text, PLACES).map(Self)
    }
}

impl<const PLACES: u8> fmt::Display for Decimal<PLACES> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&amount::format(self.0, PLACES))
    }
}

impl<const PLACES: u8> Serialize for Decimal<PLACES> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de, const PLACES: u8> Deserialize<'de> for Decimal<PLACES> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self(0))
    }
}

impl<const PLACES: u8> Visitor<'_> for Decimal<PLACES> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an amount, such as \"1250.50\"")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Self, E> {
        text.parse().map_err(E::custom)
    }

    fn visit_i64<E: Error>(self, whole: i64) -> Result<Self, E> {
        self.visit_str(&whole.to_string())
    }

    fn visit_f64<E: Error>(self, _rounded: f64) -> Result<Self, E> {
        Err(E::custom("put the amount in quotes, so that it is read exactly"))
    }
}

/// `"unlimited"`, or `{ amount = "1000", period_seconds = 86400 }`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RateLimit(pub Limit);

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Bounded {
    amount: Tokens,
    period_seconds: u64,
}

const UNLIMITED: &str = "unlimited";

impl Serialize for RateLimit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.is_unlimited() {
            return serializer.serialize_str(UNLIMITED);
        }
        let Limit { capacity, period_seconds } = self.0;
        Bounded { amount: Decimal(capacity), period_seconds }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for RateLimit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self(Limit::UNLIMITED))
    }
}

impl<'de> Visitor<'de> for RateLimit {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("\"unlimited\" or { amount = \"1000\", period_seconds = 86400 }")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Self, E> {
        if text != UNLIMITED {
            return Err(E::invalid_value(serde::de::Unexpected::Str(text), &self));
        }
        Ok(Self(Limit::UNLIMITED))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self, A::Error> {
        let Bounded { amount, period_seconds } =
            Bounded::deserialize(MapAccessDeserializer::new(map))?;
        if period_seconds == 0 {
            return Err(A::Error::custom("period_seconds must be at least 1"));
        }
        Ok(Self(Limit { capacity: amount.0, period_seconds }))
    }
}
