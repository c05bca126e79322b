//! The RPC client, the attester, the relayer and the keeper, over real RPC on embedded chains.

mod attester;
mod busy;
mod faults;
mod keeper;
mod operation;
mod relayer;
mod rpc;
mod standalone;
mod support;
