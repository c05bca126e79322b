//! What must hold between chains.

use color_token::state::Traffic;
use colortrace_core::ColorId;

use super::lane::Carried;
use super::report::{Findings, Invariant::*, Report};
use super::{total, Routes};
use crate::{ChainState, Error, Result};

/// `later` was read after all of `states`.
pub(super) fn check(states: &[ChainState], later: &Routes) -> Result<Report> {
    let mut report = Report::default();
    let tokens = |traffic: &Traffic| total([traffic.tokens.get()]);
    for state in states {
        let here = state.deployment.chain;
        let mut findings = Findings(here, &mut report.violations);
        for (&there, route) in &state.routes {
            let far_mint = states
                .iter()
                .find(|far| far.deployment.chain == there)
                .map(|far| far.deployment.mint);
            if far_mint != Some(route.remote_mint) {
                let mint = route.remote_mint;
                let cause = format!(
                    "chain {here} has a route to chain {there} (mint {mint}), which is not listed"
                );
                return Err(Error::Inconclusive(cause));
            }
            let sent = later.get(&(there, here)).map(|far| far.sent).unwrap_or_default();
            let detail = format_args!("more tokens arrived from chain {there} than it sent");
            findings.at_most(Supply, tokens(&route.received), tokens(&sent), detail);
            let landed = route.received.packets.saturating_sub(route.voided.packets);
            let detail = format_args!("more packets arrived from chain {there} than it sent");
            findings.at_most(Finality, landed.into(), sent.packets.into(), detail);
        }
    }
    for (&(source, destination), route) in later {
        let far = later.get(&(destination, source));
        let (received, voided) = far.map(|far| (far.received, far.voided)).unwrap_or_default();
        report.packets_in_flight += i128::from(route.sent.packets.saturating_sub(received.packets));
        let settled = total([tokens(&received), tokens(&voided)]);
        let in_flight = tokens(&route.sent).saturating_sub(settled).max(0);
        report.tokens_in_flight = report.tokens_in_flight.saturating_add(in_flight);
    }
    report.held_packets = total(later.values().map(|route| route.held_packets));
    report.voided_packets = total(later.values().map(|route| route.voided.packets));
    report.voided_tokens = total(later.values().map(|route| tokens(&route.voided)));
    report.unpaid_tokens = total(states.iter().map(|state| state.theta.unpaid));
    Ok(report)
}

/// `carried` is the attribution that the chains' readings leave out, if that is known.
pub(super) fn check_vault(
    states: &[ChainState],
    carried: Option<Carried>,
    report: &mut Report,
) -> Result<()> {
    let primary =
        states.iter().find_map(|state| Some((state.deployment.chain, state.vault.as_ref()?)));
    let Some((chain, vault)) = primary else { return Ok(()) };
    report.supply = vault.vault.ledger.supply()?.get();
    report.collateral = total(vault.collaterals.iter().map(|held| held.value()));
    let Some(carried) = carried else { return Ok(()) };
    report.checked_each_color = true;
    let attributed = vault.colors.iter().map(|(&color, account)| {
        (color, total([account.attribution.mint.into(), account.attribution.pool.get()]))
    });
    let mut findings = Findings(chain, &mut report.violations);
    for (color, attributed) in
        attributed.chain([(ColorId::REDEEMED, vault.vault.ledger.pool_redeemed.get())])
    {
        let ledgers = states
            .iter()
            .filter_map(|state| state.colors.get(&color))
            .map(|account| account.ledger);
        let parts =
            ledgers.map(|ledger| i128::from(ledger.circulation).saturating_sub(ledger.delta.get()));
        let minted = total(parts.chain(carried.get(&color).copied()));
        let detail =
            format_args!("the mint and pool of color {color} are not what the chains show");
        findings.equal(Attribution, attributed, minted, detail);
    }
    Ok(())
}
