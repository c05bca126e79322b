//! The database: SQLite or PostgreSQL, behind the same SQL.

mod activity;
mod books;
mod chains;
mod migrations;
mod sql;

use std::convert::Infallible;
use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use anyhow::{anyhow, ensure, Context, Result};
use sqlx::any::AnyPoolOptions;
use sqlx::{AnyConnection, AnyPool, Connection};
use url::Url;

pub use books::Posting;
pub use chains::Batch;

const CONNECTIONS: u32 = 8;
const PATIENCE: Duration = Duration::from_secs(30);

/// Where history is kept.
#[derive(Clone)]
pub enum Database {
    File(PathBuf),
    /// It may hold a password, so it is never shown.
    Url(String),
}

#[derive(Clone)]
pub struct Store {
    pool: AnyPool,
}

impl FromStr for Database {
    // Clap would quote a text that it refuses, so a bad URL is refused when it is opened.
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Self, Infallible> {
        let is_url = text.contains("://") || text.contains("password=");
        Ok(if is_url { Self::Url(text.trim().into()) } else { Self::File(text.into()) })
    }
}

impl fmt::Debug for Database {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.fmt(formatter),
            Self::Url(_) => formatter.write_str("at the URL given"),
        }
    }
}

impl Database {
    fn url(&self, may_create: bool) -> Result<String> {
        match self {
            Self::Url(text) => {
                let scheme = Url::parse(text).map(|url| url.scheme().to_owned());
                let is_postgres = matches!(scheme.as_deref(), Ok("postgres" | "postgresql"));
                ensure!(is_postgres, "write it as postgres://USER:PASSWORD@HOST/NAME");
                Ok(text.clone())
            }
            Self::File(path) => {
                let file = Url::from_file_path(std::path::absolute(path)?);
                let file = file.map_err(|()| anyhow!("it is not a path"))?;
                Ok(format!(
                    "sqlite://{}?mode={}",
                    file.path(),
                    if may_create { "rwc" } else { "rw" }
                ))
            }
        }
    }
}

impl Store {
    pub async fn open(database: &Database, may_create: bool) -> Result<Self> {
        let opened = tokio::time::timeout(PATIENCE, Self::connect(database, may_create)).await;
        let opened = opened.unwrap_or_else(|_| Err(anyhow!("no answer in time")));
        // Without its causes, each of which repeats the first.
        opened.map_err(|error| anyhow!("cannot use the database {database:?}: {error}"))
    }

    async fn connect(database: &Database, may_create: bool) -> Result<Self> {
        sqlx::any::install_default_drivers();
        let url = database.url(may_create)?;
        // A pool would try until its time is up, and then hide the cause.
        let mut first = AnyConnection::connect(&url).await?;
        let pool = AnyPoolOptions::new().max_connections(CONNECTIONS).acquire_timeout(PATIENCE);
        let store = Self { pool: pool.connect_lazy(&url)? };
        let migrator = migrations::of(database).await?;
        if may_create {
            migrations::run(&migrator, database, &mut first).await?;
        } else {
            migrations::check(&migrator, &mut first).await?;
        }
        first.close().await?;
        store.as_of().await.context("no indexer has written to it")?;
        Ok(store)
    }
}
