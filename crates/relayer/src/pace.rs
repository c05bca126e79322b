//! The rhythm of an endless loop: a steady interval, and a backoff after a failure.

use std::future::Future;
use std::time::Duration;

use colortrace_client::rpc::Backoff;
use tokio::time::{sleep_until, Instant};

use crate::Result;

pub struct Pace {
    task: String,
    interval: Duration,
    backoff: Backoff,
    next: Instant,
}

impl Pace {
    pub fn new(task: String, interval: Duration, backoff: Backoff) -> Self {
        Self { task, interval, backoff, next: Instant::now() }
    }

    /// Makes the next step wait this long from now, in place of the interval.
    pub fn pause(&mut self, time: Duration) {
        self.next = Instant::now() + time;
    }

    /// Runs `work` and logs its failure, once the last step's interval or backoff is over.
    pub async fn step<T>(&mut self, work: impl Future<Output = Result<T>>) -> Option<T> {
        let start = self.next.max(self.backoff.ready_at());
        if start > Instant::now() {
            sleep_until(start).await;
        }
        self.next = Instant::now() + self.interval;
        let result = work.await;
        match &result {
            Ok(_) => self.backoff.succeed(),
            Err(error) => {
                tracing::warn!(task = self.task, %error, "failed; will try again");
                self.backoff.fail();
            }
        }
        result.ok()
    }
}
