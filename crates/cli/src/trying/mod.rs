//! For trying it out. The commands that run chains are in `colortrace-sandbox`.

pub mod faucet;
