//! The issuer's controls.

mod configure;
mod freeze;
mod house;
mod pause;
mod roles;
mod routes;
mod void;

pub use configure::*;
pub use freeze::*;
pub use house::*;
pub use pause::*;
pub use roles::*;
pub use routes::*;
pub use void::*;
