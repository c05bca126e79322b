//! The operator's commands, through the binary and over RPC.

mod apply;
mod attesters;
mod audit;
mod bindings;
mod claims;
mod clusters;
#[path = "../common/mod.rs"]
mod common;
mod compliance;
mod config;
mod docs;
mod doctor;
mod dues;
mod endpoints;
mod genesis;
mod handover;
mod help;
mod holders;
mod issuer;
mod layouts;
mod limits;
mod memos;
mod minters;
mod multisig;
mod network;
mod packets;
mod published;
mod recipients;
mod recovery;
#[path = "../../../../tests/src/regulated.rs"]
mod regulated;
mod reserves;
mod secrets;
mod sends;
mod shell;
mod signed_elsewhere;
mod timeouts;
mod token_2022;
mod unreliable;
mod wording;
mod yields;
