//! A network in which every instruction has something to do.

use std::collections::BTreeMap;
use std::sync::Arc;

use anchor_spl::{token, token_2022};
use colortrace_client::token::state::{Role, Settings};
use colortrace_client::vault::state::VaultSettings;
use colortrace_client::{Addresses, Programs, Pubkey};
use colortrace_core::packet::Packet;
use colortrace_core::{ChainId, ColorId, Limit};
use colortrace_tests::*;

const NEW_COLOR: ColorId = ColorId(4);

/// Ann holds blue and Ben red, with red in surplus and Δθ above zero on the primary and the east.
/// Cho's green wallet, the west chain and a second collateral are bystanders.
pub struct World {
    pub net: Network,
    /// From the east to the primary: a transfer, a sync and a remint on their way, and three held.
    pub in_flight: [Packet; 3],
    pub held: [Packet; 3],
    pub announcement: Packet,
    /// Of blue and red, from the east.
    pub report: Packet,
    /// From the primary to the east.
    pub delivered: Packet,
    /// From the primary to the east, and no longer in the outbox.
    pub reclaimed: Packet,
    /// A token that is not collateral yet.
    pub spare_token: Token,
    /// A primary deployment that has no vault yet.
    pub bare: Addresses,
    /// Its price is posted.
    pub fund: Token,
    second_collateral: Token,
}

impl World {
    pub fn new(bank: Arc<Bank>, name: &str) -> Self {
        let net = Network::on(bank, name, with_fees());
        let (primary, east, payer) = (&net[PRIMARY], &net[EAST], key("payer"));
        let delivered = spread_tokens(&net);
        let (in_flight, held) = (from_east(&net, "ann"), from_east(&net, "dev"));
        hold(&net, &held);
        let reclaimed = primary.announce(EAST, BLUE).ok().packet();
        net.deliver(&reclaimed).ok();
        net.reclaim(std::slice::from_ref(&reclaimed)).ok();
        net.register_color().ok();
        let announcement = primary.announce(EAST, NEW_COLOR).ok().packet();

        let [second_collateral, spare_token] = ["second", "spare"]
            .map(|kind| Token::create(&net.bank, &format!("{name}-{kind}"), token::ID, 6, vec![]));
        primary.add_collateral(&second_collateral, u64::MAX, AT_PAR).ok();
        for owner in ["ann", "ben", "cho", "funder", "keeper", "treasury", "admin", "minter-1"] {
            net.usdc.give(owner, 1_000);
        }
        net.usdc.pay("funder", primary.at.reserve(net.usdc.mint), 100).ok();
        primary.fund(1_000_000).ok();
        net.advance_seconds(86_400);
        // The tokens in packets have earned for nobody, which leaves arrears.
        net.report_meters();
        net.advance_seconds(60);
        let report = east.report("keeper", &[BLUE, RED]).ok().packet();
        let fund = Token::plain(&net.bank, &format!("{name}-fund"), 6);
        primary.add_collateral(&fund, u64::MAX, POSTED).ok();
        primary.post_price(&fund, price("1")).ok();
        fund.give("admin", 1_000);
        net.bank.airdrop("treasury", 1_000_000_000);

        // Gus's wallet is empty, and Hal's has no tag.
        primary.open("gus").ok();
        east.open("cho").ok();
        primary.tx(primary.at.open_wallet(payer, key("hal")).into_iter().take(1)).ok();
        let bare = Addresses::new(Programs::default(), key(&format!("{name}-bare")));
        primary.tx([bare.initialize(payer, net.setup.initialize_args(PRIMARY))]).ok();
        let offer_role = primary.at.propose_role(key("admin"), Role::Pauser, key("heir"));
        primary.tx([offer_role, primary.at.propose_minter(minter(BLUE), BLUE, key("heir"))]).ok();
        net.audit();
        Self {
            net,
            in_flight,
            held,
            announcement,
            report,
            delivered,
            reclaimed,
            spare_token,
            bare,
            fund,
            second_collateral,
        }
    }

    /// For each account, another of the same kind in the same deployment.
    pub fn siblings(&self) -> BTreeMap<Pubkey, Pubkey> {
        let (usdc, second) = (&self.net.usdc, self.second_collateral.mint);
        let mut pairs = vec![(usdc.mint, second), (self.spare_token.mint, second)];
        for owner in ["ann", "ben", "dev", "gus", "hal", "funder", "keeper", "treasury", "admin"] {
            pairs.extend([(key(owner), key("cho")), (usdc.account(owner), usdc.account("cho"))]);
            for Chain { at, .. } in &self.net.chains {
                let (wallet, other) = (at.wallet(key(owner)), at.wallet(key("cho")));
                pairs.extend([(wallet, other), (at.tag(wallet), at.tag(other))]);
            }
        }
        pairs.push((token::ID, token_2022::ID));
        pairs.extend([(key("payer"), key("cho")), (usdc.account("minter-1"), usdc.account("cho"))]);
        for Chain { at, id, .. } in &self.net.chains[..2] {
            for color in [ColorId::REDEEMED, BLUE, RED, NEW_COLOR, ColorId(5)] {
                pairs.push((at.color_delta(color), at.color_delta(GREEN)));
                pairs.push((at.vault_color(color), at.vault_color(GREEN)));
            }
            pairs.push((at.collateral(usdc.mint), at.collateral(second)));
            pairs.push((at.reserve(usdc.mint), at.reserve(second)));
            pairs.push((at.collateral(self.fund.mint), at.collateral(second)));
            pairs.push((at.reserve(self.fund.mint), at.reserve(second)));
            let far = if *id == PRIMARY { EAST } else { PRIMARY };
            pairs.extend([(at.route(far), at.route(WEST)), (at.inbox(far, 0), at.inbox(WEST, 0))]);
            pairs.push((at.ring(far), at.ring(WEST)));
            pairs.push((at.batch(key("payer"), 0), at.batch(key("payer"), 1)));
            for sequence in 0..10 {
                pairs.push((at.outbox(far, sequence), at.outbox(WEST, 0)));
                pairs.push((at.held(far, sequence), at.held(WEST, 0)));
            }
        }
        pairs.into_iter().collect()
    }
}

fn with_fees() -> Setup {
    let free = Setup::default();
    let mut setup = Setup {
        settings: Settings { remint_fee_minimum: 3, ..free.settings },
        vault: VaultSettings { redeem_fee_bps: 100, issuer_share_bps: 1_000, ..free.vault },
        ..free.on(SEIZABLE)
    };
    setup.other_routes.delivery_fee = 7;
    setup
}

/// Returns a packet that went from the primary to the east.
fn spread_tokens(net: &Network) -> Packet {
    let send = |from: ChainId, owner: &str, to: ChainId, recipient: &str, amount| {
        let packet = net[from].send(owner, to, recipient, amount).ok().packet();
        net.deliver(&packet).ok();
        packet
    };
    net[PRIMARY].mint("ann", BLUE, 1_000_000).ok();
    net[PRIMARY].mint("cho", GREEN, 10_000).ok();
    let packet = send(PRIMARY, "ann", EAST, "ann", 200_000);
    for chain in [PRIMARY, EAST] {
        net[chain].pin("ben", RED).ok();
        net[chain].transfer("ann", "ben", 100_000).ok();
        send(chain, "ben", WEST, "ben", 20_000);
    }
    // The west gets an inbox page on both, and a held packet on the primary.
    net[PRIMARY].open("fay").then(net[PRIMARY].set_frozen("fay", true)).ok();
    send(WEST, "ben", PRIMARY, "fay", 10);
    send(WEST, "ben", EAST, "ben", 10);
    net.advance_slots(2);
    packet
}

fn from_east(net: &Network, recipient: &str) -> [Packet; 3] {
    let east = &net[EAST];
    net.usdc.give("keeper", 3);
    [
        east.send("ben", PRIMARY, recipient, 100).ok().packet(),
        east.sync("keeper", PRIMARY, &[(BLUE, 100)]).ok().packet(),
        east.remint("keeper", RED, &[(BLUE, 100)]).ok().packet(),
    ]
}

fn hold(net: &Network, [transfer, sync, remint]: &[Packet; 3]) {
    let primary = &net[PRIMARY];
    primary.pin("dev", BLUE).then(primary.set_frozen("dev", true)).ok();
    net.deliver(transfer).ok();
    primary.set_frozen("dev", false).ok();
    let limit = |limit| primary.configure_route(EAST, |route| route.attribution = limit).ok();
    limit(Limit::per_day(0));
    for packet in [sync, remint] {
        net.deliver(packet).ok();
    }
    limit(Limit::UNLIMITED);
}
