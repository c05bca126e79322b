//! The protocol's invariants, as checks on a network.

use colortrace_core::packet::Body;
use colortrace_core::ColorId;

use super::network::{Network, Step};

/// Invariant 1.
pub fn delta_zero(network: &Network) -> bool {
    let chains = network.chains.iter().map(|chain| {
        chain.theta.get() + chain.colors.values().map(|ledger| ledger.delta.get()).sum::<i128>()
    });
    let packets = network.packets.iter().map(|(_, body)| {
        let colored = match body {
            Body::Transfer(transfer) => i128::from(transfer.surplus),
            Body::Sync(sync) => sync.deficits.iter().map(|part| -i128::from(part.amount)).sum(),
            // A remint's surplus is defined as the sum of its deficits.
            Body::Remint(_) | Body::Announce(_) | Body::Report(_) => 0,
        };
        colored + body.theta().unwrap().get()
    });
    chains.chain(packets).all(|sum| sum == 0)
}

/// Invariant 2, and that the stored sums match what they stand for.
pub fn supply(network: &Network) -> bool {
    let balances = network.chains.iter().flat_map(|chain| &chain.wallets).map(|wallet| wallet.1);
    let tokens: u64 = balances.chain(network.packets.iter().map(|(_, body)| body.tokens())).sum();
    let (ledger, colors) = (&network.vault.ledger, &network.vault.colors);
    let circulation_matches = network.chains.iter().all(|chain| {
        chain.colors.iter().all(|(&color, ledger)| {
            let held = chain.wallets.iter().filter(|(tag, _)| tag.color == color);
            ledger.circulation == held.map(|wallet| wallet.1).sum::<u64>()
        })
    });
    circulation_matches
        && tokens == network.collateral
        && ledger.supply().unwrap().get() == tokens.into()
        && ledger.total_mint == colors.values().map(|color| color.mint).sum::<u64>()
        && ledger.pool_sum.get() == colors.values().map(|color| color.pool.get()).sum::<i128>()
}

/// Invariant 4, as far as it speaks of one state.
pub fn mint_holding(network: &Network) -> bool {
    network.chains.iter().flat_map(|chain| &chain.colors).all(|(&color, ledger)| match color {
        ColorId::REDEEMED => ledger.circulation == 0 && ledger.delta.get() >= 0,
        _ => i128::from(ledger.circulation) >= ledger.delta.get(),
    })
}

/// Invariant 4, as far as it speaks of one step.
pub fn step_is_bounded(before: &Network, step: &Step, after: &Network) -> bool {
    let limit = |on: usize, color: ColorId| match *step {
        Step::Mint { amount, .. }
        | Step::Redeem { amount, .. }
        | Step::Transfer { amount, .. }
        | Step::Send { amount, .. } => amount,
        Step::Pin { chain, wallet, .. } => before.chains[chain].wallets[wallet].1,
        Step::Deliver { packet, wallet } => match &before.packets[packet] {
            (to, Body::Sync(sync)) if *to == on => {
                sync.deficits.iter().find(|part| part.color == color).map_or(0, |part| part.amount)
            }
            // The tokens arrive, and may recolor a smaller balance as well.
            (to, body) => match before.chains[*to].wallets[wallet].1 {
                balance if balance < body.tokens() => body.tokens() + balance,
                _ => body.tokens(),
            },
        },
        _ => 0,
    };
    let may_cross_zero = !matches!(step, Step::Sync { .. } | Step::Remint { .. });
    before.chains.iter().zip(&after.chains).enumerate().all(|(index, (old, new))| {
        old.colors.iter().zip(new.colors.values()).all(|((&color, old), new)| {
            let (old, new) = (old.delta.get(), new.delta.get());
            new.abs() <= old.abs() + i128::from(limit(index, color))
                && (may_cross_zero || old.signum() * new.signum() >= 0)
        })
    })
}

/// The goal of invariant 5.
pub fn at_rest(network: &Network) -> bool {
    let chains_rest = network.chains.iter().all(|chain| {
        chain.theta.get() == 0 && chain.colors.values().all(|ledger| ledger.delta.get() == 0)
    });
    let vault_agrees = network.vault.colors.iter().all(|(color, attribution)| {
        let held = network.chains.iter().map(|chain| chain.colors[color].circulation);
        attribution.pool.get() == 0 && attribution.mint == held.sum::<u64>()
    });
    let is_paid = network.vault.ledger.pool_redeemed.get() == 0;
    network.packets.is_empty() && chains_rest && vault_agrees && is_paid
}
