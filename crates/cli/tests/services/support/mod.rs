#[path = "../../common/mod.rs"]
mod common;
pub mod costs;
pub mod history;
pub mod process;
mod setup;
pub mod wiring;
pub mod world;

use std::time::Duration;

use colortrace_client::rpc::RpcConfig;
use url::Url;

pub use self::common::*;

pub const TOKEN: u64 = 1_000_000;
pub const SOL: u64 = 1_000_000_000;

/// Quick polls, and timeouts that a loaded machine does not reach.
pub fn rpc_config(endpoints: impl IntoIterator<Item = Url>) -> RpcConfig {
    RpcConfig {
        poll_interval: Duration::from_millis(10),
        request_timeout: PATIENCE,
        retry_timeout: PATIENCE,
        confirm_timeout: PATIENCE,
        ..RpcConfig::new(endpoints)
    }
}
