//! A plan, and how far it has come.

use colortrace_client::setup::{Plan, Step};
use colortrace_config::Config;
use serde::Serialize;

use crate::output::{Report, Text};
use crate::transaction::Unsigned;

#[derive(Serialize)]
pub struct Progress {
    steps: Vec<ListedStep>,
    notes: Vec<Note>,
}

#[derive(Serialize)]
struct ListedStep {
    chain: String,
    kind: &'static str,
    action: String,
    details: Vec<String>,
    #[serde(flatten)]
    status: Status,
}

#[derive(Serialize)]
#[serde(tag = "status", rename_all = "lowercase")]
pub enum Status {
    Planned,
    Confirmed { signature: String },
    Unsigned { unsigned: Unsigned },
}

#[derive(Serialize)]
struct Note {
    chain: String,
    note: String,
}

impl Progress {
    pub fn new(config: &Config, plan: &Plan) -> Self {
        let step = |Step { chain, change, .. }: &Step| ListedStep {
            chain: config.chain_name(*chain),
            kind: change.kind(),
            action: change.to_string(),
            details: change.details(),
            status: Status::Planned,
        };
        let notes = plan.notes.iter();
        let notes = notes
            .map(|(chain, note)| Note { chain: config.chain_name(*chain), note: note.clone() });
        Self { steps: plan.steps.iter().map(step).collect(), notes: notes.collect() }
    }

    pub fn set(&mut self, index: usize, status: Status) {
        if let Some(step) = self.steps.get_mut(index) {
            step.status = status;
        }
    }
}

impl ListedStep {
    fn unsigned(&self) -> Option<&Unsigned> {
        match &self.status {
            Status::Unsigned { unsigned } => Some(unsigned),
            _ => None,
        }
    }
}

impl Report for Progress {
    fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (step, number) in self.steps.iter().zip(1..) {
            lines.push(format!("{number:>3}. {}: {}", step.chain.text(), step.action.text()));
            let details = step.details.iter().map(Text::text);
            let exported = step.unsigned().into_iter().flat_map(Unsigned::lines);
            lines.extend(details.chain(exported).map(|line| format!("       {line}")));
        }
        for Note { chain, note } in &self.notes {
            lines.push(format!("Note on {chain}: {note}").text());
        }
        let exported = self.steps.iter().filter_map(ListedStep::unsigned).count();
        lines.push(match (self.steps.len(), exported) {
            (0, _) => "Nothing to change.".into(),
            (count, 0) => format!("The plan has {count} transaction(s)."),
            (_, count) => format!(
                "Have the multisig execute these {count} transaction(s) in order. Then run `apply` \
                 again, which checks them and announces new colors with the keeper's key."
            ),
        });
        lines
    }
}
