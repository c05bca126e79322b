//! One type per unit, so that a color, a chain and a delta cannot be mixed up.
//!
//! Each has the same bytes in memory as in borsh, so accounts can be read either way.

use core::fmt;

use borsh::{io, BorshDeserialize, BorshSerialize};
use bytemuck::{Pod, Zeroable};

use crate::error::{ensure, Checked, Result, RuleError};

macro_rules! unit {
    ($(#[$attribute:meta])* $name:ident($inner:ty)) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
        // Account data is aligned to 8 bytes, and a 128-bit number would ask for 16.
        #[repr(C, packed(8))]
        pub struct $name(pub $inner);

        impl BorshSerialize for $name {
            fn serialize<W: io::Write>(&self, writer: &mut W) -> io::Result<()> {
                { self.0 }.serialize(writer)
            }
        }

        impl BorshDeserialize for $name {
            fn deserialize_reader<R: io::Read>(reader: &mut R) -> io::Result<Self> {
                <$inner>::deserialize_reader(reader).map(Self)
            }
        }
    };
}

unit! {
    /// A minter's id, the same on every chain. The vault numbers colors from 1.
    ColorId(u32)
}
unit! {
    /// A deployment's id within its network.
    ChainId(u16)
}
unit! {
    /// A signed amount. It is twice as wide as a balance, so no packet can overflow it.
    Delta(i128)
}
unit! {
    /// An unsigned running total or fixed-point number.
    Wide(u128)
}
unit! {
    /// A boolean that can sit in a zero-copy account.
    Flag(u8)
}
unit! {
    /// An account's address inside a packet.
    WireAddress([u8; 32])
}
unit! {
    /// A color's name: UTF-8, padded with zeros.
    ColorName([u8; 32])
}

impl ColorId {
    /// Takes over a surplus whose tokens were redeemed. No balance ever has it.
    pub const REDEEMED: Self = Self(0);

    pub(crate) fn ensure_mintable(self) -> Result<()> {
        ensure(self != Self::REDEEMED, RuleError::ReservedColor)
    }
}

impl Delta {
    /// Neither a surplus nor a deficit.
    pub const ZERO: Self = Self(0);

    /// The number in base units. It is a copy, as a packed field cannot be borrowed.
    pub const fn get(self) -> i128 {
        self.0
    }

    /// The sum, or [`RuleError::Overflow`].
    pub fn plus(self, change: impl Into<i128>) -> Result<Self> {
        self.0.checked_add(change.into()).map(Self).or_overflow()
    }

    /// The difference, or [`RuleError::Overflow`].
    pub fn minus(self, change: impl Into<i128>) -> Result<Self> {
        self.0.checked_sub(change.into()).map(Self).or_overflow()
    }

    /// The positive part, up to the most that one step can move.
    pub fn surplus(self) -> u64 {
        u64::try_from(self.0.max(0)).unwrap_or(u64::MAX)
    }

    /// The size of the negative part, up to the most that one step can move.
    pub fn deficit(self) -> u64 {
        u64::try_from(self.0.min(0).unsigned_abs()).unwrap_or(u64::MAX)
    }
}

impl From<Delta> for i128 {
    fn from(delta: Delta) -> Self {
        delta.0
    }
}

impl Wide {
    /// A copy of the number, as a packed field cannot be borrowed.
    pub const fn get(self) -> u128 {
        self.0
    }

    /// The sum, or [`RuleError::Overflow`].
    pub fn plus(self, amount: impl Into<u128>) -> Result<Self> {
        self.0.checked_add(amount.into()).map(Self).or_overflow()
    }

    /// How far `later` is above it, or zero.
    pub const fn rise_to(self, later: Self) -> u128 {
        later.0.saturating_sub(self.0)
    }
}

impl Flag {
    /// Any byte but zero counts as true.
    pub const fn is_set(self) -> bool {
        self.0 != 0
    }
}

impl From<bool> for Flag {
    fn from(value: bool) -> Self {
        Self(value.into())
    }
}

impl ColorName {
    /// Takes 1 to 32 bytes of text without control characters.
    pub fn new(name: &str) -> Result<Self> {
        ensure(!name.is_empty() && !name.contains(char::is_control), RuleError::InvalidName)?;
        let mut bytes = [0; 32];
        bytes.get_mut(..name.len()).ok_or(RuleError::InvalidName)?.copy_from_slice(name.as_bytes());
        Ok(Self(bytes))
    }

    /// The text. It is empty while the color's announcement is on its way.
    pub fn as_str(&self) -> &str {
        core::str::from_utf8(&self.0).unwrap_or_default().trim_end_matches('\0')
    }

    pub(crate) fn validate(&self) -> Result<()> {
        Self::new(self.as_str()).map(drop)
    }
}

impl fmt::Display for ColorId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl fmt::Display for ChainId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}
