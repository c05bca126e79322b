//! One network and its model, which take each step together.

use std::collections::BTreeMap;

use colortrace_client::token::state::Layout;

use crate::driver::Driver;
use crate::manner::Manner;
use crate::payouts::Sheet;
use crate::plain::{Model, CHAINS};
use crate::reader::Reader;
use crate::rounding::Rounding;
use crate::step::Step;

/// How often each kind of step was accepted, and refused.
pub type Outcomes = BTreeMap<String, [u64; 2]>;

pub struct History {
    pub model: Model,
    pub driver: Driver,
    pub reader: Reader,
}

/// What came of a step.
pub struct Taken {
    pub result: Result<(), String>,
    is_allowed: bool,
    lacked_accounts: bool,
    sheet: Sheet,
}

impl History {
    pub fn new(layouts: [Layout; CHAINS]) -> Self {
        let driver = Driver::new(layouts);
        let model = Model::new(layouts, driver.net.bank.clock().unix_timestamp);
        Self { model, reader: Reader::new(&driver), driver }
    }

    pub fn take(&mut self, step: &Step, manner: Manner) -> Taken {
        let (result, lacked_accounts) = self.driver.run(step, manner);
        let sheet = self.reader.sheet();
        let mut ways = self.ways(step);
        let is_taken = |way: &Option<Model>| match way {
            Some(next) => result.is_ok() && next.payouts.sheet == sheet,
            None => result.is_err(),
        };
        let first = ways.next().unwrap();
        let next = if is_taken(&first) { first } else { ways.find(is_taken).unwrap_or(first) };
        drop(ways);
        let is_allowed = next.is_some();
        if let (Some(next), Ok(())) = (next, &result) {
            self.model = next;
        }
        Taken { result, is_allowed, lacked_accounts, sheet }
    }

    /// The model after a step, in each way that its figures may be rounded. None is a refusal.
    fn ways<'a>(&'a self, step: &'a Step) -> impl Iterator<Item = Option<Model>> + 'a {
        let mut doubts = 0;
        (0..).map_while(move |way| {
            (way < 1 << doubts).then(|| {
                let mut next = self.model.clone();
                next.payouts.rounding = Rounding { way, doubts: 0 };
                let applied = next.apply(step);
                doubts = doubts.max(std::mem::take(&mut next.payouts.rounding).doubts);
                applied.and(Some(next))
            })
        })
    }

    pub fn compare(
        &self,
        Taken { result, is_allowed, lacked_accounts, sheet }: &Taken,
        place: &str,
    ) {
        let Self { model, driver, reader } = self;
        // A call that lacks an account may be refused. If it is not, it must do all that it should.
        let may_refuse = !is_allowed || *lacked_accounts;
        assert!(if result.is_ok() { *is_allowed } else { may_refuse }, "{place}: {result:?}");
        assert_eq!(model.packets.len(), driver.packets.len(), "{place}");
        assert_eq!(reader.view(), model.view(), "{place}");
        assert_eq!(reader.routes(), model.routes(), "{place}");
        assert_eq!(driver.memos, model.memos, "{place}");
        assert_eq!(*sheet, model.payouts.sheet, "{place}");
        assert_eq!(reader.books(), model.books, "{place}");
        assert_eq!(reader.administration(), model.administration, "{place}");
    }
}
