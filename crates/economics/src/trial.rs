//! The conditions of a run.

use colortrace_core::defaults;

use crate::{KeeperKind, Schedule};

#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub keeper: KeeperKind,
    pub schedule: Schedule,
    pub slots: u64,
    /// For generated traffic.
    pub seed: u64,
    pub span_seconds: u64,
    pub stream_seconds: u32,
    /// Taking a repair out shows that the attacks can find what it stops.
    pub without: Option<Repair>,
    pub keeps_trace: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repair {
    /// Without them, a color is paid what was set aside on its mint.
    Meters,
    /// Without them, every touch converts by the clock.
    Spans,
    /// Without them, the keeper reports once a day.
    RateReports,
}

impl Repair {
    /// Each, with a schedule under which it matters.
    pub const ALL: [(Self, Schedule); 3] = [
        (Self::Meters, Schedule::Steady),
        (Self::Spans, Schedule::Steady),
        (Self::RateReports, Schedule::Large),
    ];
}

impl Trial {
    /// The default settings and the stock services, at a steady rate.
    pub fn new(slots: u64) -> Self {
        Self {
            keeper: KeeperKind::Role,
            schedule: Schedule::Steady,
            slots,
            seed: 1,
            span_seconds: defaults::SPAN_SECONDS,
            stream_seconds: defaults::STREAM_SECONDS,
            without: None,
            keeps_trace: false,
        }
    }

    pub fn on(self, schedule: Schedule) -> Self {
        Self { schedule, ..self }
    }
}
