//! The text of a first config.

use colortrace_config::VERSION;

use super::{Init, Pair};

/// The folder of the new keys, beside the config.
pub const KEYS: &str = "keys";
const ATTESTERS: u16 = 3;
/// The relayer and the keeper listen on ports below these.
const FIRST_ATTESTER_PORT: u16 = 7411;

/// The config, and the keypair files that it names.
pub fn render(init: &Init) -> (String, Vec<String>) {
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
    let mut text = format!(
        include_str!("head.toml.in"),
        version = VERSION,
        name = quote(&init.name),
        symbol = quote(&init.symbol),
        admin = key("admin"),
        keeper = key("keeper"),
        relayer = key("relayer"),
        attesters = attesters,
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
        text += "\n";
    }

    text += "# The tokens that the vault accepts at par, each up to a cap.\n";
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
    (format!("{}\n", text.trim_end()), files)
}

fn quote(text: impl ToString) -> String {
    toml::Value::from(text.to_string()).to_string()
}
