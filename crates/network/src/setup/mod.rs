//! Makes a network match a description.
//!
//! [`plan`] compares a [`NetworkSpec`] with the chains, and [`execute`] sends the difference. The
//! chains are the only record of progress, so a second plan is empty, and a plan made after an
//! interruption holds what is left.

mod bytecode;
mod change;
mod collateral;
mod conversions;
mod deployment;
mod describe;
mod differences;
mod execute;
mod house;
mod plan;
mod preview;
mod routes;
mod spec;
mod token_2022;
mod vault;

pub(crate) use bytecode::upgrade_authority;
pub use change::{Change, Step};
pub use collateral::StatedTerms;
pub use conversions::{plan_conversions, settings_in_force, Conversion};
pub use describe::{pricing_name, role_name, Fields};
pub use execute::{execute, Executor};
pub use plan::{plan, Plan};
pub use spec::{ChainSpec, CollateralSpec, ColorSpec, NetworkSpec, RoleHolders};

use colortrace_client::Error;

/// What went wrong, and where.
#[derive(Debug, thiserror::Error)]
#[error("{place}")]
pub struct SetupError {
    /// The chain, and the step if one was being sent.
    pub place: String,
    /// Why that chain could not be read or changed.
    #[source]
    pub cause: Box<Error>,
}

impl SetupError {
    pub(crate) fn on(chain: &str) -> impl Fn(Error) -> Self + '_ {
        move |cause| Self { place: format!("chain {chain}"), cause: cause.into() }
    }
}

fn invalid(cause: impl ToString) -> Error {
    Error::Invalid(cause.to_string())
}
