//! What each release stored. Every later release must still open it, and mean the same.
//!
//! Each file in `goldens` holds every account of the network that `story` leaves: its name, address,
//! owner and bytes in base64. Only the newest may change.

use std::collections::BTreeMap;
use std::mem::offset_of;
use std::path::PathBuf;

use base64::prelude::{Engine, BASE64_STANDARD};
use colortrace_client::token::state::*;
use colortrace_client::{Account, Pubkey};
use colortrace_core::defaults::SPAN_SECONDS;
use colortrace_core::{ChainId, ColorId};
use colortrace_tests::*;

use crate::{deltas, idl, repository, transfer_body};

const NEWEST: u32 = 3;
pub const TOKEN: u64 = 1_000_000;
const DAY: i64 = 86_400;

fn empty_network(setup: Setup) -> Network {
    let net = Network::with(Setup { chains: 2, colors: 2, ..setup });
    net.usdc.give("keeper", TOKEN);
    net
}

/// Leaves a pin, a colorer, a standing surplus, yield, reports, a commitment at each end of a route,
/// a packet held with its memo, and one on its way in a batch.
fn story() -> Network {
    // The last packet grows the ring.
    let net = empty_network(Setup {
        ring_places: 3,
        layouts: [PER_COLOR, STOCK, STOCK],
        ..Setup::production()
    });
    let (primary, east) = (&net[PRIMARY], &net[EAST]);
    primary.mint("ann", BLUE, 1_024 * TOKEN).ok();
    primary.pin("ben", RED).ok();
    primary.tx([primary.at.set_colorer(primary.at.owner(key("ben")), Some(key("colorer")))]).ok();
    primary.transfer("ann", "ben", 300 * TOKEN).ok();
    primary.fund(7 * 86_400 * 10).ok();
    net.bank.advance(9_000, DAY);
    primary.claim(BLUE).then(primary.set_issuer_share(RED, Some(1_000))).ok();
    east.open("cho").then(east.set_frozen("cho", true)).ok();
    net.deliver(
        &primary.send_with_memo("ben", EAST, ("cho", "invoice 7"), 40 * TOKEN).ok().packet(),
    )
    .ok();
    net.trims(PRIMARY, EAST).remove(0).ok();
    east.post(&[primary.send("ann", EAST, "dev", 24 * TOKEN).ok().packet()], 0);
    net.bank.advance(300, 120);
    net.deliver(&east.report("keeper", &[RED]).ok().packet()).ok();
    net
}

fn describe(net: &Network) -> String {
    let (usdc, mut text) = (net.usdc.mint, String::new());
    for Chain { id, at, .. } in &net.chains {
        let far = if *id == PRIMARY { EAST } else { PRIMARY };
        let mut named =
            vec![("mint", at.mint), ("deployment", at.deployment()), ("theta", at.theta())];
        named.extend([
            ("route", at.route(far)),
            ("ledger", at.ledger()),
            ("ring", at.ring(far)),
            ("inbox", at.inbox(far, 0)),
            ("batch", at.batch(key("payer"), 0)),
            ("vault", at.vault()),
        ]);
        named.extend([("collateral", at.collateral(usdc)), ("reserve", at.reserve(usdc))]);
        for color in [ColorId::REDEEMED, BLUE, RED] {
            named
                .extend([("color", at.color_delta(color)), ("vault-color", at.vault_color(color))]);
        }
        for number in 0..4 {
            named.push(("held", at.held(far, number)));
        }
        for wallet in ["ann", "ben", "cho"].map(|owner| at.wallet(key(owner))) {
            named.extend([("wallet", wallet), ("tag", at.tag(wallet))]);
        }
        for (name, address) in named {
            if let Some(mut account) = net.bank.account(address) {
                // No two runs can have the same network id.
                let drawn = match name {
                    "deployment" => Some(offset_of!(Deployment, network_id)),
                    "route" => Some(offset_of!(Route, remote_network_id)),
                    "batch" => Some(offset_of!(Batch, message)),
                    _ => None,
                };
                if let Some(offset) = drawn {
                    account.data[8 + offset..][..32].fill(1);
                }
                let bytes = BASE64_STANDARD.encode(account.data);
                text += &format!("{name} {address} {} {bytes}\n", account.owner);
            }
        }
    }
    text
}

fn file(release: u32) -> PathBuf {
    repository(&format!("tests/tests/programs/goldens/release-{release}.txt"))
}

fn stored(release: u32) -> BTreeMap<Pubkey, (Pubkey, Vec<u8>)> {
    let parse = |line: &str| {
        let [_, address, owner, bytes] = line.split(' ').collect::<Vec<_>>().try_into().unwrap();
        (address.parse().unwrap(), (owner.parse().unwrap(), BASE64_STANDARD.decode(bytes).unwrap()))
    };
    std::fs::read_to_string(file(release)).unwrap().lines().map(parse).collect()
}

/// Today's programs and client, on the stored accounts.
pub fn restored(release: u32) -> Network {
    let net = empty_network(Setup { ring_places: 0, ..Setup::production() });
    net.bank.advance(9_000, DAY);
    // Release 1 had no ring.
    net.bank.set_account(net[PRIMARY].at.ring(EAST), Account::default());
    for (address, (owner, data)) in stored(release) {
        net.bank.store(address, owner, data);
    }
    net
}

/// The keeper's step after an upgrade, once both chains are converted.
pub fn bind(net: &Network, here: ChainId, far: ChainId) -> Tx {
    net[here].tx([net[here].at.bind_route(key("keeper"), far, net[far].deployment().network_id)])
}

pub fn convert_and_bind(net: &Network) {
    net.chains.iter().for_each(|chain| drop(chain.convert_all().ok()));
    bind(net, PRIMARY, EAST).then(bind(net, EAST, PRIMARY)).ok();
}

/// `UPDATE_GOLDENS=1` rewrites the newest file.
#[test]
fn the_programs_write_the_newest_layout() {
    let today = describe(&story());
    if std::env::var_os("UPDATE_GOLDENS").is_some() {
        std::fs::write(file(NEWEST), &today).unwrap();
    }
    let golden = std::fs::read_to_string(file(NEWEST)).unwrap();
    assert_eq!(today.lines().count(), golden.lines().count());
    for (today, golden) in today.lines().zip(golden.lines()) {
        assert_eq!(today, golden);
    }
}

#[test]
fn every_account_type_of_release_1_decodes_to_the_same_values() {
    let accounts = stored(1);
    for kind in idl::account_types()
        .filter(|kind| !["Batch", "Ring", "SharedLedger"].contains(&kind.name.as_str()))
    {
        let found = accounts.values().any(|(_, data)| data.starts_with(&kind.discriminator));
        assert!(found, "no golden holds a {}", kind.name);
    }
    let net = restored(1);
    let (primary, east) = (&net[PRIMARY], &net[EAST]);
    let deployment = east.deployment();
    assert_eq!((deployment.chain, deployment.primary_chain), (EAST, PRIMARY));
    assert_eq!(
        (deployment.roles.pauser.holder, deployment.route_chains()),
        (key("pauser"), &[PRIMARY][..])
    );
    assert_eq!(
        (deployment.moment_at(&net.bank.clock()).span_seconds, deployment.settings.treasury),
        (SPAN_SECONDS, key("treasury"))
    );
    assert_eq!(east.quorum(), [attester(0), attester(1)]);

    let theta: Theta = east.client.read(east.at.theta()).now();
    assert_eq!((theta.delta.get(), theta.unpaid), (-40_000_000, 40 * TOKEN));
    assert_eq!(
        (deltas(primary), primary.ledger(BLUE).circulation),
        ([-300_000_000, 260_000_000], 700 * TOKEN)
    );
    let tag = primary.wallet("ben").tag.unwrap();
    assert_eq!(
        (tag.wallet.color, tag.wallet.pinned.is_set(), tag.colorer),
        (RED, true, key("colorer"))
    );

    let route = primary.route(EAST);
    assert_eq!((route.remote_mint, route.delivery_fee), (east.at.mint, 5_000_000));
    assert_eq!(
        (route.sent.packets, route.sent.tokens.get(), route.outbound.used),
        (4, 64_000_000, 64 * TOKEN)
    );
    let inbox: InboxPage = east.client.read(east.at.inbox(PRIMARY, 0)).now();
    assert_eq!(
        [1, 2, 3].map(|number| (inbox.is_delivered(number), inbox.is_held(number))),
        [(true, false), (true, true), (false, false)]
    );
    let outbox = primary.client.outbox(EAST, 3).now().unwrap();
    assert_eq!(
        (outbox.sender, outbox.packet.body),
        (key("payer"), transfer_body("dev", BLUE, 24 * TOKEN, 0))
    );
    let Pending { throttled, unpaid } = east.client.held(PRIMARY, 2).now().unwrap().pending;
    assert_eq!((throttled, unpaid), (transfer_body("cho", RED, 0, 0), 40 * TOKEN));

    let (vault, blue) = (primary.vault(), primary.client.vault_color(BLUE).now());
    assert_eq!(
        (vault.color_count, vault.redeem_fee_bps, vault.yield_claimed),
        (2, 10, blue.attribution.earnings.claimed)
    );
    assert_eq!(
        (blue.name.as_str(), blue.minter, blue.attribution.mint),
        ("color-1", minter(BLUE), 1_024 * TOKEN)
    );
    assert_eq!(blue.attribution.earnings.claimed, 863_999);
    let collateral = primary.client.collateral(net.usdc.mint).now();
    assert_eq!((collateral.decimals, collateral.backing), (6, 1_024 * TOKEN + 6_048_000 - 863_999));
}

#[test]
fn a_network_stored_by_release_1_carries_on() {
    let net = restored(1);
    let (primary, east) = (&net[PRIMARY], &net[EAST]);
    net.audit();
    convert_and_bind(&net);
    east.set_frozen("cho", false).ok();
    let packet = net.in_flight().remove(0);
    net.deliver_all();
    assert_eq!([east.holding("cho"), east.holding("dev")], [(RED, 40 * TOKEN), (BLUE, 24 * TOKEN)]);
    net.reclaim(&[packet]).ok();
    // The surplus has stood since before the accounts were stored.
    primary.remint("keeper", RED, &[(BLUE, 260 * TOKEN)]).ok();
    primary.transfer("ann", "ben", 600 * TOKEN).ok();
    assert_eq!(primary.holding("ben"), (RED, 860 * TOKEN));
    primary.mint("ann", BLUE, TOKEN).ok();
    primary.redeem("ben", TOKEN).ok();
    net.converge();
    net.advance_seconds(7 * DAY);
    assert_eq!(net.pay_out::<2>()[1], 6 * 864_000 * 899 / 1_024);
    net.audit();
}

/// Blue has the whole mint, 700 tokens of 1,024, and a day's yield claimed. Red has 300.
#[test]
fn what_was_earned_by_the_mint_stays_and_the_meters_run_from_the_vaults_first_step() {
    for net in [1, 2].map(restored) {
        let primary = &net[PRIMARY];
        net.bank.advance(9_000, DAY);
        let before = primary.set_aside(BLUE) - primary.attribution(BLUE).earnings.claimed;
        convert_and_bind(&net);
        assert_eq!((before, net.pay_out()), (864_000, [864_000, 0]));
        net.bank.advance(9_000, DAY);
        // The 24 in a packet earn for nobody.
        let [blue, red] = [700, 300].map(|tokens| 864_000 * tokens / 1_024);
        let paid: [u64; 2] = net.pay_out();
        assert!(paid[0].abs_diff(before + blue) <= 1 && red - paid[1] <= 1, "{paid:?}");
        net.audit();
    }
}
