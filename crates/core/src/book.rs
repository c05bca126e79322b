use alloc::collections::BTreeMap;

use crate::{ColorId, Result, RuleError};

/// Per-color state, wherever it is stored.
///
/// Entries are lent one at a time. So a rule that names one color twice, as a transfer within a
/// color does, cannot hold two copies that overwrite each other.
pub trait Book<Entry> {
    /// Runs `change` on a color's entry, or fails with [`RuleError::MissingColor`].
    fn update<R>(
        &mut self,
        color: ColorId,
        change: impl FnOnce(&mut Entry) -> Result<R>,
    ) -> Result<R>;
}

impl<Entry> Book<Entry> for BTreeMap<ColorId, Entry> {
    fn update<R>(
        &mut self,
        color: ColorId,
        change: impl FnOnce(&mut Entry) -> Result<R>,
    ) -> Result<R> {
        change(self.get_mut(&color).ok_or(RuleError::MissingColor)?)
    }
}
