//! The issuer's controls, on the bytecode.

mod access;
mod audit;
mod collateral;
mod colorers;
mod delegates;
mod dollars;
mod events;
mod false_packets;
mod freeze;
mod in_flight;
mod limits;
mod losses;
mod lost_chain;
mod pause;
mod programs;
mod rent;
mod reserves;
mod roles;
mod rotation;
mod routes;
mod seizure;
mod strangers;
mod support;
mod table;
mod void;
