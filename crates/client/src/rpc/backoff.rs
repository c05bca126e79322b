//! When to try again after a failure.

use std::time::Duration;

use backon::{BackoffBuilder, ExponentialBackoff, ExponentialBuilder};
use tokio::time::Instant;

/// A delay that doubles with each failure, with jitter so that two services do not retry in step.
#[derive(Debug)]
pub struct Backoff {
    policy: ExponentialBuilder,
    delays: ExponentialBackoff,
    ready_at: Instant,
}

impl Backoff {
    /// Jitter can double a delay, `longest` included.
    pub fn new(shortest: Duration, longest: Duration) -> Self {
        let policy = ExponentialBuilder::new()
            .with_min_delay(shortest)
            .with_max_delay(longest)
            .with_jitter()
            .without_max_times();
        Self { policy, delays: policy.build(), ready_at: Instant::now() }
    }

    /// When the present delay ends. It is in the past if there is none.
    pub fn ready_at(&self) -> Instant {
        self.ready_at
    }

    /// Whether the delay is over, so that the next try may start.
    pub fn is_ready(&self) -> bool {
        self.ready_at <= Instant::now()
    }

    /// Failures during a delay do not lengthen it, so concurrent calls count as one.
    pub fn fail(&mut self) {
        if self.is_ready() {
            self.ready_at = Instant::now() + self.delays.next().unwrap_or_default();
        }
    }

    /// Ends any delay, and makes the next one the shortest again.
    pub fn succeed(&mut self) {
        self.delays = self.policy.build();
        self.ready_at = Instant::now();
    }
}
