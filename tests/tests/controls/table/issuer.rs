//! What the issuer's roles do.

use colortrace_client::token::state::{Role, Route};
use colortrace_client::vault::instruction::RegisterColor;
use colortrace_client::vault::state::VaultColor;
use colortrace_client::{Addresses, Programs};
use colortrace_core::packet::Packet;
use colortrace_core::{ChainId, ColorId};
use colortrace_tests::{
    attester, key, pda, price, AT_PAR, BLUE, EAST, GREEN, POSTED, PRIMARY, WEST,
};

use super::{only, row, Guard, Row};

const ADMIN: Guard = only(&["admin"]);
const PAUSER: Guard = only(&["pauser", "admin"]);
const FUNDER: Guard = only(&["funder", "admin"]);

pub fn token() -> Vec<Row> {
    let founding = &["Initialized", "AttestersChanged", "NetworkBound", "ColorNamed"];
    vec![
        row("initialize", Guard::MintKey, founding, |s, who| {
            let at = Addresses::new(Programs::default(), s.who("new-mint"));
            let call = at.initialize(key("payer"), s.net.setup.initialize_args(PRIMARY));
            s.net.bank.tx([call]).swap(at.mint, who)
        }),
        row("set_settings", ADMIN, &["SettingsChanged"], |s, who| {
            s.call(|at| at.set_settings(who, s.net.setup.settings))
        }),
        row("set_house_color", ADMIN, &["HouseColorChanged"], |s, who| {
            s.call(|at| at.set_house_color(key("payer"), who, BLUE))
        }),
        row("set_metadata", ADMIN, &["MetadataChanged"], |s, who| {
            let metadata = s.net.setup.initialize_args(PRIMARY).metadata;
            s.call(|at| at.set_metadata(key("payer"), who, metadata))
        }),
        row("set_attesters", ADMIN, &["AttestersChanged"], |s, who| {
            s.call(|at| at.set_attesters(who, vec![attester(9)], 1))
        }),
        row("propose_role", ADMIN, &["RoleProposed"], |s, who| {
            s.call(|at| at.propose_role(who, Role::Pauser, key("ann")))
        }),
        row("accept_role", only(&["successor"]), &["RoleAccepted"], |s, who| {
            s.call(|at| at.accept_role(who, Role::Pauser))
        }),
        row("add_route", ADMIN, &["RouteConfigured"], |s, who| {
            let settings = s.net.setup.other_routes;
            s.call(|at| at.add_route(key("payer"), who, ChainId(9), key("far-mint"), settings))
        }),
        row("configure_route", ADMIN, &["RouteConfigured"], |s, who| {
            s.call(|at| at.configure_route(who, EAST, s.net.setup.other_routes))
        }),
        row("set_paused", PAUSER, &["PauseChanged"], |s, who| {
            s.call(|at| at.set_paused(who, true))
        }),
        row("set_paused", ADMIN, &["PauseChanged"], |s, who| {
            s.call(|at| at.set_paused(who, false))
        }),
        row("set_route_paused", PAUSER, &["PauseChanged"], |s, who| {
            s.call(|at| at.set_route_paused(who, EAST, true))
        }),
        row("set_route_paused", ADMIN, &["PauseChanged"], |s, who| {
            s.call(|at| at.set_route_paused(who, EAST, false))
        }),
        row("set_frozen", only(&["compliance"]), &["FreezeChanged"], |s, who| {
            s.call(|at| at.set_frozen(who, at.wallet(s.who("owner")), true))
        }),
        row("set_frozen", only(&["compliance"]), &["FreezeChanged"], |s, who| {
            let east = &s.net[EAST];
            east.tx([east.at.set_frozen(who, east.at.wallet(key("suspect")), false)])
        }),
        row("seize", ADMIN, &["Credited", "Seized"], |s, who| s.seize("admin", who)),
        row("seize", only(&["compliance"]), &["Credited", "Seized"], |s, who| {
            s.seize("compliance", who)
        }),
        row("void_held", ADMIN, &["PacketVoided"], |s, who| {
            let west = &s.net[WEST];
            west.tx([west.at.void_held(who, &west.deployment(), &s.net.held(&s.voidable).unwrap())])
        }),
        row("set_colorer", ADMIN, &["ColorerChanged"], |s, who| {
            s.call(|at| at.set_colorer(at.owner(pda("pool")), Some(key("ann"))))
                .swap(pda("pool"), who)
        }),
        row("send_announcement", only(&["keeper", "admin"]), &["PacketSent"], |s, who| {
            s.call(|at| at.send_announcement(key("payer"), who, &s.primary().route(EAST), BLUE))
        }),
        row("convert", Guard::Anyone, &["Converted"], |s, who| {
            // No other row uses this route, on which nothing can land from here on.
            let (west, route) = (&s.net[WEST], s.net[WEST].at.route(EAST));
            s.net.bank.outdate::<Route>(route);
            west.tx([west.at.convert(who, route, [1; 32])])
        }),
        row("bind_route", only(&["keeper", "admin"]), &["RouteBound"], |s, who| {
            s.call(|at| at.bind_route(who, EAST, s.net[EAST].deployment().network_id))
        }),
        row("bind_route", ADMIN, &["RouteBound"], |s, who| {
            s.net.bank.tx([s.net[WEST].at.bind_route(who, PRIMARY, [9; 32])])
        }),
        row("grow_ring", only(&["keeper", "admin"]), &["RingGrown"], |s, who| {
            s.call(|at| at.grow_ring(key("payer"), who, EAST, 300))
        }),
        row("trim_inbox", only(&["keeper", "admin"]), &["InboxTrimmed"], |s, who| {
            s.net.bank.tx([s.net[EAST].at.trim_inbox(who, PRIMARY, s.trim)])
        }),
        row("reopen_number", ADMIN, &["NumberReopened"], |s, who| {
            s.net.reopen(&Packet { sequence: 0, ..s.voidable.clone() }).swap("admin", who)
        }),
        row("restore_packet", ADMIN, &["PacketRestored"], |s, who| {
            s.net.restore(&s.reclaimed).swap("admin", who)
        }),
        row("reset_commitment", ADMIN, &["CommitmentReset"], |s, who| {
            let commitment = s.primary().route(WEST).commitment;
            s.net.bank.tx([s.net[WEST].at.reset_commitment(who, PRIMARY, commitment)])
        }),
        row("collect_delivery_fees", Guard::Anyone, &["DeliveryFeesCollected"], |s, _| {
            let treasury = s.primary().deployment().settings.treasury;
            s.call(|at| at.collect_delivery_fees(EAST, treasury))
        }),
    ]
}

pub fn vault() -> Vec<Row> {
    vec![
        row("initialize_vault", ADMIN, &["VaultConfigured"], |s, who| {
            s.net.bank.tx([s.without_vault.initialize_vault(key("payer"), who, s.net.setup.vault)])
        }),
        row("configure_vault", ADMIN, &["VaultConfigured"], |s, who| {
            s.call(|at| at.configure_vault(who, s.net.setup.vault))
        }),
        row("register_color", ADMIN, &["ColorConfigured", "ColorNamed"], |s, who| {
            let args = RegisterColor {
                color: ColorId(4),
                name: "gold".into(),
                minter: key("ann"),
                open: true,
            };
            s.call(|at| at.register_color(key("payer"), who, &s.primary().deployment(), args))
        }),
        row("add_collateral", ADMIN, &["CollateralConfigured", "TermsChanged"], |s, who| {
            let (mint, program) = (s.candidate.mint, s.candidate.program);
            s.call(|at| at.add_collateral(key("payer"), who, mint, program, 1, AT_PAR))
        }),
        row("set_collateral_cap", ADMIN, &["CollateralConfigured"], |s, who| {
            s.call(|at| at.set_collateral_cap(who, s.net.usdc.mint, 1))
        }),
        row("set_collateral_paused", PAUSER, &["CollateralConfigured"], |s, who| {
            s.call(|at| at.set_collateral_paused(who, s.net.usdc.mint, true))
        }),
        row("set_collateral_paused", ADMIN, &["CollateralConfigured"], |s, who| {
            s.call(|at| at.set_collateral_paused(who, s.net.usdc.mint, false))
        }),
        row("set_color_paused", PAUSER, &["ColorConfigured"], |s, who| {
            s.call(|at| at.set_color_paused(who, BLUE, true))
        }),
        row("set_color_paused", ADMIN, &["ColorConfigured"], |s, who| {
            s.call(|at| at.set_color_paused(who, BLUE, false))
        }),
        row("set_claims_held", PAUSER, &["ClaimsHeldChanged"], |s, who| {
            s.call(|at| at.set_claims_held(who, BLUE, true))
        }),
        row("set_claims_held", ADMIN, &["ClaimsHeldChanged"], |s, who| {
            s.call(|at| at.set_claims_held(who, BLUE, false))
        }),
        row("replace_minter", ADMIN, &["ColorConfigured"], |s, who| {
            s.call(|at| at.replace_minter(who, GREEN, key("ann")))
        }),
        row("set_issuer_share", ADMIN, &["ShareChanged"], |s, who| {
            s.call(|at| at.set_issuer_share(who, GREEN, Some(1)))
        }),
        row("lower_earned", ADMIN, &["EarnedLowered"], |s, who| {
            s.call(|at| at.lower_earned(who, BLUE, 1))
        }),
        row("stream_arrears", ADMIN, &["ArrearsStreamed"], |s, who| {
            s.call(|at| at.stream_arrears(who, 1))
        }),
        row("fund", FUNDER, &["Funded"], |s, who| {
            s.call(|at| at.fund(s.net.usdc.spender(who), &s.collateral(), 100))
        }),
        row("sweep", only(&["funder", "admin", "keeper"]), &["Funded"], |s, who| {
            s.call(|at| at.sweep(who, &s.collateral()))
        }),
        row("convert_in_vault", Guard::Anyone, &["Converted"], |s, who| {
            let color = s.primary().at.vault_color(BLUE);
            s.net.bank.outdate::<VaultColor>(color);
            s.call(|at| at.convert_in_vault(who, color))
        }),
        row("set_collateral_terms", ADMIN, &["TermsChanged"], |s, who| {
            s.call(|at| at.set_collateral_terms(who, s.fund.mint, POSTED))
        }),
        row("set_reserve_policy", ADMIN, &["ReservePolicyChanged"], |s, who| {
            s.call(|at| at.set_reserve_policy(who, Default::default()))
        }),
        row("post_price", only(&["pricer", "admin"]), &["Revalued"], |s, who| {
            s.primary().post_price(&s.fund, price("1.001")).swap("admin", who)
        }),
        row("accept_price", ADMIN, &["Revalued"], |s, who| {
            s.primary().accept_price(&s.fund, price("2")).swap("admin", who)
        }),
        row("write_down", ADMIN, &["WrittenDown", "Revalued"], |s, who| {
            s.primary().write_down(&s.fund, 0).swap("admin", who)
        }),
        row("set_redemptions_paused", PAUSER, &["RedemptionsPauseChanged"], |s, who| {
            s.call(|at| at.set_redemptions_paused(who, true))
        }),
        row("set_redemptions_paused", ADMIN, &["RedemptionsPauseChanged"], |s, who| {
            s.call(|at| at.set_redemptions_paused(who, false))
        }),
        row("revalue", Guard::Anyone, &["Revalued"], |s, _| s.primary().revalue(&s.fund)),
        row("exchange", ADMIN, &["Exchanged"], |s, who| {
            let (fund, destination) = (s.primary().collateral(&s.fund), s.net.usdc.account(who));
            s.call(|at| at.exchange(s.fund.spender(who), &fund, &s.collateral(), destination, 10))
        }),
        row("claim_issuer", ADMIN, &["Claimed"], |s, who| {
            s.call(|at| {
                at.claim_issuer(
                    who,
                    &s.collateral(),
                    s.net.usdc.account(who),
                    &[s.primary().collateral(&s.fund)],
                )
            })
        }),
    ]
}
