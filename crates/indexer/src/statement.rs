//! A color's statement: how it is drawn up, fetched and exported.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::{anyhow, ensure, Context, Result};
use chrono::{DateTime, Datelike, NaiveTime};
use colortrace_client::rpc::{describe_http_error, http_client, public_name, read_body};
use colortrace_client::Pubkey;
use colortrace_core::ColorId;
use colortrace_host::exit::bad_input;
use colortrace_host::{terminal, Exit};
use colortrace_network::{Decimal, Tokens};
use serde::{Deserialize, Serialize};
use url::Url;

use crate::series::{Close, Point, DAY};
pub use chrono::NaiveDate as Date;

pub use crate::change::Change;
pub use crate::series::Gap;

const TIMEOUT: Duration = Duration::from_secs(30);
const MAX_PAGE_BYTES: usize = 16 << 20;

/// A figure that a gap hides is `None`.
#[derive(Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Statement {
    /// The primary chain's mint, which names the network.
    pub token: String,
    pub color: u32,
    pub name: String,
    /// Nothing from this second on is in it yet.
    pub as_of: i64,
    pub days: Vec<Day>,
    /// Over the whole period, whichever page this is.
    pub totals: Flows,
    /// At the end of the period.
    pub earned_to_date: Option<Tokens>,
    pub claimed_to_date: Option<Tokens>,
    /// What a claim could pay at `as_of`, whatever the period.
    pub claimable: Option<Tokens>,
    pub gaps: Vec<Gap>,
    /// The first day of the next page.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub next: Option<Date>,
}

#[derive(Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Day {
    pub date: Date,
    /// At the day's end.
    pub circulation: Option<Tokens>,
    pub mint: Option<Tokens>,
    #[serde(flatten)]
    pub flows: Flows,
}

#[derive(Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Flows {
    pub fair_share: Option<Tokens>,
    /// Below zero if the admin, or a report, took back more than was added.
    pub earned: Option<Change>,
    pub claimed: Option<Tokens>,
    /// What remints for the color cost, whoever paid.
    pub remint_fees: Option<Tokens>,
    /// What holders paid to redeem tokens of the color.
    pub redeem_fees: Option<Tokens>,
}

/// From the start of one day until the end of another, in Unix seconds.
#[derive(Clone, Copy)]
pub(crate) struct Period {
    pub start: i64,
    pub end: i64,
}

pub fn parse_date(text: &str) -> Result<Date, String> {
    let date = Date::parse_from_str(text.trim(), "%Y-%m-%d").ok();
    let date = date.filter(|date| (1970..=9999).contains(&date.year()));
    date.ok_or_else(|| "write a day that exists as YYYY-MM-DD, such as 2026-01-31".into())
}

/// A time for a person. A history with no known beginning starts at zero.
pub fn moment(time: i64) -> String {
    let known = DateTime::from_timestamp(time, 0).filter(|_| time > 0);
    known.map_or_else(|| "the beginning".into(), |time| time.to_string())
}

impl Period {
    pub fn new(from: Option<Date>, to: Option<Date>) -> Result<Self, String> {
        if let Some((from, to)) = from.zip(to).filter(|(from, to)| from > to) {
            return Err(format!("the period starts on {from}, which is after its end on {to}"));
        }
        let start = |date: Date| date.and_time(NaiveTime::MIN).and_utc().timestamp();
        Ok(Self { start: from.map_or(0, start), end: to.map_or(i64::MAX, |to| start(to) + DAY) })
    }
}

impl Flows {
    fn between(open: &Close, close: &Close, gaps: &[Gap]) -> Self {
        let is_whole = !gaps.iter().any(|gap| gap.overlaps(open.time, close.time));
        let counted = |figure: fn(&Close) -> u64| {
            figure(close).checked_sub(figure(open)).filter(|_| is_whole).map(Decimal)
        };
        // The chains keep totals for these two, so a gap between the ends hides nothing.
        let (first, last) = (open.point(gaps), close.point(gaps));
        let (earned, claimed) = (first.earned.zip(last.earned), first.claimed.zip(last.claimed));
        Self {
            fair_share: counted(|it| it.fair_share),
            earned: earned.map(|(was, is)| Change(i128::from(is.0) - i128::from(was.0))),
            claimed: claimed.and_then(|(was, is)| is.0.checked_sub(was.0)).map(Decimal),
            remint_fees: counted(|it| it.remint_fees),
            redeem_fees: counted(|it| it.redeem_fees),
        }
    }

    /// In the order of the fields.
    pub fn figures(&self) -> [Option<Change>; 5] {
        let [fair_share, claimed, remint_fees, redeem_fees] =
            [self.fair_share, self.claimed, self.remint_fees, self.redeem_fees]
                .map(|figure| figure.map(Change::from));
        [fair_share, self.earned, claimed, remint_fees, redeem_fees]
    }
}

impl Day {
    /// In the order of the fields.
    pub fn figures(&self) -> Vec<Option<Change>> {
        let levels = [self.circulation, self.mint].map(|level| level.map(Change::from));
        [&levels[..], &self.flows.figures()].concat()
    }
}

impl Statement {
    /// `closes` are those of the period's midnights, and then the latest, whose time is `as_of`.
    /// `gaps` may go on beyond the period.
    pub(crate) fn draw_up(
        (token, color, name): (String, ColorId, String),
        period: Period,
        closes: &[Close],
        gaps: Vec<Gap>,
    ) -> Option<Self> {
        let latest = closes.last()?;
        let by_time: BTreeMap<i64, &Close> = closes.iter().map(|it| (it.time, it)).collect();
        // A color has no closes from before it was registered, and nothing changes after `latest`.
        let at = |time: i64| match by_time.get(&time.min(latest.time)) {
            Some(&&close) => close,
            None => Close { time, ..Close::default() },
        };
        let day = |close: &Close| {
            let start = (close.time - 1).div_euclid(DAY) * DAY;
            let Point { circulation, mint, .. } = close.point(&gaps);
            let date = DateTime::from_timestamp(start, 0)?.date_naive();
            Some(Day { date, circulation, mint, flows: Flows::between(&at(start), close, &gaps) })
        };
        let within = closes.iter().filter(|it| period.start < it.time && it.time <= period.end);
        let (open, close) = (at(period.start), at(period.end));
        let to_date = close.point(&gaps);
        Some(Self {
            token,
            color: color.0,
            name,
            as_of: latest.time,
            days: within.filter_map(day).collect(),
            totals: Flows::between(&open, &close, &gaps),
            earned_to_date: to_date.earned,
            claimed_to_date: to_date.claimed,
            claimable: latest.claimable(&gaps),
            gaps: gaps.into_iter().filter(|gap| gap.from < period.end).collect(),
            next: None,
        })
    }

    /// Whether it covers the whole of a day, which a statement from a stalled indexer may not.
    pub fn reaches_the_end_of(&self, day: Date) -> bool {
        Period::new(None, Some(day)).is_ok_and(|period| period.end <= self.as_of)
    }

    /// Reads every page from an indexer, which must be that of the primary chain's mint `token`.
    pub async fn fetch(
        indexer: &Url,
        token: Pubkey,
        color: ColorId,
        from: Option<Date>,
        to: Option<Date>,
    ) -> Result<Self> {
        Period::new(from, to).map_err(bad_input)?;
        let (mut days, mut start) = (Vec::new(), None);
        loop {
            let mut url = indexer.clone();
            let base = indexer.path().trim_end_matches('/');
            url.set_path(&format!("{base}/v1/colors/{color}/statement"));
            for (key, date) in [("from", from), ("to", to), ("start", start)] {
                if let Some(date) = date {
                    url.query_pairs_mut().append_pair(key, &date.to_string());
                }
            }
            let page = Self::page(&url).await?;
            ensure!(
                (&page.token, page.color) == (&token.to_string(), color.0),
                "the indexer at {} follows another token, {}",
                public_name(indexer),
                page.token
            );
            days.extend(page.days);
            match page.next {
                None => return Ok(Self { days, ..page }),
                next => ensure!(next > start, "the indexer's pages do not move on"),
            }
            start = page.next;
        }
    }

    async fn page(url: &Url) -> Result<Self> {
        let name = public_name(url);
        let unreachable = |why: String| {
            Exit::Unreachable.because(anyhow!("cannot reach the indexer at {name}: {why}"))
        };
        let sent = http_client(url)?.get(url.clone()).timeout(TIMEOUT).send().await;
        let response = sent.map_err(|error| unreachable(describe_http_error(error, url)))?;
        if response.status() == 404 {
            let why = anyhow!("the indexer at {name} has no history of this color yet");
            return Err(Exit::Inconclusive.because(why));
        }
        let body = read_body(response, url, MAX_PAGE_BYTES).await.map_err(unreachable)?;
        serde_json::from_slice(&body).with_context(|| format!("{name} did not give a statement"))
    }

    /// One row a day. A figure that a gap hides is empty.
    pub fn to_csv(&self) -> Result<String> {
        let mut builder = csv::WriterBuilder::new();
        let mut file = builder.quote_style(csv::QuoteStyle::NonNumeric).from_writer(Vec::new());
        file.write_record([
            "color",
            "date",
            "circulation",
            "mint",
            "fair_share",
            "earned",
            "claimed",
            "remint_fees",
            "redeem_fees",
            "gap",
        ])?;
        let name = spreadsheet_text(&self.name);
        for day in &self.days {
            let figures = day.figures();
            let gap = if figures.contains(&None) { "yes" } else { "no" };
            let figures = figures.iter().map(|it| it.map(|it| it.to_string()).unwrap_or_default());
            let row = [name.clone(), day.date.to_string()].into_iter().chain(figures);
            file.write_record(row.chain([gap.into()]))?;
        }
        Ok(String::from_utf8(file.into_inner()?)?)
    }
}

/// Anything but plain words could be taken for a formula, a number, a date or a truth value.
fn spreadsheet_text(name: &str) -> String {
    let name = terminal::safe(name);
    let is_words = name.starts_with(char::is_alphabetic)
        && name.chars().all(|it| it.is_alphabetic() || " -_".contains(it))
        && !["true", "false"].iter().any(|word| name.trim().eq_ignore_ascii_case(word));
    if is_words {
        name
    } else {
        format!("'{name}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spreadsheet_gets_every_name_as_text() {
        for name in ["=1+1", "+1", "-1", "@a", " =1", "＝1", "1e5", "007", "May 1", "TRUE", "a;=1"]
        {
            assert_eq!(spreadsheet_text(name), format!("'{name}"));
        }
        for name in ["blue", "Wallet app", "青"] {
            assert_eq!(spreadsheet_text(name), name);
        }
    }

    #[test]
    fn a_date_is_never_guessed() {
        assert_eq!(parse_date(" 2028-2-29 ").unwrap().to_string(), "2028-02-29");
        for text in ["2027-02-29", "01/02/2027", "27-01-02", "2027-01-02T00:00", "+20270-1-1", ""] {
            assert!(parse_date(text).unwrap_err().contains("YYYY-MM-DD"), "{text}");
        }
    }
}
