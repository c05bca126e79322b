//! Reading a chain together with what has landed on it, at one instant.

use std::collections::BTreeMap;

use color_token::state::Held;
use colortrace_core::ChainId;

use super::Routes;
use crate::client::Accounts;
use crate::{ChainState, Client, Inbox, Pubkey, Result};

/// What one route has brought a chain.
pub(super) struct Arrivals {
    /// From the first page to the one after the last that the source had reached.
    pub pages: Vec<Inbox>,
    /// It lacks those that were released, in whole or in part, during the reading.
    pub held: Vec<Held>,
}

pub(super) struct Reading {
    pub state: ChainState,
    /// By source.
    pub arrivals: BTreeMap<ChainId, Arrivals>,
}

impl Arrivals {
    /// The pages that can still change. One on which all has been applied cannot.
    fn open_pages(&self, client: &Client, source: ChainId) -> Vec<Pubkey> {
        let open = self.pages.iter().filter(|inbox| !inbox.is_complete());
        open.map(|inbox| client.at.inbox(source, inbox.numbers().start)).collect()
    }

    /// Any number of packets may be held, and more at any moment, so their accounts cannot be read
    /// with the pages. They are read before and after, since only a release changes one.
    async fn read_held(&self, client: &Client, source: ChainId) -> Result<Vec<Held>> {
        let held = Inbox::all(&self.pages).filter(|(number, inbox)| inbox.is_held(*number));
        let addresses = Vec::from_iter(held.map(|(number, _)| client.at.held(source, number)));
        Ok(client.read_many(&addresses).await?.1.into_iter().flatten().collect())
    }

    async fn update(&mut self, client: &Client, source: ChainId, read: &Accounts) -> Result<()> {
        for inbox in &mut self.pages {
            let address = client.at.inbox(source, inbox.numbers().start);
            if let Some(later) =
                client.decode(address, read.get(&address).and_then(Option::as_ref))?
            {
                *inbox = later;
            }
        }
        let mut later = self.read_held(client, source).await?;
        later.retain(|held| {
            let earlier = self.held.binary_search_by_key(&held.sequence, |it| it.sequence);
            earlier.ok().is_none_or(|index| self.held[index] == *held)
        });
        self.held = later;
        Ok(())
    }
}

/// `earlier` says how far each route had come a moment ago.
pub(super) async fn read(
    client: &Client,
    here: ChainId,
    color_count: u32,
    earlier: &Routes,
) -> Result<Reading> {
    let (mut arrivals, mut watched) = (BTreeMap::new(), Vec::new());
    for (&(_, source), route) in earlier.iter().filter(|((chain, _), _)| *chain == here) {
        let sent = earlier.get(&(source, here)).map_or(0, |far| far.sent.packets);
        let pages = client.inboxes(source, Inbox::reach(sent, route)).await?;
        let mut found = Arrivals { pages, held: Vec::new() };
        found.held = found.read_held(client, source).await?;
        watched.extend(found.open_pages(client, source));
        arrivals.insert(source, found);
    }
    let (state, accounts) = client.consistent_reading(color_count, watched).await?;
    for (&source, found) in &mut arrivals {
        found.update(client, source, &accounts).await?;
    }
    Ok(Reading { state, arrivals })
}
