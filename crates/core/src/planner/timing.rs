//! When the keeper looks next. A loan that is held only while it looks would never be seen repaid.

use super::Snapshot;

/// While a deficit hides, the keeper looks this many times as often.
const HASTE: u64 = 4;
/// No pause is longer than this many intervals. One in three thousand would be.
const LONGEST: u64 = 8;
/// A hidden deficit matters once it is this fraction of the color's mint.
const NOTICEABLE: u64 = 64;
const FRACTION_BITS: u32 = 16;
/// ln 2, with 16 fractional bits.
const LN_2: u128 = 45_426;

impl Snapshot {
    /// Whether some color's mean shows a deficit that its live Δ does not.
    pub fn hides_a_deficit(&self) -> bool {
        self.chains.values().any(|chain| {
            chain.colors.iter().any(|(color, ledger)| {
                let mean = ledger.mean(chain.window).deficit();
                let mint = self.vault.colors.get(color).map_or(0, |it| it.mint);
                mean.saturating_sub(ledger.delta.deficit()) > mint / NOTICEABLE
            })
        })
    }
}

/// The pause before the next look, in the unit of `interval`, from a secret uniform `random`.
///
/// It is exponentially distributed, so the time since the last look says nothing about the next.
pub fn pause(interval: u64, hurry: bool, random: u32) -> u64 {
    let mean = if hurry { interval / HASTE } else { interval };
    let scaled = u128::from(mean).saturating_mul(LN_2).saturating_mul(minus_log2(random).into());
    let drawn = u64::try_from(scaled >> (2 * FRACTION_BITS)).unwrap_or(u64::MAX);
    drawn.min(mean.saturating_mul(LONGEST))
}

/// −log₂(`fraction` ÷ 2³²), with 16 fractional bits. Each squaring brings one more bit to the top.
fn minus_log2(fraction: u32) -> u64 {
    let zeros = fraction.max(1).leading_zeros();
    let (mut value, mut bits) = (u64::from(fraction.max(1) << zeros), 0);
    for _ in 0..FRACTION_BITS {
        let square = value.saturating_mul(value);
        let carry = square >> 63;
        (value, bits) = (square >> 31 >> carry, (bits << 1) | carry);
    }
    (u64::from(zeros).saturating_add(1) << FRACTION_BITS).saturating_sub(bits)
}
