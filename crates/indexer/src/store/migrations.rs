//! The tables, as sqlx's migrations.

use std::time::Duration;

use anyhow::{anyhow, Result};
use futures::future::BoxFuture;
use sqlx::error::BoxDynError;
use sqlx::migrate::{Migrate, MigrateError, Migration, MigrationSource, MigrationType, Migrator};
use sqlx::{AnyConnection, Connection, Executor};

use super::Database;

/// A database keeps the checksum of each, so a script never changes once it is released.
const SCRIPTS: [(&str, &str); 2] = [
    ("tables", include_str!("../../migrations/1_tables.sql")),
    ("meters", include_str!("../../migrations/2_meters.sql")),
];
const SQLITE_BUSY: &str = "5";

/// The words that differ between the two databases.
#[derive(Debug)]
struct Dialect {
    key: &'static str,
    bytes: &'static str,
}

impl MigrationSource<'static> for Dialect {
    fn resolve(self) -> BoxFuture<'static, Result<Vec<Migration>, BoxDynError>> {
        let migrations = (1..).zip(SCRIPTS).map(|(version, (name, script))| {
            let sql = script.replace("{KEY}", self.key).replace("{BYTES}", self.bytes);
            Migration::new(version, name.into(), MigrationType::Simple, sql.into(), false)
        });
        Box::pin(std::future::ready(Ok(migrations.collect())))
    }
}

pub async fn of(database: &Database) -> Result<Migrator> {
    let (key, bytes) = match database {
        Database::File(_) => ("INTEGER PRIMARY KEY", "BLOB"),
        Database::Url(_) => ("BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY", "BYTEA"),
    };
    Ok(Migrator::new(Dialect { key, bytes }).await?)
}

/// Applies what is missing. Two copies may start at once.
pub async fn run(
    migrator: &Migrator,
    database: &Database,
    connection: &mut AnyConnection,
) -> Result<()> {
    if let Database::Url(_) = database {
        return migrator.run(connection).await.map_err(explain);
    }
    // While another copy reads, SQLite refuses a new file's journal mode without waiting.
    loop {
        match run_on_sqlite(migrator, connection).await {
            Err(MigrateError::Execute(sqlx::Error::Database(error)))
                if error.code().as_deref() == Some(SQLITE_BUSY) =>
            {
                tokio::time::sleep(Duration::from_millis(50)).await;
            }
            outcome => return outcome.map_err(explain),
        }
    }
}

/// Sqlx locks only PostgreSQL, so here one transaction keeps other copies out.
async fn run_on_sqlite(
    migrator: &Migrator,
    connection: &mut AnyConnection,
) -> Result<(), MigrateError> {
    connection.execute("PRAGMA journal_mode = WAL").await?;
    let mut transaction = connection.begin_with("BEGIN IMMEDIATE").await?;
    migrator.run(&mut *transaction).await?;
    Ok(transaction.commit().await?)
}

/// For a copy that must not write: refuses the tables of a later release.
pub async fn check(migrator: &Migrator, connection: &mut AnyConnection) -> Result<()> {
    // Release 2 kept no such list.
    let applied = connection.list_applied_migrations().await.unwrap_or_default();
    match applied.iter().find(|migration| !migrator.version_exists(migration.version)) {
        Some(later) => Err(explain(MigrateError::VersionMissing(later.version))),
        None => Ok(()),
    }
}

fn explain(error: MigrateError) -> anyhow::Error {
    match error {
        MigrateError::VersionMissing(version) => {
            let advice = "upgrade this indexer";
            anyhow!("a later release has changed its tables (migration {version}): {advice}")
        }
        MigrateError::Execute(error) => error.into(),
        error => error.into(),
    }
}
