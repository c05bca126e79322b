//! Every file in `scenarios/`, with an audit after each step, and each refusal checked by name.

use colortrace_network::scenario::{Op, Scenario};
use colortrace_network::{ChainLayout, LayoutTable, Ledger};
use colortrace_sandbox::play::Player;

/// The reasons for which the scenarios' model refuses a step.
fn reasons(op: &Op) -> &'static [&'static str] {
    // A chain has no route account for itself.
    const NO_ROUTE: &[&str] = &["AccountOwnedByWrongProgram"];
    match op {
        Op::Send { wallet, to, .. } if wallet.chain == to.chain => NO_ROUTE,
        Op::Sync { chain, to_chain, .. } if chain == to_chain => NO_ROUTE,
        Op::Mint { .. } => &["ZeroAmount"],
        Op::Redeem { .. } | Op::Send { .. } => &["InsufficientBalance", "ZeroAmount"],
        Op::Transfer { .. } => &["InsufficientFunds"],
        Op::Sync { .. } => &["ThetaTooSmall", "DeficitTooSmall", "ZeroAmount"],
        Op::Remint { .. } => &["SurplusTooSmall", "DeficitTooSmall", "ZeroAmount"],
        Op::Deliver { .. } => &["AlreadyDelivered"],
        _ => &[],
    }
}

async fn play_all(layout: impl Fn(&Scenario) -> LayoutTable) {
    let mut refusals = 0;
    for file in std::fs::read_dir(crate::scenario("")).unwrap() {
        let path = file.unwrap().path();
        let scenario = Scenario::load(&path).unwrap();
        let mut player = Player::start(&scenario.names, layout(&scenario)).await.unwrap();
        for step in &scenario.steps {
            let place = format!("{path:?}, {step}");
            if let Some(refusal) = player.play(step).await.expect(&place) {
                let name = refusal.name.as_str();
                assert!(reasons(&step.op).contains(&name), "{place}: {name}");
                refusals += 1;
            }
            player.audit().await.expect(&place);
        }
    }
    assert!(refusals > 0);
}

#[tokio::test]
async fn every_scenario_holds_with_an_account_for_each_color() {
    play_all(|_| LayoutTable::default()).await;
}

#[tokio::test]
async fn every_scenario_holds_on_shared_ledgers_that_differ_in_holder_burn() {
    play_all(|scenario| {
        let no_burn = ChainLayout { holder_burn: Some(false), ..ChainLayout::default() };
        let second = scenario.names.chains().nth(1).map(|name| (name.to_string(), no_burn));
        let chains = second.into_iter().collect();
        LayoutTable { ledger: Ledger::Shared, holder_burn: true, seizable: false, chains }
    })
    .await;
}
