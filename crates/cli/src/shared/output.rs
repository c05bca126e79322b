//! A command builds one report. Its JSON and its text both come from that, so they cannot disagree.

use std::io::{self, IsTerminal};

use anyhow::{anyhow, Result};
use colortrace_host::exit::bad_input;
use colortrace_host::terminal;
use serde::Serialize;

/// What a command prints. Scripts depend on the names of its fields. Amounts are decimal strings.
pub trait Report: Serialize {
    /// The report for a person, safe for a terminal.
    fn lines(&self) -> Vec<String>;

    fn print(&self, json: bool) -> io::Result<()>
    where
        Self: Sized,
    {
        if json {
            terminal::print_json(self)
        } else {
            terminal::print(self.lines().join("\n"))
        }
    }
}

/// A line on standard error.
#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Notice {
    Warning(String),
    Waiting(&'static str),
    /// The signature of a transaction that is about to leave.
    Sending(String),
}

impl Notice {
    pub fn print(&self, json: bool) {
        match self {
            _ if json => terminal::note_json(self),
            Self::Warning(warning) => terminal::note(format_args!("warning: {}", warning.text())),
            Self::Waiting(cause) => terminal::note(format_args!("note: {cause}")),
            Self::Sending(signature) => terminal::note(format_args!("Sending {signature}")),
        }
    }
}

/// A field of a report, in words that are safe for a terminal.
pub trait Text {
    fn text(&self) -> String;
}

impl Text for str {
    fn text(&self) -> String {
        terminal::safe(self)
    }
}

impl Text for String {
    fn text(&self) -> String {
        terminal::safe(self)
    }
}

impl Text for bool {
    fn text(&self) -> String {
        if *self { "yes" } else { "no" }.into()
    }
}

impl Text for u64 {
    fn text(&self) -> String {
        self.to_string()
    }
}

impl<T: Text + ?Sized> Text for &T {
    fn text(&self) -> String {
        T::text(self)
    }
}

impl<T: Text> Text for Option<T> {
    fn text(&self) -> String {
        self.as_ref().map_or_else(|| "-".into(), T::text)
    }
}

/// A heading, and what a row shows under it.
pub type Column<Row> = (&'static str, fn(&Row) -> String);

pub fn table<Row>(rows: &[Row], columns: &[Column<Row>]) -> String {
    let headings: Vec<&str> = columns.iter().map(|&(heading, _)| heading).collect();
    let cells = |row| columns.iter().map(|(_, cell)| cell(row)).collect();
    terminal::table(&headings, rows.iter().map(cells))
}

/// Goes on only if the user says yes. A script says so with `--yes`.
pub fn ask(question: &str) -> Result<()> {
    if !io::stdin().is_terminal() {
        let why = "nothing was sent: there is no terminal to ask on, so confirm with --yes";
        return Err(bad_input(why));
    }
    terminal::note(format_args!("{question} [y/N]"));
    let mut answer = String::new();
    io::stdin().read_line(&mut answer)?;
    match answer.trim().to_lowercase().as_str() {
        "y" | "yes" => Ok(()),
        _ => Err(anyhow!("nothing was sent")),
    }
}
