//! `colortrace demo`: a scenario, told as a story.

use std::time::Duration;

use anyhow::Result;
use colortrace_client::amount::tokens;
use colortrace_host::{terminal, Exit, Global};

use crate::play::{chain_table, color_table, Outcome, Player};
use colortrace_network::scenario::{Op, Scenario};

const STORY: &str = include_str!("../../../scenarios/demo.json");
const EARNING: &str = "Earn. The issuer exchanges 1,000 of the reserves for a Treasury fund that bears 5%. A year\n   later the keeper sweeps the gain, and the minters share it. Nobody funded it.";
const INVESTED: u64 = 1_000_000_000;
const YEAR: Duration = Duration::from_secs(365 * 86_400);

pub async fn run(global: &Global) -> Result<Exit> {
    let story = Scenario::parse(STORY)?;
    let tell = |text: String| if global.json { Ok(()) } else { terminal::print(text) };
    tell(story.about.clone().unwrap_or_default())?;
    let mut player = Player::start(&story.names, Default::default()).await?;
    let mut chapter = 0_usize;
    for step in &story.steps {
        if let Some(about) = &step.about {
            chapter += 1;
            tell(format!("\n{chapter}. {about}"))?;
        }
        player.play(step).await?;
        let verdict = check_invariants(&player).await?;
        if let Op::Expect(_) = step.op {
            tell(tables(&player, &story, &verdict).await?)?;
        }
    }
    tell(format!("\n{}. {EARNING}", chapter + 1))?;
    let gain = player.invest(INVESTED, YEAR).await?;
    tell(tables(&player, &story, &check_invariants(&player).await?).await?)?;
    let (paid, state) = (player.claim_all().await?, player.observe().await?.state);
    if global.json {
        terminal::print_json(&Outcome { state: &state, compute: &player.compute })?;
    }
    let paid = paid.iter().map(|(color, &amount)| format!("{color} {}", tokens(amount)));
    let (paid, gain) = (paid.collect::<Vec<_>>().join(", "), tokens(gain));
    tell(format!(
        "\nThe minters claim, and are paid: {paid}. Of that, the reserves earned {gain}."
    ))?;
    Ok(Exit::Success)
}

async fn tables(player: &Player<'_>, story: &Scenario, verdict: &str) -> Result<String> {
    let seen = player.observe().await?;
    let (colors, chains) = (color_table(&story.names, &seen), chain_table(&seen));
    Ok(format!("\n{colors}\n\n{chains}\n\n {verdict}"))
}

async fn check_invariants(player: &Player<'_>) -> Result<String> {
    let report = player.audit().await?;
    Ok(format!(
        "The invariants hold. Supply {}, collateral {}, packets in flight {}.",
        tokens(report.supply),
        tokens(report.collateral),
        report.packets_in_flight
    ))
}
