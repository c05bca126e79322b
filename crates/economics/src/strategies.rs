//! The strategies that people have thought of. The search starts from these.

use colortrace_core::defaults::TIMELOCK_SLOTS as T;
use colortrace_core::ColorId;

use crate::play::{HOLDER_COLOR as GREEN, LENDER_COLOR as BLUE};
use crate::Move::{self, *};
use crate::{Strategy, ATTACKER_COLORS, DAY, EAST, PRIMARY, WEST};

const RED: ColorId = ATTACKER_COLORS[0];
const PINK: ColorId = ATTACKER_COLORS[1];
const M: u64 = 1_000_000;
const FOR_EVER: u64 = u64::MAX;
/// Long enough for a surplus to ripen and be reminted.
const RIPE: u64 = T + T / 4;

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

/// The attacks of the paper, and some that break no rule.
pub fn classic() -> Vec<Strategy> {
    let (borrow, repay) = (Borrow(PRIMARY, M), Repay(PRIMARY));
    let there_and_back = [Pin(PRIMARY, RED), Pin(PRIMARY, BLUE), Wait(T / 9)];
    let swing = [Pin(PRIMARY, PINK), Wait(37), Pin(PRIMARY, RED), Wait(37)];
    let run = [&[Mint(RED, M)], &round_trip(RED, BLUE)[..], &[Redeem, Wait(DAY)]].concat();
    let rival = [borrow, Wait(1), Remint(PRIMARY, RED), repay, Wait(T)];
    vec![
        Strategy::new("hold your own color", &[(1, &[Mint(RED, M), Wait(DAY)])]),
        Strategy::new("flash loan", &[(1, &[borrow, Remint(PRIMARY, RED), repay, Wait(T / 8)])]),
        Strategy::new("long loan", &[(1, &[borrow, Wait(RIPE), repay, Wait(RIPE)])]),
        Strategy::new("flash deficit", &[(1, &[Mint(PINK, M), Wait(T)]), (FOR_EVER, &rival)]),
        Strategy::new("hide a deficit", &[(1, &[Mint(RED, 5 * M)]), (FOR_EVER, &there_and_back)]),
        Strategy::new(
            "swing two colors",
            &[(1, &[borrow, Wait(RIPE), repay, Mint(PINK, M)]), (FOR_EVER, &swing)],
        ),
        Strategy::new("fugitive deficit", &[(1, &run)]),
        Strategy::new(
            "mint before a funding",
            &[(1, &[Wait(7 * DAY - T), Mint(RED, 5 * M), Wait(T + 9), Redeem])],
        ),
        Strategy::new(
            "mint, recolor, redeem",
            &[(1, &[Pin(PRIMARY, PINK), Mint(RED, M), Redeem, Wait(DAY)])],
        ),
        Strategy::new(
            "shuttle a loan",
            &[(1, &[borrow, Send(PRIMARY, EAST), Wait(T), Send(EAST, PRIMARY), repay, Wait(T)])],
        ),
    ]
}

/// A loan is reminted once, and then taken for a moment in every timelock.
pub fn brief_loans() -> Strategy {
    let (borrow, repay) = (Borrow(PRIMARY, M), Repay(PRIMARY));
    let moment = [Wait(T / 2), borrow, Wait(3), repay];
    Strategy::new("brief loans", &[(1, &[borrow, Wait(RIPE), repay]), (FOR_EVER, &moment)])
}

/// Round trips empty the attribution limit, deficits are parked behind it, and further round trips
/// take each refill.
pub fn parked_deficit() -> Strategy {
    let trip = round_trip(BLUE, GREEN);
    let drain = [&[Borrow(PRIMARY, M)], &trip[..], &[Repay(PRIMARY), Wait(150)]].concat();
    let park = [&[Mint(RED, M)], &round_trip(RED, PINK)[..], &[Redeem]].concat();
    let sip = [&[Borrow(PRIMARY, M / 10)], &trip[..], &[Repay(PRIMARY), Wait(2_000)]].concat();
    Strategy::new("parked deficit", &[(10, &drain), (5, &park), (FOR_EVER, &sip)])
}

/// Every change of color makes work for the keeper.
pub fn drained_keeper() -> Strategy {
    let swing = [Pin(PRIMARY, PINK), Wait(RIPE), Pin(PRIMARY, RED), Wait(RIPE)];
    Strategy::new("drained keeper", &[(1, &[Borrow(PRIMARY, M)]), (FOR_EVER, &swing)])
}

/// A large loan goes back and forth, so that the keeper always has a larger deficit to slash.
pub fn sheltered_deficit() -> Strategy {
    let repay = Repay(PRIMARY);
    let small =
        [Pin(PRIMARY, RED), Borrow(PRIMARY, M / 25), Wait(RIPE), repay, Pin(PRIMARY, GREEN)];
    let shelter = [Borrow(PRIMARY, 10 * M), Wait(T / 3), repay, Wait(T / 3)];
    Strategy::new("sheltered deficit", &[(1, &small), (FOR_EVER, &shelter)])
}

/// All of the above, and those aimed at today's countermeasures.
pub fn all() -> Vec<Strategy> {
    let (borrow, repay) = (Borrow(PRIMARY, M), Repay(PRIMARY));
    let reminted = [borrow, Wait(RIPE), repay];
    let hold_east = [Pin(EAST, RED), Borrow(EAST, M), Wait(RIPE), Repay(EAST)];
    let churn = [Pin(EAST, GREEN), Borrow(EAST, 3 * M), Wait(T), Repay(EAST), Wait(T)];
    let triangle = [
        &[Pin(PRIMARY, BLUE), borrow, Pin(EAST, GREEN), Send(PRIMARY, EAST), Pin(WEST, GREEN)][..],
        &[Send(EAST, WEST), Sync(EAST, M), Send(WEST, PRIMARY), Pin(WEST, BLUE), Wait(150)],
        &[Send(PRIMARY, WEST), Pin(EAST, BLUE), Send(WEST, EAST), Send(EAST, PRIMARY), repay],
    ]
    .concat();
    let park = [
        &[Pin(PRIMARY, RED), borrow, Wait(RIPE)],
        &round_trip(RED, BLUE)[..],
        &[repay, Wait(2 * T)],
    ];
    let bounce =
        [borrow, Send(PRIMARY, EAST), Repay(EAST), Borrow(EAST, M), Send(EAST, PRIMARY), repay];
    let flee = [&[Pin(PRIMARY, BLUE), Pin(EAST, BLUE)], &bounce[..]].concat();
    let mut strategies = classic();
    strategies.extend([
        brief_loans(),
        parked_deficit(),
        drained_keeper(),
        Strategy::new(
            "loan timed to the keeper",
            &[(1, &reminted), (FOR_EVER, &[AwaitKeeper, borrow, Wait(2), repay])],
        ),
        Strategy::new("loan held half the time", &[(1, &[borrow, Wait(300), repay, Wait(300)])]),
        Strategy::new("loan held nearly always", &[(1, &[borrow, Wait(1_400), repay, Wait(100)])]),
        Strategy::new("churned route", &[(1, &hold_east), (3, &churn)]),
        sheltered_deficit(),
        Strategy::new("drain by triangles", &[(10, &triangle), (4, &park.concat())]),
        Strategy::new("fugitive surplus", &[(1, &reminted), (FOR_EVER, &flee)]),
    ]);
    strategies
}
