//! A plan, and how far it has come.

use colortrace_client::setup::{Plan, Step};
use colortrace_client::Signature;
use colortrace_config::Config;
use serde_json::{json, Value};

use crate::output::{items, text};
use crate::transaction::describe_unsigned;

pub struct Report {
    steps: Vec<Value>,
    notes: Vec<Value>,
}

impl Report {
    pub fn new(config: &Config, plan: &Plan) -> Self {
        let step = |Step { chain, change, .. }: &Step| {
            json!({
                "chain": config.chain_name(*chain),
                "kind": change.kind(),
                "action": change.to_string(),
                "details": change.details(),
                "status": "planned",
            })
        };
        let notes = plan.notes.iter();
        let notes =
            notes.map(|(chain, note)| json!({ "chain": config.chain_name(*chain), "note": note }));
        Self { steps: plan.steps.iter().map(step).collect(), notes: notes.collect() }
    }

    pub fn confirm(&mut self, index: usize, signature: Signature) {
        self.update(index, "confirmed", "signature", signature.to_string().into());
    }

    pub fn export(&mut self, index: usize, transaction: Value) {
        self.update(index, "unsigned", "unsigned", transaction);
    }

    pub fn json(&self) -> Value {
        json!({ "steps": self.steps, "notes": self.notes })
    }

    fn update(&mut self, index: usize, status: &str, key: &str, value: Value) {
        if let Some(step) = self.steps.get_mut(index) {
            (step["status"], step[key]) = (status.into(), value);
        }
    }
}

pub fn describe(report: &Value) -> Vec<String> {
    let (steps, mut lines) = (items(&report["steps"]), Vec::new());
    for (step, number) in steps.iter().zip(1..) {
        lines.push(format!("{number:>3}. {}: {}", text(&step["chain"]), text(&step["action"])));
        let details = items(&step["details"]).iter().map(text);
        let exported = step.get("unsigned").into_iter().flat_map(describe_unsigned);
        lines.extend(details.chain(exported).map(|line| format!("       {line}")));
    }
    for note in items(&report["notes"]) {
        lines.push(format!("Note on {}: {}", text(&note["chain"]), text(&note["note"])));
    }
    let exported = steps.iter().filter(|step| step["status"] == "unsigned").count();
    lines.push(match (steps.len(), exported) {
        (0, _) => "Nothing to change.".into(),
        (count, 0) => format!("The plan has {count} transaction(s)."),
        (_, count) => format!(
            "Have the multisig execute these {count} transaction(s) in order. Then run `apply` \
             again, which checks them and announces new colors with the keeper's key."
        ),
    });
    lines
}
