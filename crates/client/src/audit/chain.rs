//! What must hold on one chain, at any instant.

use color_token::state::{Route, Traffic};
use colortrace_core::ColorId;

use super::report::{Findings, Invariant::*, Violation};
use super::{arrears, total};
use crate::{ChainState, Result, VaultState};

pub(super) fn check(state: &ChainState) -> Result<Vec<Violation>> {
    let mut violations = Vec::new();
    let mut findings = Findings(state.deployment.chain, &mut violations);
    let net_inflow = |part: fn(&Traffic) -> i128| {
        let inflow = |route: &Route| part(&route.received).saturating_sub(part(&route.sent));
        total(state.routes.values().map(inflow))
    };
    let ledgers = || state.colors.values().map(|color| color.ledger);

    let theta = state.theta.delta.get();
    let deltas = total(ledgers().map(|ledger| ledger.delta.get()).chain([theta]));
    findings.equal(DeltaZero, deltas, 0, "the deltas and theta do not sum to zero");
    let carried = net_inflow(|traffic| traffic.theta.get());
    findings.equal(DeltaZero, theta, carried, "theta is not what its packets carried");

    let tokens = total([state.supply.into(), state.theta.unpaid.into(), state.burned()]);
    let circulation = total(ledgers().map(|ledger| ledger.circulation));
    findings.equal(Supply, tokens, circulation, "the supply is not the colors' circulation");
    let issued = state.vault.as_ref().map(|vault| vault.vault.ledger.supply()).transpose()?;
    let arrived = net_inflow(|traffic| total([traffic.tokens.get()]));
    let explained = arrived.saturating_add(issued.unwrap_or_default().get());
    findings.equal(
        Supply,
        tokens,
        explained,
        "the supply is not what the vault and packets brought",
    );

    for (color, account) in state.colors.iter().filter(|(&color, _)| color != ColorId::REDEEMED) {
        let (delta, circulation) = (account.ledger.delta.get(), account.ledger.circulation.into());
        let detail = format_args!("color {color} has a surplus above its circulation");
        findings.at_most(MintHolding, delta, circulation, detail);
    }
    if let Some(vault) = &state.vault {
        check_vault(vault, state.clock.unix_timestamp, &mut findings)?;
        arrears::check(vault, state.clock.unix_timestamp, &mut findings);
    }
    Ok(violations)
}

fn check_vault(state: &VaultState, now: i64, findings: &mut Findings) -> Result<()> {
    let (vault, ledger) = (&state.vault, &state.vault.ledger);
    let colors = || state.colors.values().map(|color| color.attribution);
    let mints = total(colors().map(|color| color.mint));
    findings.equal(
        Supply,
        mints,
        ledger.total_mint.into(),
        "the colors' mints are not the vault's total",
    );
    let pools = total(colors().map(|color| color.pool.get()));
    findings.equal(
        Supply,
        pools,
        ledger.pool_sum.get(),
        "the colors' pools are not the vault's total",
    );

    let set_aside = total(colors().map(|color| ledger.set_aside(&color, now).unwrap_or(u64::MAX)));
    findings.at_most(
        Collateral,
        set_aside,
        ledger.stream.funded.into(),
        "more was set aside than was funded",
    );
    let shortfall = vault.booked_shortfall.into();
    findings.at_most(Collateral, shortfall, 0, "the reserves have a shortfall to make good");
    let owed = vault.owed()?.get().saturating_sub(shortfall);
    let backing = total(state.collaterals.iter().map(|held| held.collateral.backing));
    findings.at_most(
        Collateral,
        owed,
        backing,
        "the vault owes more than the collateral on its books",
    );
    for held in &state.collaterals {
        let detail = format_args!("the reserve of {} is short", held.collateral.collateral_mint);
        findings.at_most(
            Collateral,
            held.collateral.backing.into(),
            held.low_value().into(),
            detail,
        );
        if held.is_frozen {
            let detail =
                format_args!("the reserve of {} is frozen", held.collateral.collateral_mint);
            findings.at_most(Collateral, held.collateral.backing.into(), 0, detail);
        }
    }
    Ok(())
}
