//! Callers written against each release. Clippy compiles them, and nothing runs them.

// Other builds skip the callers, which would only slow them.
#![cfg(clippy)]
#![allow(warnings, clippy::all)]

mod release_1 {
    include!("../../release-1/interface/witness.rs");
}
