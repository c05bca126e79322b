//! Handing over the admin's, the pauser's and compliance's roles.

use colortrace_client::token::events::{RoleAccepted, RoleProposed};
use colortrace_client::token::state::Role;
use colortrace_client::ColorTraceError::*;
use colortrace_client::Pubkey;
use colortrace_tests::{key, Chain, Network, Tx, Who, BLUE, EAST, PRIMARY};

use crate::support::hand_over;

fn propose(chain: &Chain, role: Role, successor: impl Who) -> Tx {
    chain.tx([chain.at.propose_role(key("admin"), role, successor.address())])
}

fn accept(chain: &Chain, role: Role, successor: &str) -> Tx {
    chain.tx([chain.at.accept_role(key(successor), role)])
}

/// Something that needs the role.
fn exercise(chain: &Chain, role: Role, who: &str) -> Tx {
    chain.tx([match role {
        Role::Admin => chain.at.set_paused(key(who), false),
        Role::Pauser => chain.at.set_paused(key(who), true),
        Role::Compliance => chain.at.set_frozen(key(who), chain.at.wallet(key("ann")), true),
    }])
}

#[test]
fn each_role_changes_hands_only_when_its_successor_accepts() {
    let net = Network::new();
    let chain = &net[PRIMARY];
    chain.open("ann").ok();
    let seats =
        [(Role::Pauser, "pauser"), (Role::Compliance, "compliance"), (Role::Admin, "admin")];
    for (role, old) in seats {
        let new = &*format!("next-{old}");
        accept(chain, role, new).refused(Unauthorized);
        let proposed: RoleProposed = propose(chain, role, new).ok().event();
        assert_eq!((proposed.role, proposed.successor), (role, key(new)));
        exercise(chain, role, new).refused(Unauthorized);
        exercise(chain, role, old).ok();
        for (other, _) in seats.iter().filter(|(other, _)| *other != role) {
            accept(chain, *other, new).refused(Unauthorized);
        }

        let accepted: RoleAccepted = accept(chain, role, new).ok().event();
        assert_eq!((accepted.role, accepted.holder), (role, key(new)));
        exercise(chain, role, old).refused(Unauthorized);
        exercise(chain, role, new).ok();
        accept(chain, role, new).refused(Unauthorized);
    }
}

#[test]
fn an_offer_can_be_replaced_or_withdrawn() {
    let net = Network::new();
    let chain = &net[PRIMARY];
    propose(chain, Role::Admin, "typo").ok();
    propose(chain, Role::Admin, "second").ok();
    accept(chain, Role::Admin, "typo").refused(Unauthorized);
    propose(chain, Role::Admin, Pubkey::default()).ok();
    accept(chain, Role::Admin, "second").refused(Unauthorized);
    exercise(chain, Role::Admin, "admin").ok();
}

#[test]
fn an_old_admins_offers_lapse_with_it() {
    let net = Network::new();
    let chain = &net[PRIMARY];
    propose(chain, Role::Pauser, "friend").then(propose(chain, Role::Compliance, "friend")).ok();
    hand_over(chain, Role::Admin, key("next"));
    accept(chain, Role::Pauser, "friend").refused(Unauthorized);
    accept(chain, Role::Compliance, "friend").refused(Unauthorized);
}

#[test]
fn the_vault_follows_the_primarys_admin() {
    let net = Network::new();
    let chain = &net[PRIMARY];
    hand_over(chain, Role::Admin, key("next"));
    for call in [chain.configure_vault(|_| ()), net.register_color()] {
        call.refused(Unauthorized);
        call.swap("admin", "next").ok();
    }
}

#[test]
fn the_admin_of_one_deployment_has_no_power_over_another() {
    let net = Network::new();
    let (ours, theirs, eve) = (net[PRIMARY].at, net[EAST].at, key("eve"));
    net[PRIMARY].open("ann").ok();
    hand_over(&net[EAST], Role::Compliance, eve);
    hand_over(&net[EAST], Role::Admin, eve);
    for call in [
        ours.set_route_paused(eve, EAST, true),
        ours.configure_route(eve, EAST, net.setup.other_routes),
        ours.set_frozen(eve, ours.wallet(key("ann")), true),
        ours.configure_vault(eve, net.setup.vault),
        ours.set_color_paused(eve, BLUE, true),
        ours.set_collateral_cap(eve, net.usdc.mint, 0),
        ours.set_collateral_paused(eve, net.usdc.mint, true),
    ] {
        let call = net.bank.tx([call]);
        call.refused(Unauthorized);
        call.swap(ours.deployment(), theirs.deployment()).refused(WrongDeployment);
    }
}
