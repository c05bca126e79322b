//! The `colortrace` binary, run as an operator would.

use std::path::PathBuf;
use std::process::{ExitStatus, Output, Stdio};

use serde_json::Value;
use tempfile::NamedTempFile;
use tokio::process::{Child, Command};
use url::Url;

use super::world::World;
use super::{eventually, http};

/// A service on a free port. It is killed when dropped.
pub struct Service {
    pub url: Url,
    child: Child,
    log: NamedTempFile,
}

/// Cargo names it for tests. An example lies one directory below it.
fn binary() -> PathBuf {
    let beside = || std::env::current_exe().unwrap().parent().unwrap().with_file_name("colortrace");
    option_env!("CARGO_BIN_EXE_colortrace").map_or_else(beside, PathBuf::from)
}

impl World {
    /// A command on the published config. Arguments are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        self.command_of(binary(), arguments)
    }

    /// As `command`, with `colortrace-services`, which cargo builds for its own `services` suite.
    pub fn services_command(&self, arguments: &str) -> Command {
        self.command_of(binary().with_file_name("colortrace-services"), arguments)
    }

    fn command_of(&self, binary: PathBuf, arguments: &str) -> Command {
        let mut command = Command::new(binary);
        command.current_dir(self.path("")).args(arguments.split(' ')).stdin(Stdio::null());
        command.env_remove("COLORTRACE_CONFIG").env_remove("COLORTRACE_LOG").kill_on_drop(true);
        command
    }

    pub async fn run(&self, arguments: &str) -> Output {
        self.command(arguments).output().await.unwrap()
    }

    /// What a command that succeeds prints with `--json`.
    pub async fn json(&self, arguments: &str) -> Value {
        let output = self.run(&format!("{arguments} --json")).await;
        assert!(output.status.success(), "{output:?}");
        serde_json::from_slice(&output.stdout).unwrap()
    }

    pub async fn serve(&self, arguments: &str) -> Service {
        Service::start(self.command(arguments)).await
    }

    pub async fn serve_attester(&self, number: usize) -> Service {
        self.serve(&format!("attester --keypair attester-{number}.json")).await
    }
}

impl Service {
    pub async fn start(mut command: Command) -> Self {
        let log = NamedTempFile::new().unwrap();
        command.args(["--json", "--listen", "127.0.0.1:0"]).stderr(log.reopen().unwrap());
        let child = command.spawn().expect("the binary is built");
        let address = || {
            let lines = events(&log);
            assert!(lines.iter().all(|line| line["exit_code"].is_null()), "{lines:?}");
            lines.iter().find_map(|line| line["address"].as_str().map(str::to_owned))
        };
        eventually("the service listens", || async { address().is_some() }).await;
        Self { url: format!("http://{}", address().unwrap()).parse().unwrap(), child, log }
    }

    pub fn pid(&self) -> u32 {
        self.child.id().unwrap()
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(self.log.path()).unwrap()
    }

    /// The log's events whose message starts with `message`.
    pub fn logged(&self, message: &str) -> Vec<Value> {
        let matches = |event: &Value| event["message"].as_str().unwrap().starts_with(message);
        events(&self.log).into_iter().filter(matches).collect()
    }

    pub async fn get(&self, path: &str) -> (u16, String) {
        let reply = http().get(self.url.join(path).unwrap()).send().await.unwrap();
        (reply.status().as_u16(), reply.text().await.unwrap())
    }

    pub async fn health(&self) -> (u16, Value) {
        let (status, body) = self.get("/health").await;
        (status, serde_json::from_str(&body).unwrap())
    }

    /// The sum of a metric over the series whose labels contain `labels`.
    pub async fn metric(&self, name: &str, labels: &str) -> u64 {
        let text = self.get("/metrics").await.1;
        let series =
            text.lines().filter_map(|line| line.strip_prefix("colortrace_")?.strip_prefix(name));
        let series = series.filter(|rest| rest.starts_with(['{', ' ']) && rest.contains(labels));
        series.map(|rest| rest.rsplit(' ').next().unwrap().parse::<u64>().unwrap()).sum()
    }

    /// SIGKILL. The service must not have ended by itself.
    pub async fn kill(&mut self) {
        assert_eq!(self.child.try_wait().unwrap(), None, "{}", self.log());
        self.child.kill().await.unwrap();
    }

    pub async fn signal(&mut self, name: &str) -> ExitStatus {
        let kill = format!("kill -s {name} {}", self.pid());
        assert!(Command::new("sh").args(["-c", &kill]).status().await.unwrap().success());
        self.child.wait().await.unwrap()
    }
}

/// Every whole line must be a JSON object.
fn events(log: &NamedTempFile) -> Vec<Value> {
    let text = std::fs::read_to_string(log.path()).unwrap();
    let lines = text.split_inclusive('\n').filter(|line| line.ends_with('\n'));
    lines.map(|line| serde_json::from_str(line).expect(line)).collect()
}
