//! The list of commands in `--help`.

use clap::CommandFactory;
use colortrace::help::GROUPS;
use colortrace::Cli;

use crate::shell::Shell;

#[test]
fn every_command_is_in_exactly_one_group() {
    let mut cli = Cli::command();
    cli.build();
    let mut commands: Vec<_> = cli.get_subcommands().map(|it| it.get_name()).collect();
    let mut grouped: Vec<_> = GROUPS.iter().flat_map(|(_, names)| *names).copied().collect();
    commands.sort_unstable();
    grouped.sort_unstable();
    assert_eq!(commands, grouped, "the commands, and those in `help::GROUPS`");
}

#[tokio::test]
async fn help_describes_each_command_under_its_heading() {
    let run = Shell::new().run("--help").await;
    run.says(0, &["Usage: colortrace", "--config <FILE>", "--json", "--version"]);
    assert!(!run.stdout.contains('\u{1b}'), "a pipe gets no styles");
    for (heading, names) in GROUPS {
        let mut paragraphs = run.stdout.split("\n\n");
        let group = paragraphs.find_map(|it| it.strip_prefix(&format!("{heading}:\n")));
        let rows = group.expect(heading).lines().map(|row| row.trim().split_once("  ").expect(row));
        assert_eq!(rows.map(|(name, _)| name).collect::<Vec<_>>(), *names);
    }
}
