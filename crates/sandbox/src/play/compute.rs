//! The compute units of each kind of transaction.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};

#[derive(Debug, Default)]
pub struct Compute(BTreeMap<&'static str, Vec<u64>>);

#[derive(Debug, PartialEq, Eq, Serialize)]
pub struct Usage {
    pub count: usize,
    /// The higher of the two middle figures, when the count is even.
    pub median: u64,
    pub max: u64,
}

impl Compute {
    pub fn record(&mut self, kind: &'static str, units: u64) {
        self.0.entry(kind).or_default().push(units);
    }

    pub fn by_kind(&self) -> impl Iterator<Item = (&'static str, Usage)> + '_ {
        self.0.iter().filter_map(|(&kind, units)| {
            let mut units = units.clone();
            units.sort_unstable();
            let count = units.len();
            Some((kind, Usage { count, median: *units.get(count / 2)?, max: *units.last()? }))
        })
    }
}

impl Serialize for Compute {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.by_kind())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_has_its_own_median() {
        let mut compute = Compute::default();
        for (kind, units) in [("a", 9), ("b", 4), ("a", 1), ("a", 2), ("b", 3)] {
            compute.record(kind, units);
        }
        let (a, b) = (Usage { count: 3, median: 2, max: 9 }, Usage { count: 2, median: 4, max: 4 });
        assert_eq!(compute.by_kind().collect::<Vec<_>>(), [("a", a), ("b", b)]);
    }
}
