#![no_main]

#[allow(dead_code)]
#[path = "../../tests/rules/support/oracles.rs"]
mod oracles;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    oracles::check_signatures(bytes);
});
