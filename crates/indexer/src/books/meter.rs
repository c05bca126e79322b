//! What a color's meter on one chain would report: its last known figure, and the circulation since.

use borsh::{BorshDeserialize, BorshSerialize};
use colortrace_core::packet::{Opening, Reading};
use colortrace_core::{ColorId, Wide};

#[derive(Clone, Copy, Debug, BorshSerialize, BorshDeserialize)]
pub struct Meter {
    time: i64,
    token_seconds: Wide,
    opening: Opening,
}

impl Meter {
    /// For one that began at zero, or whose opening the vault has taken already.
    pub fn new(token_seconds: Wide, time: i64) -> Self {
        Self { time, token_seconds, opening: Opening::EmptyUntil(time) }
    }

    pub fn of(reading: Reading, time: i64) -> Self {
        Self { time, token_seconds: reading.meter, opening: reading.opening }
    }

    /// `last`, if it is from after the vault's start. Nothing counts from before that.
    pub fn since(started_at: i64, last: Option<Self>) -> Self {
        last.filter(|last| last.time > started_at).unwrap_or(Self::new(Wide(0), started_at))
    }

    /// After `circulation` has stood until `time`.
    pub fn advanced(self, circulation: u64, time: i64) -> Self {
        let time = time.max(self.time);
        let rise = u128::from(circulation) * u128::from(time.abs_diff(self.time));
        match self.token_seconds.get().saturating_add(rise) {
            0 => Self::new(Wide(0), time),
            total => Self { time, token_seconds: Wide(total), ..self },
        }
    }

    pub fn reading(self, color: ColorId) -> Reading {
        Reading { color, meter: self.token_seconds, opening: self.opening }
    }
}
