//! A network's state in a scenario's words: what `expect` states, and what `play` reports.

use std::fmt::Display;

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

use super::json::{quote, Invalid, Node, Object};
use super::Names;

/// Base units by color, without zeros.
pub type Amounts = IndexMap<String, i128>;
/// Color and balance by wallet, without empty wallets.
pub type Wallets = IndexMap<String, (String, i128)>;

/// A part that is absent is not compared.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct State {
    pub vault: VaultState,
    pub chains: IndexMap<String, ChainState>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct VaultState {
    pub mint: Option<Amounts>,
    pub pool: Option<Amounts>,
    /// By mint.
    #[serde(rename = "yield", skip_serializing_if = "Option::is_none")]
    pub set_aside: Option<Amounts>,
    /// By the meters, which is what a color is paid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub earned: Option<Amounts>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct ChainState {
    pub theta: Option<i128>,
    pub delta: Option<Amounts>,
    pub wallets: Option<Wallets>,
}

impl State {
    pub(super) fn read(step: &mut Object, names: &Names) -> Result<Self, Invalid> {
        let mut state = Self::default();
        if let Some(vault) = step.optional("vault") {
            let mut vault = vault.object()?;
            let mut part =
                |field| vault.optional(field).map(|map| amounts(&map, names)).transpose();
            state.vault = VaultState {
                mint: part("mint")?,
                pool: part("pool")?,
                set_aside: part("yield")?,
                earned: part("earned")?,
            };
            vault.finish()?;
        }
        for (name, chain) in step.optional("chains").map_or(Ok(Vec::new()), |map| map.entries())? {
            names.chain(&name, &chain)?;
            let mut chain = chain.object()?;
            let parts = ChainState {
                theta: chain.optional("theta").map(|theta| theta.signed()).transpose()?,
                delta: chain.optional("delta").map(|map| amounts(&map, names)).transpose()?,
                wallets: chain.optional("wallets").map(|map| wallets(&map, names)).transpose()?,
            };
            chain.finish()?;
            state.chains.insert(name, parts);
        }
        Ok(state)
    }

    /// Each way in which `found` is not this state. Yield may be short by up to `yield_slack`.
    pub fn differences(&self, found: &Self, yield_slack: u64) -> Vec<String> {
        let mut lines = Differences::default();
        lines.amounts("mint", &self.vault.mint, &found.vault.mint, 0);
        lines.amounts("pool", &self.vault.pool, &found.vault.pool, 0);
        lines.amounts("yield", &self.vault.set_aside, &found.vault.set_aside, yield_slack);
        lines.amounts("earned", &self.vault.earned, &found.vault.earned, yield_slack);
        for (name, expected) in &self.chains {
            let found = found.chains.get(name).cloned().unwrap_or_default();
            let chain = format!("chain {}", quote(name));
            if let Some(theta) = expected.theta.filter(|_| expected.theta != found.theta) {
                lines.add(format_args!("{chain}, theta"), theta, found.theta.unwrap_or(0));
            }
            lines.amounts(&format!("{chain}, delta"), &expected.delta, &found.delta, 0);
            for (name, expected, found) in side_by_side(&expected.wallets, &found.wallets) {
                if expected != found {
                    let place = format!("{chain}, wallet {}", quote(name));
                    lines.add(place, holding(expected), holding(found));
                }
            }
        }
        lines.0
    }
}

#[derive(Default)]
struct Differences(Vec<String>);

impl Differences {
    fn add(&mut self, place: impl Display, expected: impl Display, found: impl Display) {
        self.0.push(format!("{place}: expected {expected}, found {found}"));
    }

    fn amounts(&mut self, map: &str, wanted: &Option<Amounts>, got: &Option<Amounts>, slack: u64) {
        for (color, expected, found) in side_by_side(wanted, got) {
            let (expected, found) = (*expected.unwrap_or(&0), *found.unwrap_or(&0));
            if found > expected || expected.abs_diff(found) > u128::from(slack) {
                self.add(format_args!("{map} of {}", quote(color)), expected, found);
            }
        }
    }
}

/// Every key of either map with both its values, or nothing if nothing is expected.
fn side_by_side<'a, T>(
    expected: &'a Option<IndexMap<String, T>>,
    found: &'a Option<IndexMap<String, T>>,
) -> Vec<(&'a str, Option<&'a T>, Option<&'a T>)> {
    let Some(expected) = expected else { return Vec::new() };
    let keys: IndexSet<&String> =
        expected.keys().chain(found.iter().flat_map(IndexMap::keys)).collect();
    let found = |key: &String| found.as_ref().and_then(|found| found.get(key));
    keys.into_iter().map(|key| (key.as_str(), expected.get(key), found(key))).collect()
}

fn holding(wallet: Option<&(String, i128)>) -> String {
    wallet.map_or("0".into(), |(color, balance)| format!("{balance} {}", quote(color)))
}

fn amounts(map: &Node, names: &Names) -> Result<Amounts, Invalid> {
    let mut amounts = Amounts::new();
    for (color, amount) in map.entries()? {
        names.color(&color, &amount)?;
        amounts.insert(color, amount.signed()?);
    }
    amounts.retain(|_, amount| *amount != 0);
    Ok(amounts)
}

fn wallets(map: &Node, names: &Names) -> Result<Wallets, Invalid> {
    let mut wallets = Wallets::new();
    for (wallet, pair) in map.entries()? {
        let label = format!("a part of {}", quote(&wallet));
        let parts: Vec<_> = pair.list(&label).into_iter().flatten().take(3).collect();
        let [color, balance] = parts.as_slice() else {
            let wallet = quote(&wallet);
            return Err(pair.invalid(format!("the wallet {wallet} must be [color, balance]")));
        };
        let name = color.string()?;
        names.color(&name, color)?;
        wallets.insert(wallet, (name, balance.signed()?));
    }
    wallets.retain(|_, (_, balance)| *balance != 0);
    Ok(wallets)
}
