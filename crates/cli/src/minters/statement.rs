//! `colortrace statement`.

use anyhow::Result;
use clap::Args;
use colortrace_host::exit::bad_input;
use colortrace_host::{terminal, Exit};
use colortrace_indexer::statement::{moment, parse_date, Change, Date, Statement};
use colortrace_network::Tokens;

use crate::shared::output::{Notice, Report, Text};
use crate::shared::{names, Context};

const HEADINGS: [&str; 8] = [
    "Date (UTC)",
    "Circulation",
    "Mint",
    "Fair share",
    "Earned",
    "Claimed",
    "Remint fees",
    "Redeem fees",
];

#[derive(Args, Debug)]
pub struct PrintStatement {
    /// The color, by name or id
    color: String,
    /// The first day, in UTC, such as 2026-01-31 [default: the color's first]
    #[arg(long, value_name = "DATE", value_parser = parse_date)]
    from: Option<Date>,
    /// The last day, which is included [default: today]
    #[arg(long, value_name = "DATE", value_parser = parse_date)]
    to: Option<Date>,
    /// Print CSV
    #[arg(long)]
    csv: bool,
}

impl PrintStatement {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        if self.csv && context.json {
            return Err(bad_input("choose one of --csv and --json"));
        }
        let indexer = context.config.file.links.indexer.as_ref().ok_or_else(|| {
            bad_input("this network names no indexer; its issuer lists one under [links]")
        })?;
        let primary = names::chain(&context.config, None)?.client;
        let color = names::color(&primary, &self.color).await?;
        let statement =
            Statement::fetch(indexer, primary.at.mint, color, self.from, self.to).await?;
        if let Some(to) = self.to.filter(|&to| !statement.reaches_the_end_of(to)) {
            let as_of = moment(statement.as_of);
            let warning = format!("the statement stops at {as_of}, before the end of {to}");
            Notice::Warning(warning).print(context.json);
        }
        if self.csv {
            terminal::print(statement.to_csv()?.trim_end())?;
        } else {
            statement.print(context.json)?;
        }
        Ok(Exit::Success)
    }
}

impl Report for Statement {
    fn lines(&self) -> Vec<String> {
        let figure = |amount: Option<Change>| amount.map_or("?".into(), |it| it.to_string());
        let level = |amount: Option<Tokens>| figure(amount.map(Change::from));
        let days = self.days.iter().map(|day| {
            [day.date.to_string()]
                .into_iter()
                .chain(day.figures().into_iter().map(figure))
                .collect()
        });
        let label = ["Total", "", ""].map(String::from);
        let totals = label.into_iter().chain(self.totals.figures().map(figure)).collect();
        let mut lines = vec![
            format!("Statement of {}, as of {}", self.name, moment(self.as_of)).text(),
            String::new(),
            terminal::table(&HEADINGS, days.chain([totals])),
            String::new(),
            format!(
                "By the end of this period it had earned {} in all, and claimed {}.",
                level(self.earned_to_date),
                level(self.claimed_to_date)
            ),
            format!("As of {}, a claim could pay {}.", moment(self.as_of), level(self.claimable)),
        ];
        lines.extend(self.gaps.iter().map(|gap| {
            let (from, to) = (moment(gap.from), moment(gap.to));
            let (chain, cause) = (gap.chain, &gap.cause);
            format!("A gap on chain {chain}, from {from} to {to}: {cause}.").text()
        }));
        lines
    }
}
