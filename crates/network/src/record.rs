//! What `apply` writes into the config, since no chain can say it later. Comments stay as they are.

use std::io::Write;
use std::ops::Range;
use std::path::Path;

use anyhow::Context;
use colortrace_client::{Hash, Pubkey};
use toml::de::DeTable;

use crate::text_file::read_text;
use crate::{Address, ConfigFile, Error, Result};

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Record {
    /// By the chain's name. A hash that is recorded is never replaced.
    pub genesis_hashes: Vec<(String, Hash)>,
    pub former_admins: Vec<Pubkey>,
}

impl Record {
    /// Replaces the file at once, and keeps who may read it.
    pub fn add_to(&self, path: &Path) -> Result<()> {
        let write = || -> anyhow::Result<()> {
            let (path, text) = (path.canonicalize()?, self.added_to(&read_text(path)?)?);
            let permissions = path.metadata()?.permissions();
            anyhow::ensure!(!permissions.readonly(), "it is read-only");
            let mut draft = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
            draft.write_all(text.as_bytes())?;
            draft.as_file().set_permissions(permissions)?;
            draft.as_file().sync_all()?;
            Ok(draft.persist(path).map(drop)?)
        };
        write().with_context(|| format!("cannot write to {path:?}")).map_err(Error::bad_input)
    }

    fn added_to(&self, text: &str) -> anyhow::Result<String> {
        let (file, document) = (ConfigFile::parse(text)?, DeTable::parse(text)?.into_inner());
        let mut edits: Vec<(Range<usize>, String)> = Vec::new();
        let tables = document.get("chains").and_then(|chains| chains.get_ref().as_array());
        for (chain, table) in file.chains.iter().zip(tables.context("it has no chains")?.iter()) {
            let found = self.genesis_hashes.iter().find(|(name, _)| *name == chain.name);
            let (Some((_, hash)), None) = (found, chain.genesis_hash) else { continue };
            let is_inline = text.get(table.span()).is_some_and(|table| table.starts_with('{'));
            let end = if is_inline { ", " } else { "\n" };
            let before =
                start_of("mint", table.get_ref().as_table().context("a chain is no table")?)?;
            edits.push((before, format!("genesis_hash = \"{hash}\"{end}")));
        }
        if !self.former_admins.is_empty() {
            let all = file.former_admins.iter().copied();
            let all: Vec<_> = all.chain(self.former_admins.iter().copied().map(Address)).collect();
            let list = toml::Value::try_from(all)?;
            edits.push(match document.get("former_admins") {
                Some(listed) => (listed.span(), list.to_string()),
                None => (start_of("version", &document)?, format!("former_admins = {list}\n")),
            });
        }
        edits.sort_by_key(|(span, _)| span.start);
        let mut text = text.to_owned();
        for (span, words) in edits.into_iter().rev() {
            text.replace_range(span, &words);
        }
        ConfigFile::parse(&text)?;
        Ok(text)
    }
}

fn start_of(key: &str, table: &DeTable) -> anyhow::Result<Range<usize>> {
    let (found, _) = table.get_key_value(key).with_context(|| format!("it has no `{key}`"))?;
    Ok(found.span().start..found.span().start)
}
