//! Writing to a terminal or a pipe.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

use colortrace_client::names::is_invisible;
use comfy_table::{presets, Table};
use serde::Serialize;

/// Escapes what a terminal would obey instead of show. Names on a chain are anybody's text.
pub fn safe(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if is_invisible(character) {
            shown.extend(character.escape_unicode());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// Writes a line to standard output. Unlike `println!`, it survives a reader such as `head`.
pub fn print(text: impl Display) -> io::Result<()> {
    match writeln!(io::stdout().lock(), "{text}") {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written,
    }
}

pub fn print_json(value: &impl Serialize) -> io::Result<()> {
    print(serde_json::to_string_pretty(value)?)
}

/// JSON on one line, for a reader that cannot wait for the process to end.
pub fn print_json_line(value: &impl Serialize) -> io::Result<()> {
    print(serde_json::to_string(value)?)
}

/// Writes progress or a warning to standard error. Failing to must not stop a command.
pub fn note(text: impl Display) {
    let _ = writeln!(io::stderr().lock(), "{text}");
}

/// As [`note`], with JSON on one line.
pub fn note_json(value: &impl Serialize) {
    if let Ok(line) = serde_json::to_string(value) {
        note(line);
    }
}

/// Aligned columns, with every cell made safe.
pub fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut table = Table::new();
    table.load_preset(presets::NOTHING).set_header(header);
    for row in rows {
        table.add_row(row.iter().map(|cell| safe(cell)));
    }
    table.trim_fmt()
}

#[cfg(test)]
mod tests {
    use super::safe;

    #[test]
    fn escapes_controls_and_keeps_text() {
        assert_eq!(safe("a\u{1b}[2J\n\u{202e}b"), r"a\u{1b}[2J\u{a}\u{202e}b");
        assert_eq!(safe("青 blå \"x\""), "青 blå \"x\"");
    }
}
