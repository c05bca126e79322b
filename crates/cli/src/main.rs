use std::process::ExitCode;

use clap::Parser;

#[tokio::main]
async fn main() -> ExitCode {
    colortrace::Cli::parse().run().await.into()
}
