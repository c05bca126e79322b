//! The issuer's controls.

mod configure;
mod freeze;
mod house;
mod pause;
mod recover;
mod ring;
mod roles;
mod routes;
mod seize;
mod trim;
mod void;

pub use configure::*;
pub use freeze::*;
pub use house::*;
pub use pause::*;
pub use recover::*;
pub use ring::*;
pub use roles::*;
pub use routes::*;
pub use seize::*;
pub use trim::*;
pub use void::*;
