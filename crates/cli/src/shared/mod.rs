//! What the commands share.

pub mod default_key;
pub mod live;
pub mod names;
pub mod output;
pub mod reports;
pub mod transaction;
pub mod whereabouts;

use colortrace_network::Config;

/// What every command on a network starts from.
pub struct Context {
    pub config: Config,
    pub json: bool,
}
