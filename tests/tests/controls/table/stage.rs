//! A network on which every instruction has something to do.

use anchor_spl::token;
use colortrace_client::token::instructions::BatchPart;
use colortrace_client::token::state::{Role, SyncPolicy};
use colortrace_client::vault::state::{Collateral, ReservePolicy};
use colortrace_client::{Addresses, Instruction, Programs, Pubkey};
use colortrace_core::packet::Packet;
use colortrace_core::Commitment;
use colortrace_tests::{
    key, minter, pda, price, Chain, Network, Now, Setup, Token, Tx, BLUE, EAST, GREEN, POSTED,
    PRIMARY, RED, SEIZABLE, WEST,
};

use crate::support::{approve, hand_over, limit, reclaim, send_east, with_surplus_on, SOL};

/// `minter` has blue, which is open, and `rival` has red, which is not. `successor` is offered the
/// pauser's role, and `heir` is offered blue. `delegate` and `colorer` serve `owner`.
pub const ROLE_NAMES: &[&str] = &[
    "stranger",
    "admin",
    "pauser",
    "compliance",
    "keeper",
    "funder",
    "treasury",
    "pricer",
    "minter",
    "rival",
    "successor",
    "heir",
    "owner",
    "delegate",
    "colorer",
    "attester-1",
    "new-mint",
];

/// One packet of each kind that can be held.
pub struct Packets {
    pub transfer: Packet,
    pub sync: Packet,
    pub remint: Packet,
}

pub struct Stage {
    pub net: Network,
    pub in_flight: Packets,
    pub announcement: Packet,
    pub report: Packet,
    pub for_frozen_wallet: Packet,
    /// Held, and free to be released.
    pub held: Packets,
    /// Held from a paused route.
    pub voidable: Packet,
    /// Gone from the outbox of a paused route.
    pub reclaimed: Packet,
    /// What the east can drop of the primary's fingerprints.
    pub trim: (u64, Commitment),
    /// A token that is not collateral yet.
    pub candidate: Token,
    /// A collateral whose price is posted.
    pub fund: Token,
    /// A primary deployment that has no vault yet.
    pub without_vault: Addresses,
    key_of: fn(&str) -> Pubkey,
}

impl Stage {
    /// `key_of` is `key` for roles that people hold, or `pda` for roles that a program holds.
    pub fn new(key_of: fn(&str) -> Pubkey) -> Self {
        let net = with_surplus_on(Setup::default().on(SEIZABLE));
        let (primary, east, west) = (&net[PRIMARY], &net[EAST], &net[WEST]);
        primary.configure_route(EAST, |route| route.delivery_fee = SOL).ok();
        primary.configure_route(WEST, |route| route.sync_policy = SyncPolicy::Keeper).ok();
        net.deliver(&send_east(&net, 400)).ok();
        net.advance_slots(1);
        net.deliver(&primary.sync("keeper", EAST, &[(RED, 100)]).ok().packet()).ok();
        net.advance_slots(1);

        let send = || Packets {
            transfer: send_east(&net, 10),
            sync: primary.sync("keeper", EAST, &[(RED, 10)]).ok().packet(),
            remint: east.remint("keeper", BLUE, &[(RED, 10)]).ok().packet(),
        };
        let (in_flight, held) = (send(), send());
        let set_limits = |capacity| {
            for (chain, far) in [(primary, EAST), (east, PRIMARY)] {
                let limits = (limit(capacity), limit(capacity));
                chain.configure_route(far, |it| (it.inbound, it.attribution) = limits).ok();
            }
        };
        set_limits(0);
        for packet in [&held.transfer, &held.sync, &held.remint] {
            net.deliver(packet).ok();
        }
        set_limits(1_000);
        let trim = net.compare(PRIMARY, EAST).trims().unwrap()[0];

        east.open("suspect").then(east.set_frozen("suspect", true)).ok();
        let for_frozen_wallet = primary.send("ann", EAST, "suspect", 10).ok().packet();
        west.configure_route(PRIMARY, |route| route.inbound = limit(0)).ok();
        let voidable = primary.send("ann", WEST, "ben", 10).ok().packet();
        net.deliver(&voidable).ok();
        net.deliver(&east.send("ben", WEST, "ben", 1).ok().packet()).ok();
        let reclaimed = west.send("ben", PRIMARY, "ben", 1).ok().packet();
        net.deliver(&reclaimed).ok();
        reclaim(&net, &reclaimed).ok();
        west.set_route_paused(PRIMARY, true).ok();
        let announcement = primary.announce(EAST, GREEN).ok().packet();
        let report = east.report("keeper", &[RED]).ok().packet();
        primary.tx([primary.at.set_claims_held(key("admin"), GREEN, true)]).ok();
        let candidate = Token::create(&net.bank, "candidate", token::ID, 6, Vec::new());

        let fund = Token::plain(&net.bank, "fund", 6);
        primary.add_collateral(&fund, u64::MAX, POSTED).ok();
        fund.give(key_of("admin"), 1_000);
        primary.mint("suspect", BLUE, 10).ok();
        primary.set_frozen("suspect", true).ok();

        let without_vault = Addresses::new(Programs::default(), key("without-vault"));
        let mut args = net.setup.initialize_args(PRIMARY);
        args.admin = key_of("admin");
        net.bank.tx([without_vault.initialize(key("payer"), args)]).ok();

        let stage = Self {
            net,
            in_flight,
            announcement,
            report,
            for_frozen_wallet,
            held,
            voidable,
            reclaimed,
            trim,
            candidate,
            fund,
            without_vault,
            key_of,
        };
        stage.prepare_holders();
        stage.prepare_yield();
        stage.hand_over_roles();
        stage
    }

    /// An attester signs off chain, so it is always a key.
    pub fn who(&self, role: &str) -> Pubkey {
        if role.starts_with("attester") {
            key(role)
        } else {
            (self.key_of)(role)
        }
    }

    pub fn primary(&self) -> &Chain {
        &self.net[PRIMARY]
    }

    /// One instruction on the primary chain.
    pub fn call(&self, build: impl FnOnce(&Addresses) -> Instruction) -> Tx {
        self.primary().tx([build(&self.primary().at)])
    }

    pub fn collateral(&self) -> Collateral {
        self.primary().client.collateral(self.net.usdc.mint).now()
    }

    /// A seizure takes two signers, and a program signs for one PDA, so the other's call is nested.
    pub fn seize(&self, role: &str, signer: Pubkey) -> Tx {
        let other = if role == "admin" { "compliance" } else { "admin" };
        let mut call = self.primary().seize("suspect", self.who("owner"), 1, "1");
        for account in &mut call.draft.instructions[0].accounts {
            if account.pubkey == key(role) {
                account.pubkey = signer;
            } else if account.pubkey == key(other) {
                account.pubkey = self.who(other);
            }
        }
        if self.who(other) == key(other) {
            call
        } else {
            call.by_cpi(other)
        }
    }

    fn prepare_holders(&self) {
        for role in ROLE_NAMES {
            self.net.bank.airdrop(self.who(role), 100 * SOL);
            self.net.usdc.give(self.who(role), 1_000);
        }
        let (primary, owner) = (self.primary(), self.who("owner"));
        primary.mint(owner, BLUE, 1_000).ok();
        approve(primary, owner, self.who("delegate"), 100).ok();
        self.call(|at| at.set_colorer(at.owner(owner), Some(self.who("colorer")))).ok();
        primary.open(pda("pool")).ok();
        self.net[EAST].open(owner).ok();
        let part = BatchPart { place: 0, message: [1; 32], count: 1, offset: 0, digests: vec![] };
        self.call(|at| at.post_batch(owner, EAST, part, false)).ok();
    }

    fn prepare_yield(&self) {
        let primary = self.primary();
        primary.configure_vault(|vault| vault.issuer_share_bps = 1_000).ok();
        primary.fund(1_000).ok();
        self.net.bank.advance(1, 30 * 86_400);
        primary.report("keeper", &[RED, BLUE]).ok();
        primary.post_price(&self.fund, price("1")).ok();
        let policy = ReservePolicy { pricer: self.who("pricer"), par_floor_bps: 0 };
        self.call(|at| at.set_reserve_policy(key("admin"), policy)).ok();
        self.net.usdc.pay(self.who("stranger"), self.collateral().reserve, 10).ok();
    }

    fn hand_over_roles(&self) {
        for (color, role) in [(BLUE, "minter"), (RED, "rival")] {
            self.call(|at| at.propose_minter(minter(color), color, self.who(role))).ok();
            self.call(|at| at.accept_minter(self.who(role), color)).ok();
        }
        self.call(|at| at.set_color_open(self.who("rival"), RED, false)).ok();
        self.call(|at| at.propose_minter(self.who("minter"), BLUE, self.who("heir"))).ok();
        self.primary().configure_vault(|vault| vault.funder = self.who("funder")).ok();
        for chain in &self.net.chains {
            chain.configure(|settings| settings.keeper = self.who("keeper")).ok();
            chain.configure(|settings| settings.treasury = self.who("treasury")).ok();
            hand_over(chain, Role::Pauser, self.who("pauser"));
            hand_over(chain, Role::Compliance, self.who("compliance"));
            hand_over(chain, Role::Admin, self.who("admin"));
        }
        self.call(|at| at.propose_role(self.who("admin"), Role::Pauser, self.who("successor")))
            .ok();
    }
}
