//! What followers write: each chain's cursor, with everything up to it.

use std::mem::take;

use anyhow::{ensure, Context, Result};
use colortrace_client::{Hash, VaultState};
use colortrace_core::ChainId;
use colortrace_host::exit::bad_input;
use colortrace_network::Chain;
use serde::Serialize;
use sqlx::Row;

use super::sql::{chain_id, execute, for_rows, select, signed, unsigned, values};
use super::{activity, Store};
use crate::activity::{Landing, Movement, Origin};
use crate::journal::Entry;

/// How far a chain is recorded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cursor {
    chain: ChainId,
    revision: i64,
    /// The slot of the last transaction. Listing goes on from here, so that a node which was behind
    /// can still hand in what it had not seen.
    pub listed_slot: u64,
    /// The last slot that a transaction or a reading has dated, and its time.
    pub slot: u64,
    pub time: i64,
}

/// What is written together with a cursor, or not at all.
pub struct Batch {
    pub cursor: Cursor,
    stored: Cursor,
    entries: Vec<(i64, Entry)>,
    pub movements: Vec<(Origin, Movement)>,
    pub landings: Vec<Landing>,
}

#[derive(Serialize)]
pub struct Progress {
    pub id: u16,
    pub slot: Option<u64>,
    pub time: Option<i64>,
}

impl Cursor {
    pub fn has_begun(&self) -> bool {
        self.slot > 0
    }
}

impl Batch {
    pub fn after(cursor: Cursor) -> Self {
        Self { cursor, stored: cursor, entries: vec![], movements: vec![], landings: vec![] }
    }

    /// Adds an entry at the cursor's time.
    pub fn enter(&mut self, entry: Entry) {
        self.entries.push((self.cursor.time, entry));
    }
}

impl Store {
    /// Ties the database to a network, whose primary chain comes first. Another is refused.
    pub async fn enrol(&self, chains: &[Chain]) -> Result<()> {
        let mint = |chain: &Chain| chain.client.at.mint.to_string();
        let mut database = self.pool.begin().await?;
        let token = mint(chains.first().context("there is no chain")?);
        let claim = "UPDATE books SET token = $1 WHERE token IN ('', $1)";
        let mut is_ours = execute(&mut database, claim, values![token]).await?;
        for chain in chains {
            let add = "INSERT INTO chains VALUES ($1, $2, '', 0, 0, 0, 0)
                ON CONFLICT (id) DO UPDATE SET mint = $2 WHERE chains.mint = $2";
            is_ours &= execute(&mut database, add, values![chain.id, mint(chain)]).await?;
        }
        if !is_ours {
            return Err(bad_input("the database holds another token's history: name another"));
        }
        Ok(database.commit().await?)
    }

    pub async fn cursor(&self, chain: &Chain, genesis: Hash) -> Result<Cursor> {
        let genesis = genesis.to_string();
        let rows = select(&self.pool, "SELECT * FROM chains WHERE id = $1", values![chain.id]);
        let row = rows.await?.pop().context("the chain's row is gone")?;
        let known: String = row.try_get("genesis")?;
        if known.is_empty() {
            let (set, values) =
                ("UPDATE chains SET genesis = $2 WHERE id = $1", values![chain.id, genesis]);
            execute(&mut *self.pool.acquire().await?, set, values).await?;
        } else {
            ensure!(known == genesis, "the database follows genesis hash {known}, not {genesis}");
        }
        Ok(Cursor {
            chain: chain.id,
            revision: signed(&row, "revision")?,
            listed_slot: unsigned(&row, "listed_slot")?,
            slot: unsigned(&row, "slot")?,
            time: signed(&row, "at_time")?,
        })
    }

    /// Writes a batch and empties it, once its cursor has moved. Returns false, and writes nothing,
    /// if another copy has moved the cursor first.
    pub async fn record(&self, batch: &mut Batch) -> Result<bool> {
        if batch.cursor == batch.stored {
            return Ok(true);
        }
        let Cursor { chain, revision, listed_slot, slot, time } = batch.cursor;
        let mut database = self.pool.begin().await?;
        let advance =
            "UPDATE chains SET revision = $2 + 1, listed_slot = $3, slot = $4, at_time = $5
            WHERE id = $1 AND revision = $2";
        let values = values![chain, revision, listed_slot, slot, time];
        if !execute(&mut database, advance, values).await? {
            return Ok(false);
        }
        let mut lines = Vec::new();
        for (time, entry) in take(&mut batch.entries) {
            lines.push(values![time, chain, borsh::to_vec(&entry)?]);
        }
        let insert = ["INSERT INTO journal (at_time, chain, entry) VALUES", "(?, ?, ?)", ""];
        for_rows(&mut database, insert, lines).await?;
        activity::add_movements(&mut database, chain, take(&mut batch.movements)).await?;
        activity::add_landings(&mut database, chain, take(&mut batch.landings)).await?;
        database.commit().await?;
        *batch = Batch::after(Cursor { revision: revision + 1, ..batch.cursor });
        Ok(true)
    }

    pub async fn name_colors(&self, vault: &VaultState) -> Result<()> {
        let names = vault.colors.iter().map(|(&id, it)| values![id, it.name.as_str().to_owned()]);
        let (insert, names) =
            (["INSERT INTO colors VALUES", "(?, ?)", "ON CONFLICT DO NOTHING"], names.collect());
        for_rows(&mut *self.pool.acquire().await?, insert, names).await
    }

    pub async fn progress(&self) -> Result<Vec<Progress>> {
        let rows = select(&self.pool, "SELECT * FROM chains ORDER BY id", Vec::new()).await?;
        let progress = |row| {
            let slot = Some(unsigned(row, "slot")?).filter(|&slot| slot > 0);
            let time = slot.and(Some(signed(row, "at_time")?));
            Ok(Progress { id: chain_id(row, "id")?, slot, time })
        };
        rows.iter().map(progress).collect()
    }
}
