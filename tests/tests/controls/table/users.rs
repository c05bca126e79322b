//! What holders and minters do.

use colortrace_client::ColorTraceError::{ColorRestricted, SyncNotAllowed};
use colortrace_client::{Pubkey, Spender, WalletState};
use colortrace_core::ColorId;
use colortrace_tests::{deficits, key, Tx, BLUE, EAST, GREEN, RED, WEST};

use super::{only, row, Guard, Row, Stage};

const HOLDER: Guard = only(&["owner", "delegate"]);
const COLORER: Guard = only(&["owner", "colorer"]);
const MINTER: Guard = only(&["minter"]);
const MINTING: &[&str] = &["AttributionChanged", "Minted", "Credited"];

fn wallet(stage: &Stage) -> WalletState {
    stage.primary().wallet(stage.who("owner"))
}

fn spender(stage: &Stage, authority: Pubkey) -> Spender {
    Spender { authority, token_account: wallet(stage).address }
}

fn mint(stage: &Stage, who: Pubkey, color: ColorId) -> Tx {
    let source = stage.net.usdc.spender(who);
    stage.call(|at| at.mint_tokens(source, &stage.collateral(), &wallet(stage), color, 10))
}

pub fn rows() -> Vec<Row> {
    let reminting = &["Reminted", "AttributionChanged", "AttributionChanged"];
    vec![
        row("open_wallet", Guard::Anyone, &["WalletOpened"], |s, who| {
            s.primary().tx(s.primary().at.open_wallet(who, key("newcomer")))
        }),
        row("close_wallet", only(&["owner"]), &["WalletClosed"], |s, who| {
            let east = &s.net[EAST];
            east.tx([east.at.close_tag(who, &east.wallet(s.who("owner")).tag.unwrap())])
        }),
        row("pin", COLORER, &["Pinned"], |s, who| s.call(|at| at.pin(who, &wallet(s), GREEN))),
        row("unpin", COLORER, &["Unpinned"], |s, who| s.call(|at| at.unpin(spender(s, who)))),
        row("send_transfer", HOLDER, &["Burned", "PacketSent"], |s, who| {
            let route = s.primary().route(EAST);
            s.call(|at| at.send_transfer(key("payer"), who, &wallet(s), &route, key("ben"), 10))
        }),
        row("send_with_memo", HOLDER, &["Burned", "PacketSent"], |s, who| {
            let (route, to) = (s.primary().route(EAST), (key("ben"), "7"));
            s.call(|at| at.send_with_memo(key("payer"), who, &wallet(s), &route, to, 10))
        }),
        row("send_sync", Guard::Anyone, &["PacketSent"], |s, who| {
            let (deployment, route) = (s.primary().deployment(), s.primary().route(EAST));
            s.call(|at| at.send_sync(who, who, &deployment, &route, deficits(&[(RED, 10)])))
        }),
        row("send_sync", Guard::Roles(&["keeper"], SyncNotAllowed), &["PacketSent"], |s, who| {
            s.primary().sync(who, WEST, &[(RED, 10)])
        }),
        row("send_remint", Guard::Anyone, &["Reminted", "PacketSent"], |s, who| {
            s.net[EAST].remint(who, BLUE, &[(RED, 10)])
        }),
        row("remint", Guard::Anyone, reminting, |s, who| {
            s.primary().remint(who, BLUE, &[(RED, 10)])
        }),
        row("report", Guard::Anyone, &["Reported"], |s, who| s.primary().report(who, &[RED])),
        row("send_report", Guard::Anyone, &["PacketSent"], |s, who| {
            s.net[EAST].report(who, &[BLUE])
        }),
        row("settle", Guard::Anyone, &["AttributionChanged"], |s, _| s.primary().settle(BLUE)),
        row("mint_tokens", Guard::Anyone, MINTING, |s, who| mint(s, who, BLUE)),
        row("mint_tokens", Guard::Roles(&["rival"], ColorRestricted), MINTING, |s, who| {
            mint(s, who, RED)
        }),
        row("redeem", HOLDER, &["Burned", "AttributionChanged", "Redeemed"], |s, who| {
            let destination = s.net.usdc.account(who);
            s.call(|at| at.redeem(who, &wallet(s), &s.collateral(), destination, 10, 0))
        }),
        row("claim_yield", MINTER, &["Claimed"], |s, who| {
            s.call(|at| {
                at.claim_yield(
                    who,
                    BLUE,
                    &s.collateral(),
                    s.net.usdc.account(who),
                    &[s.primary().collateral(&s.fund)],
                )
            })
        }),
        row("set_color_open", MINTER, &["ColorConfigured"], |s, who| {
            s.call(|at| at.set_color_open(who, BLUE, false))
        }),
        row("propose_minter", MINTER, &["ColorConfigured"], |s, who| {
            s.call(|at| at.propose_minter(who, BLUE, key("ann")))
        }),
        row("accept_minter", only(&["heir"]), &["ColorConfigured"], |s, who| {
            s.call(|at| at.accept_minter(who, BLUE))
        }),
        // The admin is refused too, with an error of its own.
        row("set_colorer", only(&["owner"]), &["ColorerChanged"], |s, who| {
            s.call(|at| at.set_colorer(spender(s, who), None))
        }),
    ]
}
