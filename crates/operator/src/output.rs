//! A command builds its JSON, and its text is drawn from that, so the two cannot disagree.

use std::io::{self, IsTerminal};

use anyhow::{anyhow, Result};
use colortrace_config::{terminal, Exit};
use serde_json::Value;

use super::Context;

impl Context {
    /// Prints `report` as JSON, or as the lines that `describe` makes of it.
    pub(super) fn print(&self, report: &Value, describe: fn(&Value) -> Vec<String>) -> Result<()> {
        if self.json {
            return Ok(terminal::print_json(report)?);
        }
        Ok(terminal::print(describe(report).join("\n"))?)
    }

    pub(super) fn warn(&self, warning: &str) {
        if self.json {
            terminal::note(serde_json::json!({ "warning": warning }));
        } else {
            terminal::note(format_args!("warning: {}", terminal::safe(warning)));
        }
    }
}

/// A JSON value in words that are safe for a terminal.
pub fn text(value: &Value) -> String {
    match value {
        Value::Null => "-".into(),
        Value::Bool(true) => "yes".into(),
        Value::Bool(false) => "no".into(),
        Value::String(string) => terminal::safe(string),
        Value::Number(number) => number.to_string(),
        Value::Array(items) => items.iter().map(text).collect::<Vec<_>>().join(", "),
        Value::Object(fields) => {
            let fields = fields.iter().filter(|(_, value)| !value.is_null());
            let fields = fields.map(|(key, value)| format!("{} {}", words(key), text(value)));
            fields.collect::<Vec<_>>().join(", ")
        }
    }
}

pub fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// The fields `keys` of each row, under headings made of the keys.
pub fn table(keys: &[&str], rows: &[Value]) -> String {
    let headings: Vec<String> = keys.iter().map(|key| words(key).to_uppercase()).collect();
    let cells = |row: &Value| keys.iter().map(|key| text(&row[key])).collect();
    let headings: Vec<&str> = headings.iter().map(String::as_str).collect();
    terminal::table(&headings, rows.iter().map(cells))
}

pub fn words(key: &str) -> String {
    key.replace(['_', '-'], " ")
}

/// Goes on only if the user says yes. A script says so with `--yes`.
pub fn ask(question: &str) -> Result<()> {
    if !io::stdin().is_terminal() {
        let why = "nothing was sent: there is no terminal to ask on, so confirm with --yes";
        return Err(Exit::BadInput.because(anyhow!(why)));
    }
    terminal::note(format_args!("{question} [y/N]"));
    let mut answer = String::new();
    io::stdin().read_line(&mut answer)?;
    match answer.trim().to_lowercase().as_str() {
        "y" | "yes" => Ok(()),
        _ => Err(anyhow!("nothing was sent")),
    }
}
