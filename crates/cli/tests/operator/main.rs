//! The operator's commands, through the binary and over RPC.

mod apply;
mod audit;
mod config;
mod docs;
mod holders;
mod issuer;
mod minters;
mod multisig;
mod network;
mod packets;
mod proxy;
mod shell;
mod timeouts;
