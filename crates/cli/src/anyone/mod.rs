//! For anyone.

pub mod audit;
pub mod convert;
pub mod doctor;
pub mod packets;
pub mod report_meters;
pub mod revalue;
pub mod status;
pub mod submit;
