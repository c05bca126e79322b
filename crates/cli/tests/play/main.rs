//! `play`, `demo` and `localnet` through the binary, and the embedded chain beneath them.

mod audited;
mod bad_files;
mod embedded;
mod localnet;
mod scenarios;

use std::path::{Path, PathBuf};
use std::process::Command;

struct Run {
    code: i32,
    stdout: String,
    stderr: String,
}

fn colortrace() -> Command {
    Command::new(env!("CARGO_BIN_EXE_colortrace"))
}

fn run(command: &mut Command) -> Run {
    let output = command.output().unwrap();
    Run {
        code: output.status.code().unwrap(),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

fn scenario(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../scenarios").join(name)
}

fn play(contents: impl AsRef<[u8]>, flags: &[&str]) -> Run {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, contents).unwrap();
    run(colortrace().arg("play").arg(file.path()).args(flags))
}

/// A scenario on two chains with two colors, a step to a line from line 2.
fn story(steps: &[&str]) -> String {
    let head = r#"{"chains": ["primary", "east"], "colors": ["blue", "red"], "steps": ["#;
    format!("{head}\n{}\n]}}", steps.join(",\n"))
}

#[track_caller]
fn assert_says(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}
