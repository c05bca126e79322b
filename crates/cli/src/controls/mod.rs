//! For the pauser, compliance and the admin.

pub mod compliance;
pub mod pause;
