//! The docs against the binary's own definition.

use std::fs;
use std::path::{Path, PathBuf};

use clap::{Arg, Command, CommandFactory, Parser};
use colortrace::help::GROUPS;
use colortrace::Cli;
use colortrace_network::ConfigFile;

const MARK: &str = "<!-- From here on, written by `UPDATE_DOCS=1 cargo test --workspace --test operator docs`. -->\n";
const SHARED: &str = "Transaction options";

fn page(name: &str) -> (PathBuf, String) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs").join(name);
    let text = fs::read_to_string(&path).unwrap();
    (path, text)
}

fn blocks<'a>(text: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    text.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(language))
}

fn spelling(argument: &Arg) -> String {
    let name = argument.get_id().as_str().to_uppercase();
    let value = argument.get_value_names().map_or(name, |names| names[0].to_string());
    let short = argument.get_short().map(|short| format!("-{short}, ")).unwrap_or_default();
    match (argument.get_long(), argument.get_action().takes_values()) {
        (Some(long), true) => format!("{short}--{long} {value}"),
        (Some(long), false) => format!("{short}--{long}"),
        (None, _) if argument.is_required_set() => value,
        (None, _) => format!("[{value}]"),
    }
}

fn table<'a>(arguments: impl Iterator<Item = &'a Arg>) -> String {
    let rows: Vec<_> = arguments
        .map(|argument| {
            let mut help = argument.get_help().expect("every argument has help").to_string();
            if argument.get_action().takes_values() {
                let choices = argument.get_possible_values();
                let choices: Vec<_> = choices.iter().map(|choice| choice.get_name()).collect();
                help.extend((!choices.is_empty()).then(|| format!(": {}", choices.join(", "))));
                let defaults = argument.get_default_values().iter();
                help.extend(defaults.map(|value| format!(" [default: {}]", value.display())));
            }
            let is_required = argument.is_required_set() && !argument.is_positional();
            help.extend(is_required.then_some(" [required]"));
            format!("| `{}` | {help} |\n", spelling(argument))
        })
        .collect();
    let header = if rows.is_empty() { "" } else { "\n| Argument | Meaning |\n|---|---|\n" };
    format!("{header}{}", rows.concat())
}

fn is_shared(argument: &Arg, shared: &[&Arg]) -> bool {
    shared.iter().any(|it| it.get_id() == argument.get_id() && it.get_help() == argument.get_help())
}

fn section(command: &Command, parents: &str, shared: &[&Arg]) -> String {
    let name = format!("{parents}{}", command.get_name());
    let usage: String = command.get_positionals().map(|it| format!(" {}", spelling(it))).collect();
    let mut text = format!("\n### `{name}{usage}`\n\n{}.\n", command.get_about().unwrap());
    text += &table(command.get_arguments().filter(|argument| !is_shared(argument, shared)));
    text.extend(command.get_subcommands().map(|it| section(it, &format!("{name} "), shared)));
    text
}

/// The commands that take the shared options. One name stands for all its subcommands, if it can.
fn takers(command: &Command, shared: &[&Arg]) -> Vec<String> {
    let (name, mut all) = (command.get_name(), command.get_subcommands().peekable());
    let takes = |it: &Command| it.get_arguments().any(|argument| is_shared(argument, shared));
    if takes(command) || (all.peek().is_some() && all.all(takes)) {
        return vec![format!("`{name}`")];
    }
    let some = command.get_subcommands().filter(|it| takes(it));
    some.map(|it| format!("`{name} {}`", it.get_name())).collect()
}

#[test]
fn the_reference_lists_every_command_and_argument() {
    Cli::command().debug_assert();
    let cli = Cli::command();
    let shared = cli.find_subcommand("transfer").unwrap().get_arguments();
    let shared: Vec<_> = shared.filter(|it| it.get_help_heading() == Some(SHARED)).collect();
    let mut reference = format!("\n## Global options\n{}", table(cli.get_arguments()));
    let takers: Vec<_> = cli.get_subcommands().flat_map(|it| takers(it, &shared)).collect();
    let (takers, options) = (takers.join(", "), table(shared.iter().copied()));
    reference +=
        &format!("\n## {SHARED}\n\nThe commands that send take these: {takers}.\n{options}");
    for (heading, names) in GROUPS {
        reference += &format!("\n## {heading}\n");
        let commands = names.iter().filter_map(|name| cli.find_subcommand(name));
        reference.extend(commands.map(|command| section(command, "", &shared)));
    }

    let (path, text) = page("reference/cli.md");
    let (prose, listed) = text.split_once(MARK).unwrap();
    if std::env::var_os("UPDATE_DOCS").is_some() {
        return fs::write(path, format!("{prose}{MARK}{reference}")).unwrap();
    }
    assert!(listed == reference, "docs/reference/cli.md is stale: {MARK}");
}

#[test]
fn every_command_line_in_the_guides_parses() {
    let stand_ins = [("$SIGNATURE", "1".repeat(64)), ("$", "1".repeat(32))];
    let mut count = 0;
    let guides = fs::read_dir(page("reference/cli.md").0.with_file_name("../guides")).unwrap();
    let guides = guides.map(|file| fs::read_to_string(file.unwrap().path()).unwrap());
    for text in guides.chain([page("reference/cli.md").1]).map(|it| it.replace("\\\n", " ")) {
        let lines = blocks(&text, "sh").flat_map(str::lines);
        for line in lines.filter(|line| line.starts_with("colortrace ")) {
            let unquote = |(index, part): (usize, &str)| match index % 2 {
                0 => part.to_owned(),
                _ => part.replace(' ', "_"),
            };
            let line: String = line.split('"').enumerate().map(unquote).collect();
            let words =
                line.split(['#', '>', '&']).next().unwrap().split_whitespace().map(|word| {
                    let found =
                        stand_ins.iter().find_map(|(name, value)| Some((word.find(name)?, value)));
                    found.map_or(word.into(), |(start, value)| format!("{}{value}", &word[..start]))
                });
            Cli::try_parse_from(words).unwrap_or_else(|error| panic!("{line}\n{error}"));
            count += 1;
        }
    }
    assert!(count > 20);
}

#[test]
fn the_reference_shows_a_valid_config_with_every_key() {
    let text = page("reference/cli.md").1;
    let example = blocks(&text, "toml\n").next().unwrap();
    ConfigFile::parse(example).unwrap();
    // An unknown key's error lists the keys that its table may have.
    let headers = example.lines().filter(|line| line.starts_with('['));
    for start in headers.chain(["version = 1"]) {
        let broken = example.replacen(start, &format!("{start}\nunknown = 1"), 1);
        let error = ConfigFile::parse(&broken).unwrap_err().to_string();
        let keys: Vec<_> =
            error.split_once("expected").unwrap().1.split('`').skip(1).step_by(2).collect();
        assert!(!keys.is_empty(), "{error}");
        // The waits of earlier releases still open, and are no example.
        for key in keys.into_iter().filter(|key| !key.ends_with("_slots")) {
            let forms = [format!("\n{key} = "), format!("{key}]")];
            assert!(
                forms.iter().any(|form| format!("\n{example}").contains(form)),
                "{start}: {key}"
            );
        }
    }
}
