//! The books' state, the journal that they read, and the closes and gaps that they write.

use anyhow::{Context, Result};
use colortrace_core::{ChainId, ColorId};
use sqlx::any::AnyRow;
use sqlx::Row;

use super::sql::{bound, chain_id, execute, for_rows, select, signed, unsigned, values, Value};
use super::Store;
use crate::books::Books;
use crate::journal::Entry;
use crate::series::{Close, Gap, DAY, HOUR, KEPT};
use crate::statement::Period;

const LATEST: &str = "at_time = (SELECT MAX(at_time) FROM closes WHERE color = $1)";

/// An entry, with its place in the journal.
pub struct Line {
    pub id: i64,
    pub chain: ChainId,
    pub time: i64,
    pub entry: Entry,
}

/// What is written together with the books, or not at all.
pub struct Posting {
    /// That of the books that it started from.
    pub revision: i64,
    pub books: Books,
    /// The ids of the lines that it used up.
    pub applied: Vec<i64>,
    pub closes: Vec<(ColorId, Close)>,
    pub gaps: Vec<Gap>,
}

impl Store {
    async fn books_row(&self, sql: &str) -> Result<AnyRow> {
        select(&self.pool, sql, Vec::new()).await?.pop().context("the books have no row")
    }

    /// The books, and their revision.
    pub async fn books(&self) -> Result<(i64, Books)> {
        let row = self.books_row("SELECT revision FROM books").await?;
        let revision = signed(&row, "revision")?;
        if revision == 0 {
            return Ok((revision, Books::default()));
        }
        let row = self.books_row("SELECT revision, state, state_version FROM books").await?;
        let state: Vec<u8> = row.try_get("state")?;
        let books = match signed(&row, "state_version")? {
            1 => Books::from_release_2(&state)?,
            _ => borsh::from_slice(&state)?,
        };
        Ok((signed(&row, "revision")?, books))
    }

    /// The time that the books reach.
    pub async fn as_of(&self) -> Result<Option<i64>> {
        let time = signed(&self.books_row("SELECT at_time FROM books").await?, "at_time")?;
        Ok((time > 0).then_some(time))
    }

    /// The primary chain's mint.
    pub async fn token(&self) -> Result<Option<String>> {
        let token: String = self.books_row("SELECT token FROM books").await?.try_get("token")?;
        Ok((!token.is_empty()).then_some(token))
    }

    /// The oldest lines, up to and including `horizon`.
    pub async fn journal(&self, horizon: i64, limit: usize) -> Result<Vec<Line>> {
        let sql = "SELECT * FROM journal WHERE at_time <= $1 ORDER BY at_time, id LIMIT $2";
        let line = |row: &AnyRow| {
            Ok(Line {
                id: signed(row, "id")?,
                chain: ChainId(chain_id(row, "chain")?),
                time: signed(row, "at_time")?,
                entry: Entry::decode(&row.try_get::<Vec<u8>, _>("entry")?)?,
            })
        };
        select(&self.pool, sql, values![horizon, limit]).await?.iter().map(line).collect()
    }

    /// Returns false, and writes nothing, if another copy has moved the books first.
    pub async fn post(&self, posting: Posting) -> Result<bool> {
        let Posting { revision, books, applied, closes, gaps } = posting;
        let mut database = self.pool.begin().await?;
        let save = "UPDATE books SET revision = $1 + 1, at_time = $2, state = $3, state_version = 2
            WHERE revision = $1";
        let values = values![revision, books.time, borsh::to_vec(&books)?];
        if !execute(&mut database, save, values).await? {
            return Ok(false);
        }
        let applied = applied.into_iter().map(|id| values![id]).collect();
        for_rows(&mut database, ["DELETE FROM journal WHERE id IN (", "?", ")"], applied).await?;

        if let Some(&(_, Close { time: newest, .. })) = closes.last() {
            for (span, kept) in KEPT.into_iter().chain([(1, 0)]) {
                let thin = "DELETE FROM closes WHERE span = $1 AND at_time < $2";
                execute(&mut database, thin, values![span, newest - kept]).await?;
            }
        }
        let row = |(color, it): (ColorId, Close)| {
            let Close { time, circulation, mint, fair_share, earned, claimed, .. } = it;
            let mut row = values![color, it.span(), time, circulation, mint, fair_share];
            row.extend(values![earned, claimed, it.remint_fees, it.redeem_fees]);
            row.extend(values![i64::from(it.is_metered), it.waiting]);
            row
        };
        let rows = closes.into_iter().map(row).collect();
        let insert = ["INSERT INTO closes VALUES", "(?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", ""];
        for_rows(&mut database, insert, rows).await?;

        for Gap { chain, from, to, vault, cause } in gaps {
            let widen = "INSERT INTO gaps VALUES ($1, $2, $3, $4, $5, $6)
                ON CONFLICT (chain, vault, start_hour) DO UPDATE SET
                from_time = CASE WHEN gaps.from_time < $4 THEN gaps.from_time ELSE $4 END,
                to_time = CASE WHEN gaps.to_time > $5 THEN gaps.to_time ELSE $5 END";
            let values = values![ChainId(chain), i64::from(vault), from / HOUR, from, to, cause];
            execute(&mut database, widen, values).await?;
        }
        database.commit().await?;
        Ok(true)
    }

    pub async fn color_name(&self, color: ColorId) -> Result<Option<String>> {
        let rows = select(&self.pool, "SELECT name FROM colors WHERE id = $1", values![color]);
        Ok(rows.await?.first().map(|row| row.try_get("name")).transpose()?)
    }

    /// The closes at the midnights of a period, and the latest, oldest first.
    pub async fn daily_closes(&self, color: ColorId, period: Period) -> Result<Vec<Close>> {
        let sql = format!(
            "SELECT * FROM closes WHERE color = $1
                AND (span = $2 AND at_time BETWEEN $3 AND $4 OR {LATEST}) ORDER BY at_time"
        );
        self.select_closes(&sql, values![color, DAY, period.start, period.end]).await
    }

    /// The closes of `span` or longer, and the latest, from before a time and newest first.
    pub async fn closes(
        &self,
        color: ColorId,
        span: i64,
        before: i64,
        limit: usize,
    ) -> Result<Vec<Close>> {
        let sql = format!(
            "SELECT * FROM closes WHERE color = $1 AND (span >= $2 OR {LATEST}) AND at_time < $3
                ORDER BY at_time DESC LIMIT $4"
        );
        self.select_closes(&sql, values![color, span, before, limit]).await
    }

    /// PostgreSQL would refuse a kept statement once another copy has added columns.
    async fn select_closes(&self, sql: &str, values: Vec<Value>) -> Result<Vec<Close>> {
        let rows = bound(sql, values).persistent(false).fetch_all(&self.pool).await?;
        rows.iter().map(close).collect()
    }

    /// Those that touch the time from `start` until just before `end`.
    pub async fn gaps(&self, start: i64, end: i64) -> Result<Vec<Gap>> {
        let sql = "SELECT * FROM gaps WHERE from_time < $2 AND to_time >= $1
            ORDER BY from_time, chain, vault";
        let gap = |row: &AnyRow| {
            Ok(Gap {
                chain: chain_id(row, "chain")?,
                from: signed(row, "from_time")?,
                to: signed(row, "to_time")?,
                vault: signed(row, "vault")? != 0,
                cause: row.try_get("cause")?,
            })
        };
        select(&self.pool, sql, values![start, end]).await?.iter().map(gap).collect()
    }
}

fn close(row: &AnyRow) -> Result<Close> {
    // A copy that only reads may find the table as release 2 left it.
    let added = |column| row.try_column(column).map_or(Ok(0), |_| unsigned(row, column));
    Ok(Close {
        time: signed(row, "at_time")?,
        circulation: unsigned(row, "circulation")?,
        mint: unsigned(row, "mint")?,
        fair_share: unsigned(row, "fair_share")?,
        earned: unsigned(row, "earned")?,
        claimed: unsigned(row, "claimed")?,
        remint_fees: unsigned(row, "remint_fees")?,
        redeem_fees: unsigned(row, "redeem_fees")?,
        is_metered: added("metered")? != 0,
        waiting: added("waiting")?,
    })
}
