//! Running one text of SQL on either database. Every value is bound, and none is written into it.

use anyhow::Result;
use colortrace_client::Pubkey;
use colortrace_core::{ChainId, ColorId};
use sqlx::any::{AnyArguments, AnyRow};
use sqlx::query::Query;
use sqlx::{Any, AnyConnection, AnyPool, Row};

/// SQLite takes quadratic time to bind numbered parameters.
const ROWS_AT_ONCE: usize = 32;

pub enum Value {
    Number(i64),
    Bytes(Vec<u8>),
    Text(String),
}

macro_rules! values {
    ($($value:expr),* $(,)?) => { vec![$($crate::store::sql::Value::from($value)),*] };
}
pub(super) use values;

macro_rules! convert {
    ($($type:ty: $value:ident => $converted:expr,)*) => {
        $(impl From<$type> for Value {
            fn from($value: $type) -> Self {
                $converted
            }
        })*
    };
}

convert! {
    i64: number => Self::Number(number),
    u64: number => Self::Number(number.cast_signed()),
    usize: count => Self::Number(count.try_into().unwrap_or(i64::MAX)),
    ChainId: chain => Self::Number(chain.0.into()),
    ColorId: color => Self::Number(color.0.into()),
    Vec<u8>: bytes => Self::Bytes(bytes),
    Pubkey: address => Self::Bytes(address.to_bytes().into()),
    String: text => Self::Text(text),
}

pub fn bound(sql: &str, values: Vec<Value>) -> Query<'_, Any, AnyArguments<'_>> {
    values.into_iter().fold(sqlx::query(sql), |query, value| match value {
        Value::Number(number) => query.bind(number),
        Value::Bytes(bytes) => query.bind(bytes),
        Value::Text(text) => query.bind(text),
    })
}

pub async fn select(pool: &AnyPool, sql: &str, values: Vec<Value>) -> Result<Vec<AnyRow>> {
    Ok(bound(sql, values).fetch_all(pool).await?)
}

/// Returns whether it changed a row.
pub async fn execute(database: &mut AnyConnection, sql: &str, values: Vec<Value>) -> Result<bool> {
    Ok(bound(sql, values).execute(database).await?.rows_affected() > 0)
}

/// Runs `head`, a list of `row`s and `tail`, as often as it takes. `row` has a `?` for each value.
pub async fn for_rows(
    database: &mut AnyConnection,
    [head, row, tail]: [&str; 3],
    mut rows: Vec<Vec<Value>>,
) -> Result<()> {
    rows.reverse();
    while !rows.is_empty() {
        let some = rows.split_off(rows.len().saturating_sub(ROWS_AT_ONCE));
        let list = vec![row; some.len()].join(", ");
        let mut sql = format!("{head} ");
        for (number, part) in (1..).zip(list.split_inclusive('?')) {
            sql += &part.replace('?', &format!("${number}"));
        }
        execute(database, &(sql + " " + tail), some.into_iter().rev().flatten().collect()).await?;
    }
    Ok(())
}

pub fn signed(row: &AnyRow, column: &str) -> Result<i64> {
    Ok(row.try_get(column)?)
}

pub fn unsigned(row: &AnyRow, column: &str) -> Result<u64> {
    signed(row, column).map(i64::cast_unsigned)
}

pub fn chain_id(row: &AnyRow, column: &str) -> Result<u16> {
    Ok(signed(row, column)?.try_into()?)
}
