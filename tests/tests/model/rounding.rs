//! The model keeps yield in floats, and the vault in binary fractions. They agree to a millionth of
//! a base unit, but where the model has 30 the vault may have 29.999…, and so pay 29.

use crate::driver::to;

const TOLERANCE: f64 = 1e-6;

pub fn is_near(a: f64, b: f64) -> bool {
    (a - b).abs() < TOLERANCE
}

#[expect(clippy::cast_possible_truncation, reason = "it is whole, and small")]
pub fn floor(amount: f64) -> i64 {
    amount.floor() as i64
}

/// One way to round a step's figures. A step is right if one of its ways gives the vault's result.
#[derive(Clone, Copy, Default)]
pub struct Rounding {
    /// A bit for each figure in doubt, set if it falls short.
    pub way: u32,
    /// How many figures have been in doubt.
    pub doubts: u32,
}

impl Rounding {
    /// Rounds down. Only a figure that is itself whole is in doubt.
    pub fn whole(&mut self, amount: f64) -> i64 {
        let nearest = floor(amount + 0.5);
        if !is_near(amount, nearest as f64) {
            return floor(amount);
        }
        if nearest == 0 {
            return 0;
        }
        self.doubts += 1;
        nearest - to::<_, i64>(self.way >> (self.doubts - 1) & 1)
    }
}
