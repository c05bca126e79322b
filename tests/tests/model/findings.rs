//! The audit names every packet that a lying quorum has harmed, and no other.

use std::ops::RangeInclusive;

use colortrace_client::audit::{Invariant, Report};

use crate::cases::{Case, Cases};
use crate::driver::{chain_id, Driver};
use crate::lanes::lanes;
use crate::plain::{Model, Stage};

/// In one finding.
const MOST_NAMED: usize = 20;

/// The numbers of one lane's harmed packets.
#[derive(Default, PartialEq)]
struct Harm {
    /// A false packet has the number, and the ring shows the true one.
    blocked: Vec<u64>,
    /// The same, once the true one's place has been used again.
    forgotten: Vec<u64>,
    /// Nothing has the number, and the true one has left the outbox.
    erased: Vec<u64>,
    /// The ring has forgotten one of those, without which no commitment can be worked out.
    has_gap: bool,
}

#[derive(Default)]
pub struct Findings(Vec<Harm>);

impl Harm {
    fn of(model: &Model, from: usize, to: usize) -> Self {
        let mut harm = Self::default();
        for (_, packet) in model.lane(from, to) {
            match packet.stage {
                Stage::Blocked(_) if model.shows(packet) => harm.blocked.push(packet.number),
                Stage::Blocked(_) => harm.forgotten.push(packet.number),
                _ if packet.is_erased() => {
                    harm.erased.push(packet.number);
                    harm.has_gap |= !model.shows(packet);
                }
                _ => {}
            }
        }
        harm
    }
}

impl Findings {
    /// Audits whenever the findings should have changed, and otherwise if it `is_due`.
    pub fn check(
        &mut self,
        driver: &Driver,
        model: &Model,
        is_due: bool,
        cases: &mut Cases,
        place: &str,
    ) {
        let harms = Vec::from_iter(lanes().map(|(from, to)| Harm::of(model, from, to)));
        if std::mem::replace(&mut self.0, harms) == self.0 && !is_due {
            return;
        }
        let report = driver.net.report();
        for ((from, to), harm) in lanes().zip(&self.0) {
            let found = details(&report, from, to);
            let place = format!("{place}: from {from} to {to}, {found:?}");
            let finding = |words| found.iter().copied().find(|it| it.contains(words));
            for (words, numbers) in [("cannot land", &harm.blocked), ("was erased", &harm.erased)] {
                let expected = &numbers[..numbers.len().min(MOST_NAMED)];
                assert_eq!(finding(words).map_or(Vec::new(), named), expected, "{place}");
            }
            let range = finding("among packets").map(suspected);
            let is_within = |number| range.as_ref().is_some_and(|it| it.contains(number));
            assert!(harm.forgotten.iter().all(is_within), "{place}: {:?}", harm.forgotten);
            let differs = !harm.forgotten.is_empty() && !harm.has_gap;
            assert_eq!(finding("landed otherwise").is_some(), differs, "{place}");
            assert!(found.is_empty() || *harm != Harm::default(), "{place}");

            let is_copied = |&number: &u64| {
                let mut lane = model.lane(from, to).filter(|(_, it)| it.number == number);
                lane.any(|(index, it)| matches!(it.stage, Stage::Blocked(by) if is_copy(driver, by, index)))
            };
            cases.note(Case::CopyNamedByNumber, harm.blocked.iter().any(is_copied));
            cases.note(
                Case::CopyFoundByCommitments,
                differs && harm.forgotten.iter().any(is_copied),
            );
        }
    }
}

/// Whether a false packet carries what the true one does, so that every total agrees.
fn is_copy(driver: &Driver, false_one: usize, true_one: usize) -> bool {
    let [false_one, true_one] = [false_one, true_one].map(|it| &driver.packets[it].body);
    true_one.tokens() > 0
        && (false_one.tokens(), false_one.attribution())
            == (true_one.tokens(), true_one.attribution())
}

fn details(report: &Report, from: usize, to: usize) -> Vec<&str> {
    let source = format!(" from chain {}", chain_id(from));
    let found = report.violations.iter().filter(|it| {
        it.invariant == Invariant::Finality
            && it.chain == chain_id(to)
            && it.detail.contains(&source)
    });
    found.map(|it| it.detail.as_str()).collect()
}

/// From "packet 3 (5 tokens), 7 from chain 1 …".
fn named(detail: &str) -> Vec<u64> {
    let items = detail.strip_prefix("packet ").unwrap().split(" from chain").next().unwrap();
    items.split(", ").map_while(|item| item.split(' ').next()?.parse().ok()).collect()
}

/// From "… among packets 3 to 7 …".
fn suspected(detail: &str) -> RangeInclusive<u64> {
    let words = Vec::from_iter(detail.split_once("among packets ").unwrap().1.split(' '));
    words[0].parse().unwrap()..=words[2].parse().unwrap()
}
