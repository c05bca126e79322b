//! Replays every chain's journal in the order of time, and writes down each color's figures.

use anyhow::Result;
use colortrace_core::{ChainId, ColorId};

use crate::books::Books;
use crate::series::{next_close, Close};
use crate::store::{Posting, Store};

const ENTRIES_AT_ONCE: usize = 2_000;

/// Brings the books up to the chain that is furthest behind. `chains` starts with the primary.
pub async fn catch_up(store: &Store, chains: &[ChainId]) -> Result<()> {
    loop {
        let progress = store.progress().await?;
        let time_of =
            |id: &ChainId| progress.iter().find(|it| it.id == id.0).and_then(|it| it.time);
        let Some(horizon) = chains.iter().map(time_of).min().flatten() else { return Ok(()) };
        let (revision, mut books) = store.books().await?;
        let entries = store.journal(horizon, ENTRIES_AT_ONCE).await?;
        if entries.is_empty() && horizon <= books.time {
            return Ok(());
        }
        let (is_last, mut closes, mut applied) = (entries.len() < ENTRIES_AT_ONCE, vec![], vec![]);
        for line in entries {
            advance(&mut books, chains, line.time, horizon, &mut closes)?;
            books.enter(chains, line.chain, line.time, line.entry);
            applied.push(line.id);
        }
        if is_last {
            advance(&mut books, chains, horizon, horizon, &mut closes)?;
        }
        let gaps = books.take_gaps();
        let posted = store.post(Posting { revision, books, applied, closes, gaps }).await?;
        if is_last || !posted {
            return Ok(());
        }
    }
}

/// Moves the books to `time`, and closes them at each minute, hour or day on the way, and at
/// the horizon. A close comes before the entries of its own second, of which more may follow.
fn advance(
    books: &mut Books,
    chains: &[ChainId],
    time: i64,
    horizon: i64,
    closes: &mut Vec<(ColorId, Close)>,
) -> Result<()> {
    while books.time < time {
        let next = next_close(books.time, horizon).min(horizon);
        if next > time || !books.has_colors() {
            books.time = time;
        } else {
            closes.extend(books.close(chains, next)?);
            books.time = next;
        }
    }
    Ok(())
}
