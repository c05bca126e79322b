//! For merchants.

pub mod verify_payment;
