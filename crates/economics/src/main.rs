//! Prints the figures of docs/design/economics.md, and fails if one breaks the property.
//!
//! `economics [SCENARIO]` also plays a scenario file as honest traffic.

use anyhow::{ensure, Context, Result};
use colortrace_core::defaults::{MAX_MOVE_BPS, REDEEM_FEE_BPS};
use colortrace_core::planner::Budget;
use colortrace_economics::honest::{self, Shares};
use colortrace_economics::prices::Trade;
use colortrace_economics::{
    play, search, strategies, KeeperKind, Outcome, Strategy, Trial, CONSTANT, DAY, TOKEN,
};

const MONTH: u64 = 30 * DAY;
const SEARCH_SLOTS: u64 = 2 * DAY;
const CHILDREN: usize = 600;
const ALLOWED_SHARE: f64 = 0.02;

fn main() -> Result<()> {
    let read = |path| std::fs::read_to_string(&path).with_context(|| format!("cannot read {path}"));
    let scenario = std::env::args().nth(1).map(read).transpose()?;
    let holds = [traffic(scenario.as_deref())?, keepers()?, rises()?, attacks()?];
    ensure!(holds == [true; 4], "a figure above breaks the property");
    Ok(())
}

fn traffic(scenario: Option<&str>) -> Result<bool> {
    println!(
        "{:<36}{:>12}{:>13}{:>13}",
        "Honest traffic", "Turnover", "Wrong color", "Remint fees"
    );
    let mut holds = true;
    let trial = Trial::new(MONTH);
    let from_file = scenario.map(|json| honest::from_scenario(json, trial)).transpose()?;
    for (name, shares) in [("generated", Some(honest::generated(trial)?)), ("scenario", from_file)]
    {
        let Some(Shares { misplaced, remint_fees, daily_turnover }) = shares else { continue };
        let [turnover, wrong, fees] = [daily_turnover, misplaced, remint_fees].map(|it| it * 100.0);
        println!("{name:<36}{turnover:>11.0}%{wrong:>12.2}%{fees:>12.2}%");
        holds &= misplaced.max(remint_fees) <= ALLOWED_SHARE;
    }
    Ok(holds)
}

fn keepers() -> Result<bool> {
    println!("\n{:<36}{:>12}{:>13}", "A drained keeper's worst day", "Fees", "SOL");
    let (budget, mut holds) = (Budget::default(), true);
    for keeper in [KeeperKind::Role, KeeperKind::Minter] {
        let trial = Trial { keeper, ..Trial::new(MONTH) };
        let (_, worst) = play(&strategies::drained_keeper(), trial)?.world.keeper_spending();
        let (fees, sol) = (worst.fees as f64 / TOKEN as f64, worst.lamports as f64 / 1e9);
        println!("{:<36}{fees:>12.2}{sol:>13.4}", format!("{keeper:?}"));
        holds &= worst.fees <= budget.daily_fees && worst.lamports <= budget.daily_lamports;
    }
    Ok(holds)
}

fn rises() -> Result<bool> {
    println!("\n{:<36}{:>12}", "Around a rise, the best trade", "Profit");
    let mut holds = true;
    for rise_bps in [1, 4, MAX_MOVE_BPS, 50] {
        for (when, is_before) in [("after", false), ("before", true)] {
            let trades =
                Trade::all().filter(|trade| (trade.redeems_after_seconds < 0) == is_before);
            let profits = trades.map(|trade| Ok(trade.play(rise_bps, REDEEM_FEE_BPS)?.profit));
            let best = profits.collect::<Result<Vec<_>>>()?.into_iter().fold(f64::MIN, f64::max);
            println!("{:<36}{best:>12.1}", format!("{rise_bps} bps, redeemed {when} it"));
            holds &= best <= 0.0 || (is_before && rise_bps > REDEEM_FEE_BPS);
        }
    }
    Ok(holds)
}

fn attacks() -> Result<bool> {
    let header = ["Earned", "Fees", "Fair share", "Ratio", "Excess"];
    println!("\n{:<36}{}", "Strategy", header.map(|title| format!("{title:>12}")).concat());
    let mut holds = true;
    for strategy in strategies::all() {
        holds &= row(&strategy.name, &strategy)?;
    }
    let bred = search(&strategies::all(), Trial::new(SEARCH_SLOTS), CHILDREN, 1)?;
    for (family, strategy) in &bred {
        holds &= row(&format!("best found: {family:?}"), strategy)?;
    }
    for (family, strategy) in &bred {
        println!("\n{family:?}: {:?}", strategy.phases);
    }
    Ok(holds)
}

fn row(name: &str, strategy: &Strategy) -> Result<bool> {
    // Another seed than the search's, which would otherwise have learned when the keeper looks.
    let month = play(strategy, Trial { seed: 2, ..Trial::new(MONTH) })?;
    let (Outcome { earned, fees, fair_share, .. }, excess) = (&month, month.excess());
    let ratio = if earned > fees { format!("{:.2}", month.ratio()) } else { "loses".into() };
    println!("{name:<36}{earned:>12.1}{fees:>12.1}{fair_share:>12.1}{ratio:>12}{excess:>12.1}");
    Ok(excess <= CONSTANT)
}
