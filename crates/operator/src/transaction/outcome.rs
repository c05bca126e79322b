//! What came of a transaction.

use anyhow::Result;
use colortrace_config::Exit;
use serde_json::Value;

use super::{describe_unsigned, Effects};
use crate::output::{items, text};
use crate::Context;

pub struct Outcome(pub Value);

impl Outcome {
    pub(crate) fn print(&self, context: &Context) -> Result<Exit> {
        context.print(&self.0, Self::describe)?;
        Ok(Exit::Success)
    }

    pub fn describe(report: &Value) -> Vec<String> {
        let [action, chain] = ["action", "chain"].map(|key| text(&report[key]));
        let heading = match report["status"].as_str() {
            Some("confirmed") => "Done",
            Some("simulated") => "Not sent. It would succeed",
            Some("unsigned") => "Not sent. It is to be signed",
            _ => "Failed",
        };
        let mut lines = vec![format!("{heading} on chain {chain}: {action}")];
        lines.extend(items(&report["effects"]).iter().map(Effects::describe));
        for (key, label) in [
            ("signature", "Signature"),
            ("compute_units", "Compute units"),
            ("warning", "Warning"),
            ("error", "Error"),
        ] {
            lines.extend(report.get(key).map(|value| format!("{label}: {}", text(value))));
        }
        if let Some(packet) = report.get("packet") {
            let [source, destination, number, state] =
                ["source", "destination", "number", "state"].map(|key| text(&packet[key]));
            lines.push(format!("Packet: {source} {destination} {number} ({state})"));
        }
        lines.extend(report.get("unsigned").into_iter().flat_map(describe_unsigned));
        lines
    }
}
