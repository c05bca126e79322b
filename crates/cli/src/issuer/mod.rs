//! For the issuer.

pub mod actions;
pub mod apply;
pub mod funding;
pub mod init;
pub mod publish;
pub mod reserves;
