//! The text of a first config.

use std::path::Path;

use colortrace_core::defaults::SPAN_SECONDS;
use colortrace_network::{is_local_port, Decimal, LayoutFlags, Ledger, Tokens, VERSION};
use url::Url;

use super::{Answers, Init, Pair};

/// The folder of the new keys and URLs, beside the config.
pub const KEYS: &str = "keys";
pub const ATTESTERS: u16 = 3;
/// The relayer and the keeper listen on ports below these.
const FIRST_ATTESTER_PORT: u16 = 7411;

/// What each limit lets through in a day, in percent of all caps.
const ROUTE_PERCENT: u64 = 2;
const ATTRIBUTION_PERCENT: u64 = 20;
const VAULT_PERCENT: u64 = 20;
/// Of the collateral's own cap.
const INFLOW_PERCENT: u64 = 10;

/// The files that a config names, by their paths from its folder.
#[derive(Default)]
pub struct Secrets {
    pub keys: Vec<String>,
    pub urls: Vec<(String, Url)>,
}

impl Secrets {
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.keys.iter().chain(self.urls.iter().map(|(file, _)| file)).map(Path::new)
    }

    fn key(&mut self, name: &str) -> String {
        quote(self.keys.push_mut(format!("{KEYS}/{name}.json")))
    }

    fn endpoint(&mut self, name: &str, url: &Url) -> String {
        if is_local_port(url) {
            return quote(url);
        }
        quote(&self.urls.push_mut((format!("{KEYS}/{name}.url"), url.clone())).0)
    }
}

/// The config, and the files that it names. `answers` are the chains', in their order.
pub fn render(init: &Init, answers: &[Answers]) -> (String, Secrets) {
    let mut secrets = Secrets::default();
    let attesters = (1..=ATTESTERS).zip(FIRST_ATTESTER_PORT..).map(|(number, port)| {
        let key = secrets.key(&format!("attester-{number}"));
        let rpc = own_endpoints(init, number, &mut secrets);
        format!("  {{ key = {key}, url = \"http://127.0.0.1:{port}\"{rpc} }},")
    });
    let attesters = attesters.collect::<Vec<_>>().join("\n");
    let collaterals = u64::try_from(init.collateral.len().max(1)).unwrap_or(u64::MAX);
    let caps = Decimal(init.cap.0.saturating_mul(collaterals));
    let mut text = format!(
        include_str!("head.toml.in"),
        version = VERSION,
        name = quote(&init.name),
        symbol = quote(&init.symbol),
        admin = secrets.key("admin"),
        pauser = secrets.key("pauser"),
        compliance = secrets.key("compliance"),
        keeper = secrets.key("keeper"),
        treasury = secrets.key("treasury"),
        funder = secrets.key("funder"),
        pricer = secrets.key("pricer"),
        relayer = secrets.key("relayer"),
        vault_limit = daily(VAULT_PERCENT, caps),
        route_limit = daily(ROUTE_PERCENT, caps),
        attribution_limit = daily(ATTRIBUTION_PERCENT, caps),
        attesters = attesters,
        span = SPAN_SECONDS,
    );

    text += "\n# The first chain is the primary, and holds the vault. An id never changes.\n";
    for (Pair { name, value: rpc }, id) in init.chain.iter().zip(1..) {
        let public = init.public_rpc.iter().rfind(|public| public.name == *name);
        let (name, rpc) = (quote(name), secrets.endpoint(&format!("rpc-{id}"), rpc));
        let mint = secrets.key(&format!("mint-{id}"));
        text += &format!("[[chains]]\nid = {id}\nname = {name}\nrpc = [{rpc}]\nmint = {mint}\n");
        if let Some(hash) = answers.get(id - 1).and_then(|it| it.genesis_hash) {
            text += &format!("genesis_hash = \"{hash}\"\n");
        }
        text += &match public {
            Some(public) => format!("public_rpc = {}\n", quote(&public.value)),
            None => {
                "# public_rpc = \"...\"    # The endpoint that network.json publishes.\n".into()
            }
        };
        if id > 1 {
            text += "# fee_token = \"...\"     # The mint that remint fees are paid in here.\n";
        }
        text += "\n";
    }

    text += "# The tokens that the vault accepts, each up to a cap. One that earns needs `price = \"mint\"` or\n";
    text += "# `\"posted\"`, and one such as PYUSD needs `trust_issuer = true`.\n";
    let (cap, inflow) = (init.cap, daily(INFLOW_PERCENT, init.cap));
    for Pair { name, value: mint } in &init.collateral {
        let name = quote(name);
        text += &format!("[[collaterals]]\nname = {name}\nmint = \"{mint}\"\n");
        text += &format!("cap = \"{cap}\"\ninflow_limit = {inflow}\n\n");
    }
    if init.collateral.is_empty() {
        text += "# [[collaterals]]\n# name = \"usdc\"\n# mint = \"...\"\n";
        text += &format!("# cap = \"{cap}\"\n# inflow_limit = {inflow}\n\n");
    }

    text += "# A color is never removed. If it is open, anyone may mint it.\n";
    for (name, number) in init.color.iter().zip(1..) {
        let (name, minter) = (quote(name), secrets.key(&format!("minter-{number}")));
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
            let minter = secrets.key("house");
            text += &format!("[[colors]]\nname = {name}\nminter = {minter}\nopen = false\n\n");
        }
        text += "# A program's wallet, such as a pool, has this color until it chooses another.\n";
        text += &format!("[house]\ncolor = {name}\n");
    }
    (format!("{}\n", text.trim_end()), secrets)
}

/// The `rpc` key of an attester's entry, or nothing.
fn own_endpoints(init: &Init, attester: u16, secrets: &mut Secrets) -> String {
    let mut chains = Vec::new();
    for (Pair { name, .. }, id) in init.chain.iter().zip(1..) {
        let own = init.attester_rpc.iter();
        let own = own.filter(|it| it.attester == attester && it.endpoint.name == *name);
        let listed = own.zip(1..).map(|(own, place)| {
            let file = format!("attester-{attester}-rpc-{id}-{place}");
            secrets.endpoint(&file, &own.endpoint.value)
        });
        let listed = listed.collect::<Vec<_>>().join(", ");
        chains.extend((!listed.is_empty()).then(|| format!("{} = [{listed}]", quote(name))));
    }
    if chains.is_empty() {
        return String::new();
    }
    format!(", rpc = {{ {} }}", chains.join(", "))
}

/// A limit of this share of `whole` a day.
fn daily(percent: u64, whole: Tokens) -> String {
    let amount: Tokens = Decimal(whole.0.div_ceil(100).saturating_mul(percent));
    format!("{{ amount = \"{amount}\", period_seconds = 86400 }}")
}

fn quote(text: impl ToString) -> String {
    toml::Value::from(text.to_string()).to_string()
}
