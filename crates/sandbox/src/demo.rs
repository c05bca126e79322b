//! `colortrace demo`: a scenario, told as a story.

use anyhow::{ensure, Result};
use colortrace_client::amount::tokens;
use colortrace_client::{audit, Client};
use colortrace_config::{terminal, Exit, Global};

use crate::play::{chain_table, color_table, Outcome, Player};
use crate::scenario::{Op, Scenario};

const STORY: &str = include_str!("../../../scenarios/demo.json");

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
            let seen = player.observe().await?;
            let (colors, chains) = (color_table(&story.names, &seen), chain_table(&seen));
            tell(format!("\n{colors}\n\n{chains}\n\n {verdict}"))?;
        }
    }
    let state = player.observe().await?.state;
    if global.json {
        terminal::print_json(&Outcome { state: &state, compute: &player.compute })?;
    }
    let earnings = state.vault.earned.iter().flatten();
    let earnings = earnings.map(|(color, &earned)| format!("{color} {}", tokens(earned)));
    tell(format!("\nThe minters earned: {}.", earnings.collect::<Vec<_>>().join(", ")))?;
    Ok(Exit::Success)
}

async fn check_invariants(player: &Player<'_>) -> Result<String> {
    let chains: Vec<Client> = player.stage.chains.iter().map(|it| it.client.clone()).collect();
    let report = audit(&chains).await?;
    ensure!(report.holds(), "an invariant is broken: {:?}", report.violations);
    Ok(format!(
        "The invariants hold. Supply {}, collateral {}, packets in flight {}.",
        tokens(report.supply),
        tokens(report.collateral),
        report.packets_in_flight
    ))
}
