//! What the parts of the planner find on one chain.

use super::Change;

/// One chain's part of a plan. `deployment`, `routes` and `vault` each add to it.
#[derive(Default)]
pub(super) struct Differences {
    pub changes: Vec<Change>,
    pub notes: Vec<String>,
}
