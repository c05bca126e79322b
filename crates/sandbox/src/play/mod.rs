//! `colortrace play`: runs a scenario on embedded chains.

mod compute;
mod funding;
mod investment;
mod keys;
mod observe;
mod packets;
mod player;
mod report;
mod stage;
mod transactions;

use std::path::PathBuf;

use anyhow::Result;
use colortrace_host::{terminal, Exit, Global, OrExit};
use colortrace_network::LayoutFlags;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde::Serialize;

use colortrace_network::scenario::{Scenario, State};
use compute::Compute;
pub use player::Player;
pub(crate) use report::{chain_table, color_table};

#[derive(clap::Args, Debug)]
pub struct Args {
    /// The scenario, as JSON
    pub file: PathBuf,
    #[command(flatten)]
    pub layout: LayoutFlags,
}

/// What `--json` prints.
#[derive(Serialize)]
pub(crate) struct Outcome<'a> {
    #[serde(flatten)]
    pub state: &'a State,
    pub compute: &'a Compute,
}

pub async fn run(args: Args, global: &Global) -> Result<Exit> {
    let scenario = Scenario::load(&args.file).or_exit(Exit::BadInput)?;
    let progress = progress_bar(&scenario)?;
    let mut player = Player::start(&scenario.names, args.layout.into()).await?;
    progress.reset_eta();
    for step in &scenario.steps {
        progress.set_message(step.op.name());
        player.play(step).await?;
        progress.inc(1);
    }
    let seen = player.observe().await?;
    progress.finish_and_clear();
    if global.json {
        terminal::print_json(&Outcome { state: &seen.state, compute: &player.compute })?;
    } else {
        terminal::print(report::summary(&scenario, &seen, &player.compute))?;
    }
    Ok(Exit::Success)
}

/// It draws on standard error, and only if that is a terminal.
fn progress_bar(scenario: &Scenario) -> Result<ProgressBar> {
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len} steps, {eta} left  {msg}")?;
    let bar = ProgressBar::new(scenario.steps.len().try_into()?);
    let bar = bar.with_style(style).with_finish(ProgressFinish::AndClear);
    bar.set_message("starting the chains");
    Ok(bar)
}
