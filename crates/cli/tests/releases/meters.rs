//! From yield by the mint to yield by the meter.

use std::collections::{BTreeMap, BTreeSet};

use colortrace_client::token::versions::Versioned;
use colortrace_client::vault::state::VaultColor;
use colortrace_client::Signer;
use colortrace_core::payouts::VaultBooks;
use colortrace_core::{ColorId, Delta, Meter};

use crate::network::{key, list, Network, DAY_SLOTS, TOKEN};
use crate::recording::Recording;
use crate::steps::{id, stranger, BLUE, RED};
use crate::wind_down::units;

/// Reports are a second or two apart, and about 1,250 base units stream in each.
const SECONDS_OF_YIELD: u64 = 5_000;

#[derive(Clone, Copy, Debug)]
enum FirstTouch {
    Chain,
    Vault,
}

#[tokio::test]
async fn each_color_keeps_what_it_had_earned_and_claims_it_unconverted() {
    for recording in Recording::all_with("accounts") {
        let network = Network::restore(&recording).await;
        let (client, status) = (network.client(0), recording.answer("status"));
        // The first starts the vault, in the recording's last second.
        network.ok("mint blue 1000 -k @alice").await;
        network.wait(DAY_SLOTS).await;
        network.ok("mint red 1000 -k @bob").await;
        network.wait(DAY_SLOTS).await;
        network.fund(0).await;

        for color in list(&status["vault"]["colors"]) {
            let (id, earned, unclaimed) =
                (id(color), units(&color["earned"]), units(&color["unclaimed"]));
            let mut books = network.books().await;
            books.accrue(network.now().await).unwrap();
            let kept = (books.payees[&id].dues.earned(), books.colors[&id].earnings.claimed);
            assert_eq!(kept, (earned, earned - unclaimed), "{color}");
            if color["claims_held"] == true {
                network
                    .act(0, vec![client.at.set_claims_held(key("admin").pubkey(), id, false)])
                    .await;
            }
            if unclaimed > 0 {
                assert_eq!(network.claim(id).await, unclaimed, "{color}");
            }
            assert!(client.vault_color(id).await.unwrap().version < VaultColor::VERSION);
        }
    }
}

#[tokio::test]
async fn a_ledgers_old_bytes_are_never_read_as_a_meter() {
    let mut seen_shared = BTreeSet::new();
    for recording in Recording::all_with("accounts") {
        let network = Network::restore(&recording).await;
        for chain in 0..network.chains.len() {
            for (&color, old) in network.state(chain).await.colors.iter().skip(1) {
                let (client, old) = (network.client(chain), old.ledger);
                let moment = network.state(chain).await.moment();
                let movable = (old.remintable(moment), old.slashable(moment));
                assert_eq!(movable, (old.delta.surplus(), old.delta.deficit()));

                network.act(chain, client.report(stranger(), &[color]).await.unwrap()).await;
                let state = network.state(chain).await;
                let new = state.colors[&color].ledger;
                let since_1970 =
                    u128::from(old.circulation) * u128::from(moment.now.unsigned_abs());
                assert_eq!(
                    (new.meter.opening, new.meter.reported.get()),
                    (old.circulation, since_1970)
                );
                assert_eq!((new.delta, new.circulation), (old.delta, old.circulation));
                assert_eq!((new.fresh, new.reserved), (Delta::ZERO, Default::default()));
                if old.meter != Meter::default() {
                    seen_shared.insert(state.deployment.shared_ledger.is_set());
                }
            }
        }
    }
    assert_eq!(Vec::from_iter(seen_shared), [false, true], "a kind of ledger had no old marks");
}

/// Tokens that change color after their chain's upgrade count from that change, even if the vault
/// starts later.
#[tokio::test]
async fn tokens_earn_by_the_meter_from_the_vaults_start() {
    const RECOLORED: u64 = 200 * TOKEN;
    for recording in Recording::all_with("accounts") {
        for (first, days) in
            [(FirstTouch::Chain, 2), (FirstTouch::Vault, 2), (FirstTouch::Vault, 45)]
        {
            let network = Network::restore(&recording).await;
            let circulation = network.circulation().await;
            let recolor = async || {
                let time = network.now().await;
                network.ok("transfer @bob 200 -k @alice").await;
                time
            };
            let mut recolored_at = 0;
            if let FirstTouch::Chain = first {
                recolored_at = recolor().await;
                network.wait(DAY_SLOTS / 2).await;
            }
            let (started_at, before) = (network.now().await, network.books().await);
            network.act(0, vec![network.client(0).at.settle(ColorId(4))]).await;
            network.wait(DAY_SLOTS / 2).await;
            if let FirstTouch::Vault = first {
                recolored_at = recolor().await;
            }
            network.ok("convert -k @stranger").await;
            network.wait(days * DAY_SLOTS).await;
            network.report_everywhere().await;

            let (after, now) = (network.books().await, network.now().await);
            assert_eq!(after.payouts.started_at, started_at);
            let total = |time| set_aside(&before, time).into_values().sum::<u64>();
            let streamed = total(now) - total(started_at);
            let recolored = part(RECOLORED, now.abs_diff(recolored_at), now.abs_diff(started_at));
            for (color, kept) in set_aside(&before, started_at) {
                let mean = match color {
                    BLUE => circulation[&color] - recolored,
                    RED => circulation[&color] + recolored,
                    _ => circulation[&color],
                };
                let due = kept + part(streamed, mean, supply(&before));
                let earned = after.payees[&color].dues.earned();
                assert!(
                    earned.abs_diff(due) <= SECONDS_OF_YIELD,
                    "{first:?}, {days}: {color} has {earned}, not {due}"
                );
            }
        }
    }
}

#[tokio::test]
async fn the_issuer_gets_a_share_of_a_new_funding_and_none_of_what_was_streaming() {
    const FUNDING: u64 = 700 * TOKEN;
    let mut shared = 0;
    for recording in Recording::all_with("accounts") {
        let network = Network::restore(&recording).await;
        let (circulation, before, start) =
            (network.circulation().await, network.books().await, network.now().await);
        let issuer_owed = async || network.client(0).vault().await.unwrap().issuer_owed;
        let (owed, kept) = (issuer_owed().await, set_aside(&before, start));
        let streaming = before.ledger.stream.funded - kept.values().sum::<u64>();
        network.fund(FUNDING).await;
        assert_eq!(issuer_owed().await, owed);
        network.ok("convert -k @stranger").await;
        network.let_streams_end().await;
        // The second round collects from what the first moved to the arrears.
        network.report_everywhere().await;
        network.wait(5).await;
        network.report_everywhere().await;

        let share = part(FUNDING, before.default_share_bps.into(), 10_000);
        let its = |amount, color| part(amount, circulation[&color], supply(&before));
        let mut collected = 0;
        for (color, payee) in network.books().await.payees {
            let due = kept[&color] + its(streaming + FUNDING - share, color);
            let (earned, taken) = (payee.dues.earned(), payee.dues.collected);
            assert!(earned.abs_diff(due) <= 10, "{color} has {earned}, not {due}");
            assert!(taken.abs_diff(its(share, color)) <= 10, "{color} gave {taken}");
            collected += taken;
        }
        assert_eq!(issuer_owed().await, owed + collected);
        shared += collected;
    }
    assert!(shared > 0, "no recording has an issuer's share");
}

fn part(amount: u64, numerator: u64, denominator: u64) -> u64 {
    (u128::from(amount) * u128::from(numerator) / u128::from(denominator)).try_into().unwrap()
}

fn supply(books: &VaultBooks) -> u64 {
    books.ledger.supply().unwrap().surplus()
}

fn set_aside(books: &VaultBooks, time: i64) -> BTreeMap<ColorId, u64> {
    books.colors.iter().map(|(&id, it)| (id, books.ledger.set_aside(it, time).unwrap())).collect()
}

impl Network {
    /// Over all chains.
    async fn circulation(&self) -> BTreeMap<ColorId, u64> {
        let mut totals = BTreeMap::new();
        for chain in 0..self.chains.len() {
            for (color, it) in self.state(chain).await.colors {
                *totals.entry(color).or_default() += it.ledger.circulation;
            }
        }
        totals
    }
}
