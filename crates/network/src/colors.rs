//! Colors by name and by id.

use std::collections::BTreeMap;

use colortrace_client::names::matching;
use colortrace_client::token::state::ColorDelta;
use colortrace_client::{Client, MAX_ACCOUNTS_PER_CALL};
use colortrace_core::ColorId;

use crate::{Error, Result};

const REDEEMED: &str = "redeemed";
/// How many names an error offers instead of an unknown one.
const SUGGESTIONS: usize = 20;

/// The colors that one chain knows. Reading them needs no other chain.
#[derive(Default)]
pub struct Colors(pub BTreeMap<ColorId, ColorDelta>);

impl Colors {
    pub async fn read(client: &Client) -> colortrace_client::Result<Self> {
        let (mut colors, mut ids) = (BTreeMap::new(), (0..u32::MAX).map(ColorId));
        // A late announcement leaves a gap in the ids, so only an empty batch ends the search.
        loop {
            // The shared ledger takes the last place of the call.
            let batch: Vec<_> = ids.by_ref().take(MAX_ACCOUNTS_PER_CALL - 1).collect();
            let found = client.colors(&batch).await?;
            if found.is_empty() {
                return Ok(Self(colors));
            }
            colors.extend(found);
        }
    }

    /// A color by id or by name.
    pub fn find(&self, text: &str) -> Result<ColorId> {
        let id = text.parse().ok().map(ColorId).filter(|id| self.0.contains_key(id));
        let named =
            || matching(self.0.keys().copied(), text, |&id| (self.name(id), id.to_string()));
        let matches = id.map_or_else(named, |id| vec![id]);
        match matches[..] {
            [color] => Ok(color),
            [] => {
                let names = self.0.keys().skip(1).take(SUGGESTIONS).map(|&id| self.name(id));
                let names = names.collect::<Vec<_>>().join(", ");
                Err(Error::BadInput(format!(
                    "no color is named {text:?}; this chain knows [{names}]"
                )))
            }
            _ => Err(Error::BadInput(format!(
                "several colors are named {text:?}; give an id instead"
            ))),
        }
    }

    pub fn name(&self, id: ColorId) -> String {
        color_name(id, self.0.get(&id).map_or("", |state| state.name.as_str()))
    }
}

/// A color goes by its id while its announcement is on its way.
pub fn color_name(id: ColorId, stored: &str) -> String {
    match (id, stored) {
        (ColorId::REDEEMED, _) => REDEEMED.into(),
        (_, "") => id.to_string(),
        _ => stored.into(),
    }
}
