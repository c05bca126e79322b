//! Finds or builds the programs' bytecode, and finds the dashboard. The binary carries both.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::{env, fs, io};

const PROGRAMS: [&str; 2] = ["color-token", "color-vault"];
const PREBUILT: &str = "COLORTRACE_BYTECODE_DIR";
/// Anchor's own, which `scripts/programs` passes too.
const PLATFORM_TOOLS_FLAGS: &str = include_str!("../../scripts/platform-tools.flags");
const SOURCES: [&str; 6] = [
    "programs",
    "crates/core/src",
    "crates/core/Cargo.toml",
    "scripts/sbf",
    "Cargo.toml",
    "Cargo.lock",
];

fn main() -> ExitCode {
    match bytecode_folder().and_then(|bytecode| Ok((bytecode, dashboard_folder()?))) {
        Ok((bytecode, dashboard)) => {
            println!("cargo::rustc-env=COLORTRACE_EMBEDDED_DIR={}", bytecode.display());
            println!("cargo::rustc-env=COLORTRACE_DASHBOARD_DIR={}", dashboard.display());
            ExitCode::SUCCESS
        }
        Err(cause) => {
            eprintln!("error: {cause}");
            ExitCode::FAILURE
        }
    }
}

fn bytecode_folder() -> Result<PathBuf, String> {
    println!("cargo::rerun-if-env-changed={PREBUILT}");
    let root = cargo_path("CARGO_MANIFEST_DIR")?.join("../..");
    let folder = match env::var_os(PREBUILT).filter(|folder| !folder.is_empty()) {
        Some(folder) => root.join(folder),
        None => build(&root)?,
    };
    for program in PROGRAMS {
        let file = folder.join(program.replace('-', "_")).with_extension("so");
        if !file.is_file() {
            return Err(format!("{} is missing: run `make programs`", file.display()));
        }
    }
    Ok(folder)
}

/// The built dashboard, or an empty folder: the binary does not need Node.js to build.
fn dashboard_folder() -> Result<PathBuf, String> {
    let app = cargo_path("CARGO_MANIFEST_DIR")?.join("../../app/web");
    let built = app.join("dist");
    if built.join("index.html").is_file() {
        println!("cargo::rerun-if-changed={}", built.display());
        return Ok(built);
    }
    // Cargo takes a missing path as changed, and would run this script at every build.
    println!("cargo::rerun-if-changed={}", app.display());
    let empty = cargo_path("OUT_DIR")?.join("no-dashboard");
    fs::create_dir_all(&empty).map_err(|error| format!("{}: {error}", empty.display()))?;
    Ok(empty)
}

fn build(root: &Path) -> Result<PathBuf, String> {
    for source in SOURCES {
        println!("cargo::rerun-if-changed={}", root.join(source).display());
    }
    let out = cargo_path("OUT_DIR")?;
    let folder = out.join("deploy");
    if has_platform_tools(root) {
        for program in PROGRAMS {
            let mut cargo = command("cargo", root);
            // The outer build holds the lock on its own target folder.
            cargo.env("CARGO_TARGET_DIR", out.join("target")).arg("build-sbf");
            cargo.args(PLATFORM_TOOLS_FLAGS.split_whitespace());
            cargo.arg("--manifest-path").arg(format!("programs/{program}/Cargo.toml"));
            run(cargo.arg("--sbf-out-dir").arg(&folder))?;
        }
    } else {
        let mut script = command("bash", root);
        run(script.arg("scripts/sbf/build-sbf").args(PROGRAMS).env("SBF_OUT_DIR", &folder))?;
    }
    Ok(folder)
}

fn has_platform_tools(root: &Path) -> bool {
    let mut probe = command("cargo-build-sbf", root);
    probe.arg("--version").stdout(Stdio::null()).status().is_ok_and(|status| status.success())
}

/// A command without the variables that describe the outer build, which would steer the inner one.
fn command(program: &str, root: &Path) -> Command {
    let mut command = Command::new(program);
    command.current_dir(root).env_clear().envs(env::vars_os().filter(|(name, _)| is_users(name)));
    // Cargo would read the standard output as directives.
    command.stdout(io::stderr());
    command
}

fn is_users(name: &OsString) -> bool {
    const KEPT: [&str; 5] =
        ["CARGO_HOME", "CARGO_HTTP_", "CARGO_NET_", "CARGO_REGISTR", "RUSTUP_HOME"];
    const DROPPED: [&str; 5] = ["CARGO", "RUST", "CLIPPY_", "DEP_", "LD_LIBRARY_PATH"];
    const SET_BY_CARGO: [&str; 7] =
        ["OUT_DIR", "TARGET", "HOST", "PROFILE", "OPT_LEVEL", "DEBUG", "NUM_JOBS"];
    let name = name.to_string_lossy();
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    starts(&KEPT) || !(starts(&DROPPED) || SET_BY_CARGO.contains(&name.as_ref()))
}

fn run(command: &mut Command) -> Result<(), String> {
    let cause = match command.status() {
        Ok(status) if status.success() => return Ok(()),
        Ok(status) => status.to_string(),
        Err(error) => error.to_string(),
    };
    Err(format!(
        "cannot build the programs ({cause}). To use bytecode built elsewhere, set {PREBUILT} to \
         the folder that holds color_token.so and color_vault.so"
    ))
}

fn cargo_path(name: &str) -> Result<PathBuf, String> {
    env::var_os(name).map(PathBuf::from).ok_or_else(|| format!("cargo did not set {name}"))
}
