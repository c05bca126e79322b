use std::path::Path;

use colortrace_client::Pubkey;
use serde_json::Value;

/// An instruction or an event.
pub struct Entry {
    pub program: Pubkey,
    pub name: String,
    pub discriminator: Vec<u8>,
}

/// One section of every IDL in `idl/`.
pub fn idl(section: &str) -> Vec<Entry> {
    let mut entries = Vec::new();
    for file in Path::new(env!("CARGO_MANIFEST_DIR")).join("../idl").read_dir().unwrap() {
        let path = file.unwrap().path();
        if path.extension().is_none_or(|extension| extension != "json") {
            continue;
        }
        let idl: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
        entries.extend(idl[section].as_array().unwrap().iter().map(|entry| Entry {
            program: idl["address"].as_str().unwrap().parse().unwrap(),
            name: entry["name"].as_str().unwrap().into(),
            discriminator: serde_json::from_value(entry["discriminator"].clone()).unwrap(),
        }));
    }
    entries
}
