//! Prints the figures of docs/design/economics.md, and fails if one breaks the property.
//!
//! `economics [SCENARIO]` also plays a scenario file as honest traffic.

use anyhow::{ensure, Context, Result};
use colortrace_core::defaults::{MAX_MOVE_BPS, REDEEM_FEE_BPS};
use colortrace_core::planner::Budget;
use colortrace_economics::honest::{self, Shares};
use colortrace_economics::prices::Trade;
use colortrace_economics::{
    play, search, strategies, KeeperKind, Outcome, Repair, Schedule, Strategy, Trial, DAY, TOKEN,
};

const MONTH: u64 = 30 * DAY;
const SEARCH_SLOTS: u64 = DAY;
/// For each schedule.
const CHILDREN: usize = 800;
/// How much of honest yield may go to the wrong color, with a keeper and without.
const ALLOWED_SHARES: [f64; 2] = [0.001, 0.005];
/// What release 2's keeper sent in this simulator, on the generated traffic.
const RELEASE_2_TRANSACTIONS: u64 = 130_908;

fn main() -> Result<()> {
    let read = |path| std::fs::read_to_string(&path).with_context(|| format!("cannot read {path}"));
    let scenario = std::env::args().nth(1).map(read).transpose()?;
    let holds =
        [traffic(scenario.as_deref())?, keepers()?, rises()?, attacks()?, searches()?, repairs()?];
    ensure!(holds == [true; 6], "a figure above breaks the property");
    Ok(())
}

fn traffic(scenario: Option<&str>) -> Result<bool> {
    println!(
        "{:<36}{:>12}{:>13}{:>14}",
        "Honest traffic", "Turnover", "Wrong color", "Transactions"
    );
    let mut holds = true;
    let mut row = |name: String, shares: Shares, allowed: f64| {
        let Shares { misplaced, keeper_transactions: sent, daily_turnover } = shares;
        let [turnover, wrong] = [daily_turnover, misplaced].map(|it| it * 100.0);
        println!("{name:<36}{turnover:>11.0}%{wrong:>12.4}%{sent:>14}");
        holds &= misplaced <= allowed && sent <= RELEASE_2_TRANSACTIONS / 2;
    };
    let ([kept, unkept], month) = (ALLOWED_SHARES, Trial::new(MONTH));
    for schedule in [Schedule::Steady, Schedule::Sweeps] {
        row(format!("generated, {schedule:?}"), honest::generated(month.on(schedule))?, kept);
        if let Some(json) = scenario {
            row(
                format!("scenario, {schedule:?}"),
                honest::from_scenario(json, month.on(schedule))?,
                kept,
            );
        }
    }
    let absent = Trial { keeper: KeeperKind::Absent, ..month };
    row("generated, Steady, no keeper".into(), honest::generated(absent)?, unkept);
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

/// Each strategy under the schedule that suits it best.
fn attacks() -> Result<bool> {
    header("Strategy");
    let mut holds = true;
    for strategy in strategies::all() {
        let month = |schedule| Ok((schedule, play(&strategy, Trial::new(MONTH).on(schedule))?));
        let runs = Schedule::ALL.into_iter().map(month).collect::<Result<Vec<_>>>()?;
        let (schedule, worst) = most_strained(runs)?;
        holds &= row(&strategy.name, schedule, &worst);
    }
    Ok(holds)
}

fn searches() -> Result<bool> {
    header("The best that the search found");
    let mut holds = true;
    for schedule in Schedule::ALL {
        let (strategy, month) = best_found(Trial::new(MONTH).on(schedule))?;
        holds &= row(&format!("{:?}", month.family), schedule, &month);
        println!("  {:?}\n  {:?}", strategy.phases, strategy.ambush);
    }
    Ok(holds)
}

/// A search that finds nothing says little, unless it finds what each repair is there to stop.
fn repairs() -> Result<bool> {
    header("The same, without a repair");
    let mut is_found = true;
    for (repair, schedule) in Repair::ALL {
        let trial = Trial { without: Some(repair), ..Trial::new(SEARCH_SLOTS).on(schedule) };
        let (_, found) = best_found(trial)?;
        is_found &= !row(&format!("without {repair:?}"), schedule, &found);
    }
    Ok(is_found)
}

/// Breeds over a day, and plays the best of each family for the whole trial.
fn best_found(trial: Trial) -> Result<(Strategy, Outcome)> {
    let short = Trial { slots: SEARCH_SLOTS, ..trial };
    let bred = search(&strategies::harmless(short)?, short, CHILDREN, 1)?;
    let runs = bred.into_values().map(|strategy| Ok((strategy.clone(), play(&strategy, trial)?)));
    most_strained(runs.collect::<Result<_>>()?)
}

fn most_strained<T>(runs: Vec<(T, Outcome)>) -> Result<(T, Outcome)> {
    runs.into_iter().max_by(|a, b| a.1.strain().total_cmp(&b.1.strain())).context("nothing ran")
}

fn header(title: &str) {
    let columns = ["Schedule", "Paid", "Fair share", "Ratio", "Allowance", "Fees", "Worst rival"];
    println!("\n{title:<36}{}", columns.map(|column| format!("{column:>12}")).concat());
}

fn row(name: &str, schedule: Schedule, outcome: &Outcome) -> bool {
    let Outcome { paid, fair_share, allowance, fees, rival_ratio, .. } = outcome;
    let ratio = if *fair_share >= 0.05 { format!("{:.4}", outcome.ratio()) } else { "-".into() };
    println!(
        "{name:<36}{:>12}{paid:>12.1}{fair_share:>12.1}{ratio:>12}{allowance:>12.1}{fees:>12.1}{rival_ratio:>12.4}",
        format!("{schedule:?}")
    );
    outcome.holds()
}
