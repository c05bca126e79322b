use alloc::collections::BTreeMap;

/// Amounts by key, where a missing key counts as zero.
#[derive(Clone, Debug)]
pub struct Tally<Key>(BTreeMap<Key, u64>);

impl<Key> Default for Tally<Key> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<Key: Copy + Ord> Tally<Key> {
    pub fn get(&self, key: Key) -> u64 {
        self.0.get(&key).copied().unwrap_or(0)
    }

    pub fn add(&mut self, key: Key, amount: u64) {
        self.set(key, self.get(key).saturating_add(amount));
    }

    pub fn remove(&mut self, key: Key, amount: u64) {
        self.set(key, self.get(key).saturating_sub(amount));
    }

    pub fn set(&mut self, key: Key, amount: u64) {
        match amount {
            0 => self.0.remove(&key),
            _ => self.0.insert(key, amount),
        };
    }

    /// The non-zero entries.
    pub fn iter(&self) -> impl Iterator<Item = (Key, u64)> + '_ {
        self.0.iter().map(|(&key, &amount)| (key, amount))
    }
}
