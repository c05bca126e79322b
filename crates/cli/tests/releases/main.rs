//! What each release stored, printed and sent, played against today's programs and commands.
//! The recordings are in `tests/release-*`.

mod expected;
mod instructions;
mod network;
mod output;
mod record;
mod recording;
mod replay;
mod upgrade;
mod wind_down;
