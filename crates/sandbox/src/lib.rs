//! Chains inside one process, with the programs' bytecode, and the commands that run on them.

pub mod dashboard;
pub mod demo;
pub mod embedded;
pub mod localnet;
pub mod play;
pub mod setup;
