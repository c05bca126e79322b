//! Keys that follow from names. An address decides how long the search for its bump takes, so
//! fixed keys give fixed compute units. Anyone can derive them: they are for embedded chains only.

use colortrace_client::Keypair;
use solana_sha256_hasher::hashv;

pub fn named(kind: &str, name: &str) -> Keypair {
    let seed = hashv(&[b"colortrace play\0", kind.as_bytes(), b"\0", name.as_bytes()]);
    Keypair::new_from_array(seed.to_bytes())
}
