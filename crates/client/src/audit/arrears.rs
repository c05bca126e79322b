//! What must hold of the yield in the vault. Only a report that lands changes it, and then whole.

use colortrace_core::payouts::Meters;
use colortrace_core::Stream;

use super::report::{Findings, Invariant::Arrears};
use super::total;
use crate::VaultState;

const FRACTION_BITS: u32 = 64;

pub(super) fn check(state: &VaultState, now: i64, findings: &mut Findings) {
    let Ok(books) = state.books().projected(&Meters::default(), now, |_| false) else {
        return findings.equal(Arrears, 1, 0, "the yield cannot be worked out");
    };
    let (payouts, dues) = (&books.payouts, || books.payees.values().map(|payee| payee.dues));
    let pooled = [payouts.arrears, payouts.restreamed].map(i128::from);
    let moved = total(dues().map(|dues| dues.moved.get()).chain(pooled));
    findings.equal(
        Arrears,
        moved,
        0,
        "the arrears are not what the colors gave, less what they drew",
    );
    let collected = total(dues().map(|dues| dues.collected));
    let detail = "the issuer's shares of the colors are not the vault's total";
    findings.equal(Arrears, collected, payouts.collected.into(), detail);

    for (dues, (color, attribution)) in dues().zip(&books.colors) {
        let claimed = attribution.earnings.claimed.into();
        let detail = format_args!("color {color} has claimed more than its cover");
        findings.at_most(Arrears, claimed, dues.cover(attribution).into(), detail);
        let detail = format_args!("color {color} has claimed more than its meters have shown");
        findings.at_most(Arrears, claimed, dues.earned().into(), detail);
    }
    let claims = books.colors.values().map(|color| color.earnings.claimed);
    let paid = total(claims.chain([payouts.collected, payouts.restreamed]));
    findings.at_most(
        Arrears,
        paid,
        streamed(&books.ledger.stream),
        "more was paid than has streamed",
    );
}

/// Since the first funding, under any release.
fn streamed(stream: &Stream) -> i128 {
    let left = stream.fundings.iter().map(|funding| {
        let by_rate = funding.per_second.get().saturating_mul(funding.seconds_left.into());
        by_rate.saturating_add(funding.remainder.into())
    });
    total([left.fold(u128::from(stream.funded) << FRACTION_BITS, u128::saturating_sub)
        >> FRACTION_BITS])
}
