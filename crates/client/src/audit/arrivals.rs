//! Reading a chain together with what has landed on it, at one instant.

use std::collections::BTreeMap;

use color_token::state::Held;
use colortrace_core::ChainId;

use super::Routes;
use crate::client::Accounts;
use crate::{ChainState, Client, Inbox, Pubkey, Result};

/// On a route that holds packets, this many more may land and be held during a reading.
const SPARE_NUMBERS: u64 = 16;

/// What one route has brought a chain.
pub(super) struct Arrivals {
    /// From the first page to the one after the last that the source had reached.
    pub pages: Vec<Inbox>,
    /// It may lack one that landed after the reading began.
    pub held: Vec<Held>,
}

pub(super) struct Reading {
    pub state: ChainState,
    /// By source.
    pub arrivals: BTreeMap<ChainId, Arrivals>,
}

impl Arrivals {
    /// The accounts that can still change. A page on which all has been applied cannot.
    fn watched(&self, client: &Client, source: ChainId, is_holding: bool, sent: u64) -> Watched {
        let open = self.pages.iter().filter(|inbox| !inbox.is_complete());
        let pages = open.map(|it| it.numbers().start).map(|at| (at, client.at.inbox(source, at)));
        let end = if is_holding { sent.saturating_add(SPARE_NUMBERS) } else { 0 };
        let held = Inbox::all(&self.pages).take_while(|&(number, _)| number < end);
        let held = held.filter(|(n, inbox)| inbox.is_held(*n) || !inbox.is_taken(*n));
        let held = held.map(|(number, _)| client.at.held(source, number));
        Watched { pages: pages.collect(), held: held.collect() }
    }

    fn update(&mut self, client: &Client, watched: &Watched, accounts: &Accounts) -> Result<()> {
        let account = |address: &Pubkey| accounts.get(address).and_then(Option::as_ref);
        for inbox in &mut self.pages {
            let Some(address) = watched.pages.get(&inbox.numbers().start) else { continue };
            if let Some(read) = client.decode(*address, account(address))? {
                *inbox = read;
            }
        }
        for address in &watched.held {
            self.held.extend(client.decode(*address, account(address))?);
        }
        Ok(())
    }
}

struct Watched {
    /// By their first numbers.
    pages: BTreeMap<u64, Pubkey>,
    held: Vec<Pubkey>,
}

/// `earlier` says how far each route had come a moment ago.
pub(super) async fn read(
    client: &Client,
    here: ChainId,
    color_count: u32,
    earlier: &Routes,
) -> Result<Reading> {
    let (mut arrivals, mut watched) = (BTreeMap::new(), BTreeMap::new());
    for (&(_, source), route) in earlier.iter().filter(|((chain, _), _)| *chain == here) {
        let sent = earlier.get(&(source, here)).map_or(0, |far| far.sent.packets);
        // A lost chain may claim any number. What lies beyond all that has landed is of no use.
        let reach = sent.min(route.received.packets.saturating_add(Inbox::PACKETS));
        let pages = client.inboxes(source, reach.saturating_add(Inbox::PACKETS)).await?;
        let found = Arrivals { pages, held: Vec::new() };
        watched.insert(source, found.watched(client, source, route.held_packets > 0, sent));
        arrivals.insert(source, found);
    }
    let extra = watched.values().flat_map(|it| it.pages.values().chain(&it.held)).copied();
    let (state, accounts) = client.consistent_reading(color_count, extra.collect()).await?;
    for (found, watched) in arrivals.values_mut().zip(watched.values()) {
        found.update(client, watched, &accounts)?;
    }
    Ok(Reading { state, arrivals })
}
