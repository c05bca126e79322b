//! The RPC client, the attester, the relayer, the keeper and the indexer, over real RPC.

mod attester;
mod busy;
mod faults;
mod history;
mod keeper;
mod operation;
mod relayer;
mod reports;
mod ring;
mod rpc;
mod standalone;
mod support;
mod tampering;
mod upkeep;
