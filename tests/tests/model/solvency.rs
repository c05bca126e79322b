//! Nobody is paid yield that is not there, whatever reports say, and only time moves a meter.

use colortrace_core::{Delta, Wide};

use crate::driver::to;
use crate::plain::{CHAINS, COLORS};
use crate::reader::{Meters, Reader};
use crate::step::Step;

pub struct Solvency {
    meters: [Meters; CHAINS],
}

fn whole(amount: Wide) -> i128 {
    to(amount.get() >> 64)
}

impl Solvency {
    pub fn new(reader: &Reader) -> Self {
        Self { meters: reader.meters() }
    }

    pub fn check(&mut self, reader: &Reader, step: &Step, place: &str) {
        self.check_meters(reader, step, place);
        let (vault, colors) = reader.accrued();
        let (payouts, stream) = (vault.payouts, vault.ledger.stream);
        let [mut moved, mut claimed, mut collected, mut held] = [0; 4];
        for color in &colors {
            let (dues, earnings) = (color.dues, color.attribution.earnings);
            let (paid, taken) = (i128::from(earnings.claimed), i128::from(dues.collected));
            let cover = whole(earnings.earned) + dues.moved.get() - taken;
            assert!(paid <= cover.min(whole(dues.shown)), "{place}: {color:?} is overpaid");
            assert!(taken <= whole(dues.share), "{place}: the issuer is overpaid of {color:?}");
            moved += dues.moved.get();
            claimed += paid;
            collected += taken;
            held += cover - paid;
        }
        let [arrears, restreamed] = [payouts.arrears, payouts.restreamed].map(i128::from);
        assert_eq!(moved + arrears + restreamed, 0, "{place}: {payouts:?}");
        let sums = [vault.yield_claimed, payouts.collected].map(i128::from);
        assert_eq!([claimed, collected], sums, "{place}");
        let streamed = whole(payouts.latest.streamed);
        assert!(claimed + collected <= streamed - restreamed, "{place}: {payouts:?}");

        let (books, Delta(supply)) = (reader.books(), vault.ledger.supply().unwrap());
        let unstreamed = i128::from(stream.funded) - streamed;
        let owed = supply + unstreamed + held + arrears + i128::from(vault.issuer_owed);
        let spare = i128::from(books.backing() + books.shortfall) - owed;
        // Each color's cover leaves out a fraction of a unit.
        assert!((0..to(COLORS)).contains(&spare), "{place}: the collateral is off by {spare}");
    }

    /// So a round trip within a slot counts for nothing, whatever steps it is made of.
    fn check_meters(&mut self, reader: &Reader, step: &Step, place: &str) {
        let before = std::mem::replace(&mut self.meters, reader.meters());
        for (was, is) in before.iter().zip(&self.meters) {
            match step {
                Step::NextSlot | Step::NextSecond => {}
                Step::Remint { .. } | Step::Sync { .. } => assert_eq!(was, is, "{place}"),
                _ => assert_eq!(was.readings, is.readings, "{place}"),
            }
        }
    }
}
