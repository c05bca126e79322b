//! What a process needs from its machine: options, the terminal, logs, signals, a port and an exit
//! code.

pub mod exit;
mod global;
pub mod http;
mod logs;
mod signals;
pub mod terminal;
mod waits;

pub use exit::{Exit, OrExit};
pub use global::Global;
pub use logs::start_logging;
pub use signals::stop_on_signal;
pub use tokio_util::sync::CancellationToken;
pub use waits::show_waits;
