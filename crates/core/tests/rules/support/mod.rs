//! A network made of the core rules alone, shared by the tests and the examples.

pub mod invariants;
pub mod keeper;
pub mod lower_bound;
pub mod model;
pub mod network;
pub mod oracles;
pub mod workloads;
