//! The text of a first config.

use colortrace_core::defaults::{COOLDOWN_SLOTS, SLOT_MS, TIMELOCK_SLOTS};
use colortrace_network::{LayoutFlags, Ledger, VERSION};

use super::{Init, Pair};

/// The folder of the new keys, beside the config.
pub const KEYS: &str = "keys";
const ATTESTERS: u16 = 3;
/// The relayer and the keeper listen on ports below these.
const FIRST_ATTESTER_PORT: u16 = 7411;

/// The config, and the keypair files that it names. `slot_times` has each chain's, where known.
pub fn render(init: &Init, slot_times: &[Option<u64>]) -> (String, Vec<String>) {
    let mut files = Vec::new();
    let mut key = |name: &str| {
        let file = format!("{KEYS}/{name}.json");
        files.push(file.clone());
        quote(file)
    };
    let attesters = (1..=ATTESTERS).zip(FIRST_ATTESTER_PORT..).map(|(number, port)| {
        let key = key(&format!("attester-{number}"));
        format!("  {{ key = {key}, url = \"http://127.0.0.1:{port}\" }},")
    });
    let attesters = attesters.collect::<Vec<_>>().join("\n");
    let admin = key("admin");
    let slot_ms = |chain: usize| slot_times.get(chain).copied().flatten().unwrap_or(SLOT_MS);
    let [timelock, cooldown] = waits(slot_ms(0));
    let mut text = format!(
        include_str!("head.toml.in"),
        version = VERSION,
        name = quote(&init.name),
        symbol = quote(&init.symbol),
        admin = admin,
        keeper = key("keeper"),
        relayer = key("relayer"),
        attesters = attesters,
        slot_ms = slot_ms(0),
        timelock = timelock,
        cooldown = cooldown,
    );

    text += "\n# The first chain is the primary, and holds the vault. An id never changes.\n";
    for (Pair { name, value: rpc }, id) in init.chain.iter().zip(1..) {
        let (name, rpc, mint) = (quote(name), quote(rpc), key(&format!("mint-{id}")));
        text += &format!("[[chains]]\nid = {id}\nname = {name}\nrpc = [{rpc}]\nmint = {mint}\n");
        text +=
            "# genesis_hash = \"...\"  # From `solana genesis-hash`. Guards against a wrong URL.\n";
        if id > 1 {
            text += "# fee_token = \"...\"     # The mint that remint fees are paid in here.\n";
        }
        if slot_ms(id - 1) != slot_ms(0) {
            let (own, [timelock, cooldown]) = (slot_ms(id - 1), waits(slot_ms(id - 1)));
            text += &format!("# The same waits, with slots of {own} ms.\n");
            text += &format!(
                "settings = {{ timelock_slots = {timelock}, cooldown_slots = {cooldown} }}\n"
            );
        }
        text += "\n";
    }

    text += "# The tokens that the vault accepts, each up to a cap. One that earns needs `price = \"mint\"` or\n";
    text += "# `\"posted\"`, and one such as PYUSD needs `trust_issuer = true`.\n";
    for Pair { name, value: mint } in &init.collateral {
        let name = quote(name);
        text +=
            &format!("[[collaterals]]\nname = {name}\nmint = \"{mint}\"\ncap = \"1000000\"\n\n");
    }
    if init.collateral.is_empty() {
        text += "# [[collaterals]]\n# name = \"usdc\"\n# mint = \"...\"\n# cap = \"1000000\"\n\n";
    }

    text += "# A color is never removed. If it is open, anyone may mint it.\n";
    for (name, number) in init.color.iter().zip(1..) {
        let (name, minter) = (quote(name), key(&format!("minter-{number}")));
        text += &format!("[[colors]]\nname = {name}\nminter = {minter}\nopen = false\n\n");
    }
    if init.color.is_empty() {
        text += "# [[colors]]\n# name = \"blue\"\n# minter = \"...\"\n# open = false\n\n";
    }
    text += "# A deployment keeps these for good. The README says which to choose.\n";
    let LayoutFlags { ledger, holder_burn, seizable } = init.layout;
    let ledger = quote(if ledger == Ledger::Shared { "shared" } else { "per-color" });
    text += &format!(
        "[layout]\nledger = {ledger}\nholder_burn = {holder_burn}\nseizable = {seizable}\n\n"
    );
    text += "# How many packets may wait for receipts on each route. A place locks 168 bytes of rent.\n";
    text += &format!("# [rings]\n# places = {}\n\n", colortrace_core::defaults::RING_PLACES);
    if !init.no_house {
        let name = quote(&init.house);
        if !init.color.contains(&init.house) {
            text += &format!("[[colors]]\nname = {name}\nminter = {admin}\nopen = false\n\n");
        }
        text += "# A program's wallet, such as a pool, has this color until it chooses another.\n";
        text += &format!("[house]\ncolor = {name}\n");
    }
    (format!("{}\n", text.trim_end()), files)
}

/// The default timelock and cooldown, in slots of this length.
fn waits(slot_ms: u64) -> [u64; 2] {
    [TIMELOCK_SLOTS, COOLDOWN_SLOTS].map(|slots| (slots * SLOT_MS).div_ceil(slot_ms))
}

fn quote(text: impl ToString) -> String {
    toml::Value::from(text.to_string()).to_string()
}
