//! The strategies that people have thought of. The search starts from these.

use anyhow::Result;
use colortrace_core::ColorId;

use crate::play::{HOLDER_COLOR as GREEN, LENDER_COLOR as BLUE};
use crate::Move::{self, *};
use crate::{play, Strategy, Target, Trial, ATTACKER_COLORS, DAY, EAST, HOUR, PRIMARY, WEST};

const RED: ColorId = ATTACKER_COLORS[0];
const PINK: ColorId = ATTACKER_COLORS[1];
const M: u64 = 1_000_000;
const FOR_EVER: u64 = u64::MAX;
/// Long enough for the keeper to remint.
const SEEN: u64 = 150;
const BORROW_ALL: [Move; 3] = [Borrow(PRIMARY, 10 * M), Borrow(EAST, 3 * M), Borrow(WEST, 3 * M)];
const REPAY_ALL: [Move; 3] = [Repay(PRIMARY), Repay(EAST), Repay(WEST)];

/// Sends what the primary's wallet holds to the east, recolors it there, brings it back, and syncs
/// the deficit after it.
fn round_trip(leaves_as: ColorId, returns_as: ColorId) -> [Move; 6] {
    let (out, back) = (Send(PRIMARY, EAST), Send(EAST, PRIMARY));
    [
        Pin(PRIMARY, leaves_as),
        Pin(EAST, returns_as),
        out,
        Pin(PRIMARY, returns_as),
        back,
        Sync(EAST, M),
    ]
}

/// Plays `opening` once, and then only its ambush.
fn once(name: &str, opening: &[Move]) -> Strategy {
    Strategy::new(name, &[(1, opening), (FOR_EVER, &[Wait(DAY)])])
}

/// The attacks of the paper, and some that break no rule.
fn classic() -> Vec<Strategy> {
    let (borrow, repay) = (Borrow(PRIMARY, M), Repay(PRIMARY));
    let run = [&[Mint(RED, M)], &round_trip(RED, BLUE)[..], &[Redeem, Wait(DAY)]].concat();
    let rival = [borrow, Wait(1), Remint(PRIMARY, RED), repay, Wait(HOUR)];
    let shuttle = [borrow, Send(PRIMARY, EAST), Wait(HOUR), Send(EAST, PRIMARY), repay, Wait(HOUR)];
    vec![
        Strategy::new("hold your own color", &[(1, &[Mint(RED, M), Wait(DAY)])]),
        Strategy::new("flash loan", &[(1, &[borrow, Remint(PRIMARY, RED), repay, Wait(HOUR)])]),
        Strategy::new("flash deficit", &[(1, &[Mint(PINK, M)]), (FOR_EVER, &rival)]),
        Strategy::new("fugitive deficit", &[(1, &run)]),
        Strategy::new("brief loans", &[(1, &[Borrow(PRIMARY, 10 * M), Wait(1), repay, Wait(20)])]),
        Strategy::new("shuttle a loan", &[(1, &shuttle)]),
        Strategy::new(
            "mint before a funding",
            &[(1, &[AwaitRate(9), Mint(RED, 5 * M), Wait(HOUR), Redeem, Wait(DAY)])],
        ),
    ]
}

/// A loan is reminted once, and is back whenever the keeper would slash it.
pub fn loan_around_remints() -> Strategy {
    let (borrow, repay) = (Borrow(PRIMARY, 10 * M), Repay(PRIMARY));
    once("a loan around each remint", &[borrow, Wait(SEEN), repay]).around(
        Target::Remint,
        &[borrow],
        &[repay],
    )
}

/// The same for a deficit that has to be synced first.
pub fn loan_around_syncs() -> Strategy {
    let (borrow, repay) = (Borrow(EAST, M), Repay(EAST));
    let reminted = [borrow, Wait(SEEN), AwaitKeeper, Wait(1), Pin(EAST, BLUE), Pin(PRIMARY, BLUE)];
    let opening = [&reminted[..], &[Send(EAST, PRIMARY), Repay(PRIMARY), Pin(EAST, RED)]].concat();
    once("a loan around each sync", &opening).around(Target::Sync, &[borrow], &[repay])
}

/// Its tokens are back in the color with the deficit whenever the keeper would slash that.
pub fn swung_colors() -> Strategy {
    let [red, pink] = [RED, PINK].map(|color| Pin(PRIMARY, color));
    once("swing two colors", &[Mint(RED, 5 * M), pink]).around(Target::Any, &[red], &[pink])
}

/// A mint whose tokens were redeemed, and whose deficit a loan hides.
pub fn hidden_redemption() -> Strategy {
    let opening = [Pin(PRIMARY, PINK), Mint(RED, 5 * M), Redeem, Pin(PRIMARY, RED)];
    once("mint, recolor, redeem and hide", &opening).around(
        Target::Any,
        &[Borrow(PRIMARY, 5 * M)],
        &[Repay(PRIMARY)],
    )
}

/// Round trips empty the attribution limit, deficits are parked behind it, and further round trips
/// take each refill.
pub fn parked_deficit() -> Strategy {
    let trip = round_trip(BLUE, GREEN);
    let drain = [&[Borrow(PRIMARY, M)], &trip[..], &[Repay(PRIMARY), Wait(SEEN)]].concat();
    let park = [&[Mint(RED, M)], &round_trip(RED, PINK)[..], &[Redeem]].concat();
    let sip = [&[Borrow(PRIMARY, M / 10)], &trip[..], &[Repay(PRIMARY), Wait(2_000)]].concat();
    Strategy::new("parked deficit", &[(10, &drain), (5, &park), (FOR_EVER, &sip)])
}

/// Every change of color makes work for the keeper.
pub fn drained_keeper() -> Strategy {
    let swing = [Pin(PRIMARY, PINK), Wait(SEEN), Pin(PRIMARY, RED), Wait(SEEN)];
    Strategy::new("drained keeper", &[(1, &[Borrow(PRIMARY, M)]), (FOR_EVER, &swing)])
}

/// A loan for only the slot in which the clock ticks, every ten seconds.
pub fn loans_on_ticks() -> Strategy {
    let moves = [AwaitTick, Borrow(PRIMARY, 10 * M), Wait(1), Repay(PRIMARY), Wait(23)];
    Strategy::new("a loan on the clock's ticks", &[(1, &moves)])
}

/// The lender holds through spans that the clock undercounts, and the attacker through the others.
pub fn shaved_spans(span_seconds: u64) -> Strategy {
    let span = span_seconds * 5 / 2;
    let turns = [&REPAY_ALL[..], &[Wait(span + 2)], &BORROW_ALL, &[Wait(span - 2)]].concat();
    let opening = [&BORROW_ALL[..], &[Wait(2 * span)]].concat();
    Strategy::new("shaved spans", &[(1, &opening), (FOR_EVER, &turns)])
}

/// A loan for the hours before each change of the rate, to be priced with what follows.
pub fn loan_before_fundings() -> Strategy {
    let moves = [&[AwaitRate(4 * HOUR)], &BORROW_ALL[..], &[AwaitRate(0)], &REPAY_ALL, &[Wait(9)]];
    Strategy::new("a loan before each funding", &[(1, &moves.concat())])
}

/// Those aimed at the meters.
fn on_meters() -> Vec<Strategy> {
    let after = [&[AwaitRate(0)], &BORROW_ALL[..], &[Wait(1), AwaitKeeper], &REPAY_ALL].concat();
    let (borrow, repay, own) = (Borrow(EAST, 3 * M), Repay(EAST), Report(EAST, RED));
    let late = [
        AwaitRate(2 * HOUR),
        own,
        borrow,
        AwaitRate(0),
        repay,
        own,
        Wait(9),
        Deliver,
        AwaitKeeper,
        Deliver,
    ];
    let brief = [own, borrow, Wait(3), own, repay, Deliver, Wait(HOUR), Deliver];
    let pester = [Report(EAST, BLUE), Report(PRIMARY, GREEN), Wait(SEEN), Deliver, Wait(HOUR / 8)];
    let hoard = [Borrow(EAST, 3 * M), Wait(SEEN), own, Wait(HOUR), own, repay, Wait(HOUR)];
    vec![
        loans_on_ticks(),
        shaved_spans(colortrace_core::defaults::SPAN_SECONDS),
        loan_before_fundings(),
        Strategy::new("a loan as each funding ends", &[(1, &after)]),
        Strategy::new("reports held for a funding", &[(1, &late)]),
        Strategy::new("a brief loan between two reports", &[(1, &brief)]),
        Strategy::new("reports that never land", &[(1, &hoard)]),
        Strategy::new("a rival's reports", &[(1, &pester)]),
        once("a loan around each report", &[Wait(1)]).around(
            Target::Report,
            &BORROW_ALL,
            &REPAY_ALL,
        ),
    ]
}

pub fn all() -> Vec<Strategy> {
    let on_remints = [
        loan_around_remints(),
        loan_around_syncs(),
        swung_colors(),
        hidden_redemption(),
        parked_deficit(),
        drained_keeper(),
    ];
    classic().into_iter().chain(on_remints).chain(on_meters()).collect()
}

/// Those that keep within the property in `trial`. A search from these must find its own attack.
pub fn harmless(trial: Trial) -> Result<Vec<Strategy>> {
    let kept = |it: Strategy| Ok(play(&it, trial)?.holds().then_some(it));
    all().into_iter().map(kept).filter_map(Result::transpose).collect()
}
