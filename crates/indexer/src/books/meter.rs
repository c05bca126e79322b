//! What a color's meter on one chain would report: its last known figure, and the circulation since.

use borsh::{BorshDeserialize, BorshSerialize};
use colortrace_core::packet::Reading;
use colortrace_core::{ColorId, Wide};

#[derive(Clone, Copy, Debug, Default, BorshSerialize, BorshDeserialize)]
pub struct Meter {
    pub time: i64,
    pub token_seconds: Wide,
    pub opening: u64,
}

impl Meter {
    pub fn of(reading: Reading, time: i64) -> Self {
        Self { time, token_seconds: reading.meter, opening: reading.opening }
    }

    /// After `circulation` has stood until `time`. Nothing counts from before the vault's start.
    pub fn advanced(self, circulation: u64, time: i64, started_at: i64) -> Self {
        let from = match self.time > started_at {
            true => self,
            false => Self { time: started_at, ..Self::default() },
        };
        let time = time.max(from.time);
        let rise = u128::from(circulation) * u128::from(time.abs_diff(from.time));
        Self { time, token_seconds: Wide(from.token_seconds.get().saturating_add(rise)), ..from }
    }

    pub fn reading(self, color: ColorId) -> Reading {
        Reading { color, meter: self.token_seconds, opening: self.opening }
    }
}
