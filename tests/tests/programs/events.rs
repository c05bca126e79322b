//! What the events of the money paths say. `calls.rs` checks that every instruction has one.

use anchor_lang::Event;
use colortrace_client::token::events::*;
use colortrace_client::vault::events::*;
use colortrace_core::coloring::Recolor;
use colortrace_core::payouts::{Dues, Entry, Point, Terms};
use colortrace_core::{ColorId, Delta, Wide};
use colortrace_tests::*;

use crate::{transfer_body, two_holders};

/// The transaction emits exactly these events.
macro_rules! assert_emits {
    ($tx:expr, $($event:expr),+ $(,)?) => {{
        let outcome = $tx.ok();
        assert_eq!(outcome.raw_events(), [$($event.data()),+]);
        outcome
    }};
}

fn attribution(chain: &Chain, color: ColorId, color_mint: u64, pool: i128) -> AttributionChanged {
    AttributionChanged { mint: chain.at.mint, color, color_mint, pool: Delta(pool) }
}

#[test]
fn a_recoloring_names_both_colors_and_the_amount() {
    let net = two_holders();
    let chain = &net[PRIMARY];
    let (mint, wallet) = (chain.at.mint, chain.wallet("ben").address);
    let recolor = |from, to, amount| Recolor { from, to, amount };
    assert_emits!(
        chain.transfer("ann", "ben", 30),
        Credited { mint, wallet, color: BLUE, amount: 30, recolor: recolor(BLUE, RED, 30) },
    );
    assert_emits!(
        chain.mint("ben", BLUE, 200),
        attribution(chain, BLUE, 300, 0),
        Minted { mint, color: BLUE, amount: 200, collateral_mint: net.usdc.mint },
        Credited { mint, wallet, color: BLUE, amount: 200, recolor: recolor(RED, BLUE, 130) },
    );
    assert_emits!(
        chain.pin("ben", RED),
        Pinned { mint, wallet, color: RED, recolor: recolor(BLUE, RED, 330) },
    );
}

#[test]
fn a_packet_is_followed_from_its_burn_through_a_hold_to_its_credit() {
    let net = two_holders();
    let (primary, east) = (&net[PRIMARY], &net[EAST]);
    primary.transfer("ann", "ben", 30).ok();
    let (mint, wallet) = (primary.at.mint, primary.wallet("ben").address);
    let (sequence, body) = (primary.route(EAST).sent.packets, transfer_body("cho", RED, 50, 30));
    let sent = assert_emits!(
        primary.send("ben", EAST, "cho", 50),
        Burned { mint, wallet, color: RED, amount: 50, surplus: 30 },
        PacketSent { mint, destination_chain: EAST, sequence, body: body.clone() },
    );

    let (mint, wallet, source_chain) = (east.at.mint, east.wallet("cho").address, PRIMARY);
    assert_emits!(east.open("cho"), WalletOpened { mint, wallet, owner: key("cho") });
    assert_emits!(east.set_frozen("cho", true), FreezeChanged { mint, wallet, frozen: true });
    assert_emits!(
        net.deliver(&sent.packet()),
        PacketReceived { mint, source_chain, sequence, body },
        PacketHeld { mint, source_chain, sequence, throttled: 0, unpaid: 50 },
    );
    east.set_frozen("cho", false).ok();
    assert_emits!(
        net.release(&sent.packet()),
        Credited { mint, wallet, color: RED, amount: 50, recolor: Recolor::default() },
        PacketReleased { mint, source_chain, sequence, throttled: 0, unpaid: 0 },
    );
}

#[test]
fn the_vault_reports_each_mint_that_changes_and_all_collateral_that_moves() {
    let net = two_holders();
    let chain = &net[PRIMARY];
    let (mint, wallet, collateral_mint) =
        (chain.at.mint, chain.wallet("ben").address, net.usdc.mint);
    chain.configure(|settings| settings.remint_fee_minimum = 2).ok();
    chain
        .configure_vault(|vault| (vault.redeem_fee_bps, vault.issuer_share_bps) = (1_000, 2_500))
        .ok();
    chain.transfer("ann", "ben", 30).ok();
    net.advance_slots(1);
    net.usdc.give("cho", 2);
    assert_emits!(
        chain.remint("cho", RED, &[(BLUE, 20)]),
        Reminted { mint, color: RED, deficits: deficits(&[(BLUE, 20)]), fee: 2 },
        attribution(chain, BLUE, 80, 0),
        attribution(chain, RED, 120, 0),
    );
    assert_emits!(
        chain.redeem("ben", 50),
        Burned { mint, wallet, color: RED, amount: 50, surplus: 10 },
        attribution(chain, RED, 80, 0),
        Redeemed { mint, color: RED, amount: 50, fee: 5, collateral_mint },
    );
    assert_emits!(
        chain.fund(600),
        Funded { mint, streamed: 600, issuer_share: 0, collateral_mint }
    );
}

#[test]
fn a_report_gives_the_entry_and_the_dues_that_it_leaves() {
    let net = two_holders();
    let (chain, seconds) = (&net[PRIMARY], net.setup.vault.stream_seconds);
    let (mint, color, fixed) = (chain.at.mint, BLUE, |units: u128| Wide(units << 64));
    let terms =
        Terms { own_share_bps: 2_500, has_own_share: true.into(), ..chain.payee(color).terms };
    assert_emits!(chain.set_issuer_share(color, Some(2_500)), ShareChanged { mint, color, terms });
    chain.transfer("ann", "ben", 30).then(chain.fund(800)).ok();
    net.advance_seconds(seconds.into());

    let (time, meter) = (net.bank.clock().unix_timestamp, Wide(70 * u128::from(seconds)));
    let point = Point { time, per_token: fixed(4), streamed: fixed(800) };
    let entry = Entry {
        chain: PRIMARY,
        share_bps: 2_500,
        padding: [0; 4],
        reported_at: time,
        meter,
        mean: 70,
        point,
    };
    let (shown, share, is_open) = (fixed(210), fixed(70), true.into());
    let dues = Dues { shown, share, moved: Delta(-120), collected: 70, is_open, padding: [0; 7] };
    assert_emits!(chain.report("cho", &[color]), Reported { mint, color, entry, dues });
    assert_emits!(chain.lower_earned(color, 10), EarnedLowered { mint, color, amount: 10 });
    let destination = net.usdc.account(minter(color));
    assert_emits!(
        chain.claim_yield(color),
        Claimed { mint, color: Some(color), amount: 200, destination }
    );
    assert_emits!(chain.stream_arrears(5), ArrearsStreamed { mint, amount: 5 });
}
