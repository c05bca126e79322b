//! A folder to run the binary in.

use std::path::PathBuf;
use std::process::Stdio;

use colortrace_client::{Keypair, Pubkey, Signer};
use colortrace_network::{read_keypair, Config, ConfigFile};
use serde_json::Value;
use tempfile::TempDir;
use tokio::process::Command;

use crate::common::proxy::Proxy;

pub struct Shell(TempDir);

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("{self:#?}"))
    }

    #[track_caller]
    pub fn says(&self, code: i32, parts: &[&str]) -> &Self {
        assert_eq!(self.code, code, "{}\n{}", self.stdout, self.stderr);
        for part in parts {
            let found = self.stdout.contains(part) || self.stderr.contains(part);
            assert!(found, "{part:?} is not in:\n{}\n{}", self.stdout, self.stderr);
        }
        assert!(!self.stderr.contains("custom program error"), "{}", self.stderr);
        self
    }
}

impl Shell {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.0.path().join(file)
    }

    /// `line` is split at spaces, and `@alice` stands for `keys/alice.json`.
    pub fn command(&self, line: &str) -> Command {
        let expand = |word: &str| {
            word.strip_prefix('@').map_or(word.into(), |key| format!("keys/{key}.json"))
        };
        let mut command = Command::new(env!("CARGO_BIN_EXE_colortrace"));
        command.args(line.split_whitespace().map(expand)).current_dir(&self.0);
        command.env("HOME", self.0.path()).env_remove("COLORTRACE_CONFIG");
        command.stdin(Stdio::null()).kill_on_drop(true);
        command
    }

    pub async fn run(&self, line: &str) -> Run {
        let output = self.command(line).output().await.unwrap();
        Run {
            code: output.status.code().unwrap(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: format!("{}(from `{line}`)", String::from_utf8(output.stderr).unwrap()),
        }
    }

    /// The JSON of a command that succeeds.
    pub async fn ok(&self, line: &str) -> Value {
        self.run(&format!("{line} --json")).await.says(0, &[]).json()
    }

    /// Runs `init` for one chain, which hangs up on every request.
    pub async fn init(&self, flags: &str) -> Run {
        let chain = Proxy::dangling().await;
        self.run(&format!("init --chain primary={} {flags}", chain.url)).await
    }

    pub fn text(&self) -> String {
        std::fs::read_to_string(self.path("colortrace.toml")).unwrap()
    }

    pub fn config(&self) -> Config {
        Config::load(&self.path("colortrace.toml")).unwrap()
    }

    pub fn edit(&self, change: impl FnOnce(&mut ConfigFile)) {
        let mut file = self.config().file;
        change(&mut file);
        std::fs::write(self.path("colortrace.toml"), file.to_toml().unwrap()).unwrap();
    }

    pub fn keypair(&self, name: &str) -> Keypair {
        read_keypair(&self.path(&format!("keys/{name}.json"))).unwrap()
    }

    pub fn address(&self, name: &str) -> Pubkey {
        self.keypair(name).pubkey()
    }
}

/// The field `key` of each item of a list.
pub fn column<'a>(list: &'a Value, key: &str) -> Vec<&'a str> {
    list.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap()).collect()
}
