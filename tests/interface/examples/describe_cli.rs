//! Prints what the command line accepts, as JSON, for `scripts/interface` to record or compare.

use clap::{Arg, ArgAction, Command, CommandFactory};
use serde_json::{json, Value};

/// Clap cannot list what a range or a custom parser accepts, so each parser is tried on these.
/// Records name them: add more, and remove none.
const SAMPLES: [&str; 14] = [
    "0",
    "1",
    "8",
    "100",
    "10000",
    "65535",
    "4294967296",
    "1.5",
    "all",
    "blue",
    "127.0.0.1:80",
    "https://example.com",
    "east=https://example.com",
    "11111111111111111111111111111111",
];

fn main() {
    let mut cli = colortrace::Cli::command();
    cli.build();
    println!("{}", describe_command(&cli));
}

fn describe_command(command: &Command) -> Value {
    let names: Vec<_> = [command.get_name()].into_iter().chain(command.get_all_aliases()).collect();
    let required_groups = command.get_groups().filter(|group| group.is_required_set());
    let one_of = required_groups.map(|group| {
        let members = command.get_arguments();
        let members = members.filter(|arg| group.get_args().any(|id| id == arg.get_id()));
        members.flat_map(spellings).collect::<Vec<_>>()
    });
    let arguments = command.get_arguments().map(|arg| describe_argument(command, arg));
    // Clap's own `help` repeats the whole tree.
    let commands = command.get_subcommands().filter(|_| command.get_name() != "help");
    json!({
        "names": names,
        "needsCommand": command.is_subcommand_required_set(),
        "needsOneOf": one_of.collect::<Vec<_>>(),
        "arguments": arguments.collect::<Vec<_>>(),
        "commands": commands.map(describe_command).collect::<Vec<_>>(),
    })
}

fn describe_argument(command: &Command, arg: &Arg) -> Value {
    let takes = arg.get_num_args().unwrap_or_default();
    let defaults = arg.get_default_values().iter().map(|value| value.to_string_lossy());
    let conflicts = command.get_arg_conflicts_with(arg).into_iter().flat_map(spellings);
    json!({
        "names": spellings(arg),
        "position": arg.get_index(),
        "required": arg.is_required_set(),
        "takes": takes.takes_values().then(|| takes.to_string()),
        "repeats": matches!(arg.get_action(), ArgAction::Append | ArgAction::Count),
        "negative": arg.is_allow_negative_numbers_set() || arg.is_allow_hyphen_values_set(),
        "delimiter": arg.get_value_delimiter(),
        "env": arg.get_env().map(|name| name.to_string_lossy()),
        "defaults": takes.takes_values().then(|| defaults.collect::<Vec<_>>()),
        "only": takes.takes_values().then(|| accepted_values(arg)),
        "conflicts": conflicts.collect::<Vec<_>>(),
    })
}

fn spellings(arg: &Arg) -> Vec<String> {
    if arg.is_positional() {
        let shown = arg.get_value_names().and_then(<[_]>::first);
        return vec![format!("<{}>", shown.map_or(arg.get_id().as_str(), |name| name.as_str()))];
    }
    let longs = arg.get_long().into_iter().chain(arg.get_all_aliases().unwrap_or_default());
    let shorts = arg.get_short().into_iter().chain(arg.get_all_short_aliases().unwrap_or_default());
    longs.map(|long| format!("--{long}")).chain(shorts.map(|short| format!("-{short}"))).collect()
}

/// `None` if the parser refuses no sample.
fn accepted_values(arg: &Arg) -> Option<Vec<String>> {
    let listed = arg.get_possible_values();
    if !listed.is_empty() {
        let names = listed.iter().flat_map(|value| value.get_name_and_aliases());
        return Some(names.map(String::from).collect());
    }
    let alone = Arg::new("value").value_parser(arg.get_value_parser().clone());
    let mut probe = Command::new("probe").no_binary_name(true).arg(alone);
    let accepted =
        SAMPLES.into_iter().filter(|sample| probe.try_get_matches_from_mut([sample]).is_ok());
    let accepted: Vec<_> = accepted.map(String::from).collect();
    (accepted.len() < SAMPLES.len()).then_some(accepted)
}
