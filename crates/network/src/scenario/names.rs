//! The chains and colors that a scenario declares.

use colortrace_core::{ColorId, ColorName};
use indexmap::IndexSet;

use super::json::{quote, unknown, Invalid, Node};
use super::ChainIndex;

/// Each chain is a whole embedded node, with a route to every other.
pub const MAX_CHAINS: usize = 16;
pub const MAX_COLORS: usize = 1_000;
const REDEEMED: &str = "redeemed";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Names {
    chains: IndexSet<String>,
    /// By id, so `redeemed` comes first.
    colors: IndexSet<String>,
}

impl Names {
    pub(super) fn read(chain_list: &Node, color_list: &Node) -> Result<Self, Invalid> {
        let chains = declare(chain_list, "chain", MAX_CHAINS, &[])?;
        if chains.is_empty() {
            return Err(chain_list.invalid("a scenario needs a chain, to hold the vault"));
        }
        Ok(Self { chains, colors: declare(color_list, "color", MAX_COLORS, &[REDEEMED])? })
    }

    /// The primary comes first.
    pub fn chains(&self) -> impl ExactSizeIterator<Item = &str> {
        self.chains.iter().map(String::as_str)
    }

    /// The declared colors, with the ids that the vault gives them when registered in this order.
    pub fn colors(&self) -> impl Iterator<Item = (ColorId, &str)> {
        self.all_colors().skip(1)
    }

    /// `redeemed`, and the declared colors.
    pub fn all_colors(&self) -> impl Iterator<Item = (ColorId, &str)> {
        (0..).map(ColorId).zip(self.colors.iter().map(String::as_str))
    }

    pub fn color_name(&self, color: ColorId) -> Option<&str> {
        self.colors.get_index(usize::try_from(color.0).ok()?).map(String::as_str)
    }

    pub(super) fn chain(&self, name: &str, place: &Node) -> Result<ChainIndex, Invalid> {
        let index = self.chains.get_index_of(name);
        index.ok_or_else(|| place.invalid(unknown("chain", name, &self.chains)))
    }

    pub(super) fn color(&self, name: &str, place: &Node) -> Result<ColorId, Invalid> {
        let id = self.colors.get_index_of(name).and_then(|index| u32::try_from(index).ok());
        id.map(ColorId).ok_or_else(|| place.invalid(unknown("color", name, &self.colors)))
    }
}

/// The `reserved` names, followed by those of the list.
fn declare(
    list: &Node,
    kind: &str,
    limit: usize,
    reserved: &[&str],
) -> Result<IndexSet<String>, Invalid> {
    let label = format!("a {kind}'s name");
    let items = list.list(&label)?;
    if items.len() > limit {
        let count = items.len();
        return Err(list.invalid(format!("{count} {kind}s are more than the limit of {limit}")));
    }
    let mut names: IndexSet<String> = reserved.iter().map(ToString::to_string).collect();
    for item in items {
        let name = item.string()?;
        if ColorName::new(&name).is_err() {
            return Err(item.must_be("1 to 32 bytes without control characters"));
        }
        if names.contains(&name) {
            let fault = if reserved.contains(&&*name) { "reserved" } else { "listed twice" };
            return Err(item.invalid(format!("the {kind} {} is {fault}", quote(&name))));
        }
        names.insert(name);
    }
    Ok(names)
}
