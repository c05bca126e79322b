//! From text to a `ConfigFile`, and back.

use anyhow::{anyhow, ensure};
use serde::de::DeserializeOwned;
use serde::Deserialize;
use toml::de::DeValue;

use super::check::is_unusual_space;
use super::{Additions, ConfigFile, TermsTable, VERSION};

/// A config of a thousand colors takes a tenth of a mebibyte, and parsing takes 200 times the text.
const MAX_MEBIBYTES: usize = 4;

/// Read first, so that a later format is named as such and not by its first new key.
#[derive(Deserialize)]
struct Versioned {
    version: Option<u32>,
}

impl ConfigFile {
    /// Checks the whole file, and leaves out its [`Additions`].
    pub fn parse(text: &str) -> anyhow::Result<Self> {
        Ok(Self::parse_with_additions(text)?.0)
    }

    pub fn parse_with_additions(text: &str) -> anyhow::Result<(Self, Additions)> {
        ensure!(
            text.len() <= MAX_MEBIBYTES << 20,
            "it is larger than the limit of {MAX_MEBIBYTES} MiB"
        );
        let Versioned { version } = deserialize(text, &[])?;
        let version = version.ok_or(anyhow!("the file must start with `version = {VERSION}`"))?;
        ensure!(
            version == VERSION,
            "this release reads config version {VERSION}, and the file has version {version}"
        );
        let file: Self = deserialize(text, &Additions::TABLES)?;
        let additions: Additions = deserialize(text, &[])?;
        file.check()?;
        additions.check(&file)?;
        Ok((file, additions))
    }

    pub fn to_toml(&self) -> anyhow::Result<String> {
        Ok(toml::to_string(self)?)
    }
}

/// An error names the line and the key. It does not quote the line, which may hold an API key.
/// With tables to skip, it skips the collaterals' terms too.
fn deserialize<T: DeserializeOwned>(text: &str, skipped: &[&str]) -> anyhow::Result<T> {
    let describe = |error: &toml::de::Error, key: &str| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        let line = before.split('\n').count();
        let key = if key == "." { String::new() } else { format!(", {key}") };
        let mut problem = error.message().replace("unknown field", "unknown key");
        if key.starts_with(", collaterals") && problem.starts_with("unknown key") {
            problem.extend(TermsTable::KEYS.map(|key| format!(", `{key}`")));
        }
        let is_pasted = |it: char| is_unusual_space(it) || "“”‘’".contains(it);
        let hint = match text.lines().nth(line - 1) {
            Some(text) if text.contains(is_pasted) => " (it has a curly quote or an unusual space)",
            _ => "",
        };
        anyhow!("line {line}{key}: {}{hint}", problem.replace("missing field", "missing key"))
    };
    let mut document = toml::de::DeTable::parse(text).map_err(|error| describe(&error, "."))?;
    for &table in skipped {
        document.get_mut().remove(table);
    }
    if let Some(DeValue::Array(entries)) =
        document.get_mut().get_mut("collaterals").map(|it| it.get_mut())
    {
        for entry in entries.iter_mut().filter(|_| !skipped.is_empty()) {
            if let DeValue::Table(entry) = entry.get_mut() {
                TermsTable::KEYS.into_iter().for_each(|key| drop(entry.remove(key)));
            }
        }
    }
    serde_path_to_error::deserialize(toml::Deserializer::from(document))
        .map_err(|error| describe(error.inner(), &error.path().to_string()))
}
