//! Telling a user why a command is taking long.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use colortrace_client::rpc::{locked, WAITING};
use serde::Serialize;
use tracing::field::Field;
use tracing::{Event, Subscriber};
use tracing_subscriber::filter::filter_fn;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::terminal;

/// Calls that wait together say the same thing.
const REPEAT_AFTER: Duration = Duration::from_secs(1);

struct Waits {
    json: bool,
    last: Mutex<Option<(String, Instant)>>,
}

#[derive(Serialize)]
struct Notice<'a> {
    waiting: &'a str,
}

/// Prints the client's waits to standard error, unless the process logs already.
pub fn show_waits(json: bool) {
    let waits = Waits { json, last: Mutex::default() };
    let waits = waits.with_filter(filter_fn(|event| event.target() == WAITING));
    let _ = tracing::subscriber::set_global_default(tracing_subscriber::registry().with(waits));
}

impl<S: Subscriber> Layer<S> for Waits {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut text = String::new();
        event.record(&mut |_: &Field, value: &dyn std::fmt::Debug| text = format!("{value:?}"));
        let mut last = locked(&self.last);
        if last.as_ref().is_some_and(|(said, at)| *said == text && at.elapsed() < REPEAT_AFTER) {
            return;
        }
        if self.json {
            terminal::note_json(&Notice { waiting: &text });
        } else {
            terminal::note(format_args!("note: {}", terminal::safe(&text)));
        }
        *last = Some((text, Instant::now()));
    }
}
