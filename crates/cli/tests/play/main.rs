//! `play`, `demo` and `localnet` through the binary, and the embedded chain beneath them.

mod embedded;
