//! Emptying the remint pool. Debits go first, because they pay for the credits.

use alloc::vec::Vec;

use super::Action;
use crate::payouts::VaultBooks;
use crate::{Attribution, ColorId, Delta, Result};

pub fn plan(vault: &VaultBooks, only: Option<ColorId>) -> Result<Vec<Action>> {
    let pooled = vault.colors.iter().filter(|(_, attribution)| attribution.pool != Delta::ZERO);
    let mut pooled: Vec<(ColorId, Attribution)> = pooled.map(|(&id, &entry)| (id, entry)).collect();
    pooled.sort_by_key(|(_, attribution)| attribution.pool);

    let credit =
        only.and_then(|color| vault.colors.get(&color)).map_or(0, |own| own.pool.surplus());
    let mut ledger = vault.ledger;
    let mut actions = Vec::new();
    for (color, mut attribution) in pooled {
        let pays_for_credit = attribution.pool.deficit() > 0 && ledger.pool_sum.surplus() < credit;
        let is_wanted = only.is_none_or(|only| only == color || pays_for_credit);
        if is_wanted && ledger.settle(&mut attribution)? != Delta::ZERO {
            actions.push(Action::Settle { color });
        }
    }
    Ok(actions)
}
