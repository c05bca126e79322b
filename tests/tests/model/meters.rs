//! The model's meters, which add up the circulation at the end of every slot.

#[derive(Clone, Copy, Default)]
pub struct Meter {
    pub circulation: i64,
    closed: i64,
    /// The first touch opens one.
    span: Option<Span>,
    reported: i64,
    /// Seconds since the history began: now, and when a span last opened at zero.
    age: i64,
    pub empty_for: i64,
}

#[derive(Clone, Copy, Default)]
struct Span {
    slots: i64,
    seconds: i64,
    token_slots: i64,
}

impl Meter {
    /// The clock moves by `seconds` between this slot and the next.
    pub fn end_slot(&mut self, seconds: i64) {
        self.age += seconds;
        if let Some(span) = &mut self.span {
            span.slots += 1;
            span.seconds += seconds;
            span.token_slots += self.circulation;
        }
    }

    /// Closes a span that is old enough, even for a `change` of zero.
    pub fn touch(&mut self, change: i64, span_seconds: i64) {
        if self.span.is_none_or(|span| span.seconds >= span_seconds) {
            (self.closed, self.span) = (self.total(), Some(Span::default()));
            if self.closed == 0 {
                self.empty_for = self.age;
            }
        }
        self.circulation += change;
    }

    /// What a report would say.
    pub fn reading(&self) -> i64 {
        self.total().max(self.reported)
    }

    pub fn report(&mut self, span_seconds: i64) -> i64 {
        self.touch(0, span_seconds);
        self.reported = self.reading();
        self.reported
    }

    fn total(&self) -> i64 {
        let Span { slots, seconds, token_slots } = self.span.unwrap_or_default();
        self.closed + token_slots / slots.max(1) * seconds
    }
}
