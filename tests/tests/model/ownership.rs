//! Nothing that a stranger does changes whose color a wallet has, or who may choose it, or takes
//! from it. The one exception is a larger credit, to a wallet that is not pinned.

use colortrace_tests::Chain;

use crate::administration::Colorers;
use crate::driver::{color_id, to, Driver};
use crate::plain::{Wallet, CHAINS, COLORS, POOL, WALLETS};
use crate::reader::Reader;
use crate::rehearsal::Rehearsal;
use crate::signed_step::SignedStep::{Appoint, PinFor, Reopen};
use crate::step::Step;

pub struct Ownership {
    wallets: [[Wallet; WALLETS]; CHAINS],
    colorers: Colorers,
    /// Whether the pool's last choice was to unpin. Otherwise it keeps any color that it has.
    unpinned: [bool; CHAINS],
}

impl Ownership {
    pub fn new(reader: &Reader) -> Self {
        let (wallets, colorers) = (reader.wallets(), reader.administration().colorers);
        Self { wallets, colorers, unpinned: [false; CHAINS] }
    }

    /// For a step that was accepted.
    pub fn check(&mut self, driver: &Driver, reader: &Reader, step: &Step, place: &str) {
        let before = std::mem::replace(self, Self { unpinned: self.unpinned, ..Self::new(reader) });
        for (chain, wallet) in (0..CHAINS).flat_map(|it| (0..WALLETS).map(move |at| (it, at))) {
            let (was, is) = (before.wallets[chain][wallet], self.wallets[chain][wallet]);
            let colorer = before.colorers[chain][wallet];
            let place = || format!("{place}: wallet {wallet} of chain {chain}, {was:?} to {is:?}");
            assert!(
                is.balance >= was.balance || spender(step) == Some((chain, wallet)),
                "{}",
                place()
            );
            if chooser(step, was, colorer) == Some((chain, wallet)) {
                if wallet == POOL && !matches!(step, Step::Signed { step: Appoint { .. }, .. }) {
                    self.unpinned[chain] = matches!(step, Step::Unpin { .. });
                }
                continue;
            }
            // An empty wallet with no tag has no color to lose, unless it is a program's.
            let has_color = was.color != 0 && (wallet == POOL || !was.untagged || was.balance > 0);
            let is_kept =
                if wallet == POOL { !self.unpinned[chain] } else { was.pinned && has_color };
            let is_outweighed = !is_kept && is.balance > 2 * was.balance;
            assert!(is.color == was.color || !has_color || is_outweighed, "{}", place());
            assert_eq!(
                (is.chose, self.colorers[chain][wallet]),
                (was.chose, colorer),
                "{}",
                place()
            );
            if wallet != POOL {
                let stays_free = !is.pinned || is.untagged;
                assert!(if is_kept { is.pinned } else { stays_free }, "{}", place());
            } else if is_kept && is != was && is.balance > 0 && !is.frozen {
                let keeps = withstands_a_borrower(driver, chain, is);
                assert!(keeps, "{}: a borrower can now choose its color", place());
            }
        }
    }
}

/// The wallet whose tokens a step has the right to take.
fn spender(step: &Step) -> Option<(usize, usize)> {
    match *step {
        Step::Redeem { wallet, .. } => Some((0, wallet)),
        Step::Transfer { chain, wallet, .. }
        | Step::StockTransfer { chain, wallet, .. }
        | Step::Burn { chain, wallet, .. }
        | Step::Send { chain, wallet, .. }
        | Step::Seize { chain, wallet, .. } => Some((chain, wallet)),
        _ => None,
    }
}

/// The wallet for which a step has the right to choose.
fn chooser(step: &Step, was: Wallet, colorer: Option<usize>) -> Option<(usize, usize)> {
    match *step {
        Step::Pin { chain, wallet, .. }
        | Step::Unpin { chain, wallet }
        | Step::Untag { chain, wallet }
        | Step::Signed {
            step: Appoint { wallet, .. } | PinFor { wallet, .. } | Reopen { wallet },
            chain,
            ..
        } => Some((chain, wallet)),
        // An owner who closes its token account gives up all but what was chosen for it.
        Step::Evict { chain, wallet } if !was.chose && colorer.is_none() => Some((chain, wallet)),
        _ => None,
    }
}

/// Rehearses the most that a payer can do to a pool: hold all its tokens, and pay them back in
/// another color.
fn withstands_a_borrower(driver: &Driver, chain: usize, wallet: Wallet) -> bool {
    let (here, pool): (&Chain, _) = (&driver.net.chains[chain], driver.people[POOL]);
    let (mut rehearsal, amount) = (Rehearsal::on(&here.bank), to(wallet.balance));
    let other = color_id(wallet.color % (COLORS - 1) + 1);
    let resume = here.set_paused(false).swap("admin", driver.admin(chain));
    rehearsal.of(resume.then(here.pin("borrower", other))).ok();
    rehearsal.of(here.stock_transfer(pool, "borrower", amount)).ok();
    rehearsal.of(here.stock_transfer("borrower", pool, amount)).ok();
    here.holding(pool).0 == color_id(wallet.color)
}
