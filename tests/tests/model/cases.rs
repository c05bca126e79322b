//! What a run must meet at least once, or the checks that wait for it would pass unseen.

use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Case {
    CopyNamedByNumber,
    CopyFoundByCommitments,
    BatchEndedByRotation,
    BatchEndedByReopening,
    BatchEndedByRestoring,
    MemoShownOnDelivery,
    MemoShownOnRelease,
}

/// How often each was met.
#[derive(Debug, Default)]
pub struct Cases(BTreeMap<Case, u64>);

impl Cases {
    const COUNT: usize = 7;

    pub fn note(&mut self, case: Case, is_met: bool) {
        if is_met {
            *self.0.entry(case).or_default() += 1;
        }
    }

    pub fn has_all(&self) -> bool {
        self.0.len() == Self::COUNT
    }
}
