//! Showing the keeper's plan, and what came of it.

use anyhow::Result;
use colortrace_client::amount::tokens;
use colortrace_client::rpc::Landed;
use colortrace_core::planner::Action;
use colortrace_core::ChainId;
use colortrace_host::terminal;
use colortrace_network::{Colors, Config};
use serde::Serialize;

use crate::Agenda;

const LEFT_TO_ROLE: &str = "left_to_role";

type Outcome = (Action, crate::Result<Landed>);

pub struct Names<'a> {
    config: &'a Config,
    pub colors: Colors,
}

/// Amounts are decimal strings, in tokens.
#[derive(Serialize)]
pub struct Report {
    actions: Vec<Row>,
    waiting: bool,
    at_rest: bool,
    packets_in_flight: u64,
    unreachable: Vec<String>,
    unread_history: Vec<String>,
}

#[derive(Default, Serialize)]
struct Row {
    action: &'static str,
    chain: String,
    to_chain: Option<String>,
    color: Option<String>,
    amount: Option<String>,
    max_fee: Option<String>,
    deficits: Vec<Part>,
    /// `planned`, `too_costly`, `left_to_role`, `landed` or `failed`.
    status: &'static str,
    signature: Option<String>,
    error: Option<String>,
}

#[derive(Serialize)]
struct Part {
    color: String,
    amount: String,
}

impl<'a> Names<'a> {
    pub async fn read(config: &'a Config) -> Result<Self> {
        let primary = config.connect(config.chain(None)?, |_| {})?.client;
        Ok(Self { config, colors: Colors::read(&primary).await? })
    }

    fn row(&self, agenda: &Agenda, action: &Action, status: &'static str) -> Row {
        let row = Row {
            action: action.name(),
            chain: self.config.chain_name(agenda.chain_of(action)),
            status,
            ..Row::default()
        };
        let (row, deficits) = match action {
            Action::Sync { to_chain, deficits, .. } => {
                let total: i128 = deficits.iter().map(|part| i128::from(part.amount)).sum();
                let (to_chain, amount) =
                    (Some(self.config.chain_name(*to_chain)), Some(tokens(total)));
                (Row { to_chain, amount, ..row }, deficits.as_slice())
            }
            Action::Remint { color, deficits, amount, max_fee, .. } => {
                let (color, amount) = (Some(self.colors.name(*color)), Some(tokens(*amount)));
                let max_fee = Some(tokens(*max_fee));
                (Row { color, amount, max_fee, ..row }, deficits.as_slice())
            }
            Action::Report { colors, .. } => {
                let names: Vec<_> = colors.iter().map(|&color| self.colors.name(color)).collect();
                (Row { color: Some(names.join(", ")), ..row }, &[][..])
            }
            Action::Settle { color } => {
                (Row { color: Some(self.colors.name(*color)), ..row }, &[][..])
            }
        };
        let parts = deficits
            .iter()
            .map(|part| Part { color: self.colors.name(part.color), amount: tokens(part.amount) });
        Row { deficits: parts.collect(), ..row }
    }
}

impl Report {
    pub fn new(names: &Names, agenda: &Agenda, outcomes: &[Outcome]) -> Self {
        let mut outcomes: Vec<&Outcome> = outcomes.iter().collect();
        let planned = agenda.actions.iter().map(|action| {
            let row = names.row(agenda, action, "planned");
            let tried = outcomes.iter().position(|(tried, _)| tried == action);
            match tried.map(|index| &outcomes.remove(index).1) {
                Some(Ok(landed)) => {
                    Row { status: "landed", signature: Some(landed.signature.to_string()), ..row }
                }
                Some(Err(error)) => Row { status: "failed", error: Some(error.to_string()), ..row },
                None => row,
            }
        });
        let skipped =
            agenda.too_costly.iter().map(|action| names.row(agenda, action, "too_costly"));
        let left = agenda.left_to_role.iter().map(|action| names.row(agenda, action, LEFT_TO_ROLE));
        let chain_names =
            |ids: &[ChainId]| ids.iter().map(|&id| names.config.chain_name(id)).collect();
        Self {
            actions: planned.chain(skipped).chain(left).collect(),
            waiting: agenda.waiting,
            at_rest: agenda.at_rest,
            packets_in_flight: agenda.packets_in_flight,
            unreachable: chain_names(&agenda.unreachable),
            unread_history: chain_names(&agenda.unread_history),
        }
    }

    pub fn print(&self, json: bool) -> std::io::Result<()> {
        if json {
            return terminal::print_json(self);
        }
        if !self.actions.is_empty() {
            let header = ["Chain", "Action", "Amount", "Deficits", "Max fee", "Status"];
            terminal::print(terminal::table(&header, self.actions.iter().map(Row::cells)))?;
        }
        for chain in &self.unreachable {
            terminal::print(format_args!("Chain {chain} cannot be read, and was left out."))?;
        }
        for chain in &self.unread_history {
            terminal::print(format_args!(
                "This key's recent transactions on {chain} cannot be read, so its budget starts \
                 empty. Use a node that keeps history, or leave the keeper running."
            ))?;
        }
        if self.actions.iter().any(|row| row.status == LEFT_TO_ROLE) {
            terminal::print(
                "This key lacks the keeper role, which does that work for free. It acts only once \
                 the role's reports are overdue.",
            )?;
        }
        match (self.at_rest, self.waiting, self.actions.is_empty()) {
            (true, ..) => terminal::print("The network is at rest."),
            (_, true, _) => {
                terminal::print("More can be done in the next slot, or after a delivery.")
            }
            (_, _, true) => terminal::print(
                "Nothing to do. What is left is another color's, below a minimum, or behind a \
                 pause or a closed route.",
            ),
            _ => Ok(()),
        }
    }
}

impl Row {
    fn cells(&self) -> Vec<String> {
        let object =
            self.to_chain.as_ref().map(|chain| format!("to {chain}")).or(self.color.clone());
        let parts = self.deficits.iter().map(|Part { color, amount }| format!("{color} {amount}"));
        vec![
            self.chain.clone(),
            format!("{} {}", self.action, object.unwrap_or_default()),
            self.amount.clone().unwrap_or_default(),
            parts.collect::<Vec<_>>().join(", "),
            self.max_fee.clone().unwrap_or_default(),
            self.status.replace('_', " "),
        ]
    }
}
