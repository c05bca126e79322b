//! The list of commands in `--help`, grouped by who uses them.

use clap::builder::Styles;
use clap::Subcommand;

use crate::Command;

/// Each heading, and the commands under it. A command that is missing here is not listed.
pub const GROUPS: &[(&str, &[&str])] = &[
    ("For trying it out", &["demo", "play", "localnet", "faucet"]),
    ("For holders", &["balance", "mint", "redeem", "transfer", "send", "wallet", "confirm"]),
    ("For merchants", &["verify-payment"]),
    ("For minters", &["claim", "statement", "color", "remint", "sync", "settle"]),
    (
        "For the issuer",
        &[
            "init",
            "apply",
            "network",
            "accept-role",
            "fund",
            "sweep",
            "stream-arrears",
            "exchange",
            "price",
            "write-down",
            "claim-issuer",
            "collect-fees",
        ],
    ),
    (
        "For the pauser, compliance and the admin",
        &["pause", "resume", "freeze", "thaw", "frozen", "seize"],
    ),
    ("For those who run services", &["attester", "relayer", "keeper", "indexer", "pay-server"]),
    (
        "For anyone",
        &[
            "status",
            "audit",
            "doctor",
            "packets",
            "report-meters",
            "revalue",
            "convert",
            "submit",
            "completions",
            "help",
        ],
    ),
];

/// Clap puts all subcommands under one heading, so the list is written into its template.
pub(crate) fn template() -> String {
    let help = clap::Command::new("help").about("Print a command's arguments");
    let all = Command::augment_subcommands(clap::Command::default()).subcommand(help);
    let width = all.get_subcommands().map(|it| it.get_name().len()).max().unwrap_or(0);
    let styles = Styles::default();
    let (header, literal) = (styles.get_header(), styles.get_literal());
    let mut text = String::from("{about}\n\n{usage-heading} {usage}\n");
    for (heading, names) in GROUPS {
        text += &format!("\n{header}{heading}:{header:#}\n");
        for command in names.iter().filter_map(|name| all.find_subcommand(name)) {
            let (name, about) = (command.get_name(), command.get_about().cloned());
            text +=
                &format!("  {literal}{name:width$}{literal:#}  {}\n", about.unwrap_or_default());
        }
    }
    text + &format!("\n{header}Options:{header:#}\n{{options}}")
}
