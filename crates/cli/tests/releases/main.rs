//! What each release stored, opened by today's programs and commands. The recordings are in
//! `tests/release-*`.

#[path = "../common/mod.rs"]
mod common;
mod golden;
mod history;
mod meters;
mod network;
mod packets;
mod record;
mod recording;
mod remints;
mod services;
mod steps;
mod stored;
mod upgrade;
mod wind_down;
