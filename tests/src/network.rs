//! Several deployments on one bank, so they share a clock, and each is a stranger to the others.

use std::borrow::Cow;
use std::ops::Index;
use std::sync::Arc;

use anchor_spl::token;
use colortrace_client::audit::Report;
use colortrace_client::token::state::Settings;
use colortrace_client::{audit, Client};
use colortrace_core::{ChainId, ColorId, DECIMALS};
use solana_address_lookup_table_interface::program;
use solana_address_lookup_table_interface::state::{AddressLookupTable, LookupTableMeta};

use crate::{key, Bank, Chain, Now, Setup, Token, Tx, AT_PAR, PRIMARY};

/// Index it by a chain's id.
pub struct Network {
    pub bank: Arc<Bank>,
    pub setup: Setup,
    pub chains: Vec<Chain>,
    /// The collateral and the fee token: an SPL Token mint with our decimals.
    pub usdc: Token,
    name: String,
}

impl Network {
    /// Three chains and three colors, with no countermeasure in the way.
    #[expect(clippy::new_without_default, reason = "it starts a bank")]
    pub fn new() -> Self {
        Self::with(Setup::default())
    }

    pub fn with(setup: Setup) -> Self {
        Self::on(Bank::start(), "network", setup)
    }

    /// A network on a bank that may hold others. Its mints follow from `name`.
    pub fn on(bank: Arc<Bank>, name: &str, setup: Setup) -> Self {
        let usdc = Token::create(&bank, &format!("{name}-usdc"), token::ID, DECIMALS, Vec::new());
        let mut network = Self { bank, setup, chains: Vec::new(), usdc, name: name.into() };
        network.add_chain();
        let (payer, admin, primary) = (key("payer"), key("admin"), &network[PRIMARY]);
        primary.tx([primary.at.initialize_vault(payer, admin, network.setup.vault)]).ok();
        primary.add_collateral(&network.usdc, u64::MAX, AT_PAR).ok();
        for _ in 0..network.setup.colors {
            network.register_color().ok();
        }
        for _ in 1..network.setup.chains {
            let chain = network.add_chain();
            for color in network.colors() {
                network.deliver(&network[PRIMARY].announce(chain, color).ok().packet()).ok();
            }
        }
        network
    }

    /// The next chain, before anything of it exists.
    pub fn next_chain(&self) -> Chain {
        let id = ChainId(u16::try_from(self.chains.len() + 1).unwrap());
        Chain::new(&self.bank, id, key(&format!("{}-mint-{id}", self.name)), &self.usdc)
    }

    /// Deploys the next chain and links it to every other. No color is announced to it yet.
    pub fn add_chain(&mut self) -> ChainId {
        let (payer, admin, chain) = (key("payer"), key("admin"), self.next_chain());
        // The lookup table program would want the bank's real slot, and ours is ahead of it.
        let addresses = Cow::from(&chain.lookup_table.addresses);
        let table = AddressLookupTable { meta: LookupTableMeta::default(), addresses };
        self.bank.store(chain.lookup_table.key, program::ID, table.serialize_for_tests().unwrap());
        let (fee_mint, lookup_table) = (self.usdc.mint, chain.lookup_table.key);
        let settings = Settings { fee_mint, lookup_table, ..self.setup.settings };
        chain.tx([chain.at.initialize(payer, self.setup.initialize_args(chain.id))]).ok();
        chain.tx([chain.at.set_settings(admin, settings)]).ok();
        for other in &self.chains {
            let link = |from: &Chain, to: &Chain| {
                from.at.add_route(payer, admin, to.id, to.at.mint, self.setup.route_to(to.id))
            };
            self.bank.tx([link(&chain, other), link(other, &chain)]).ok();
            let bind = |from: &Chain, to: &Chain| {
                from.at.bind_route(admin, to.id, to.deployment().network_id)
            };
            self.bank.tx([bind(&chain, other), bind(other, &chain)]).ok();
            if self.setup.ring_places > 0 {
                chain.grow_ring(other.id, self.setup.ring_places).ok();
                other.grow_ring(chain.id, self.setup.ring_places).ok();
            }
        }
        let id = chain.id;
        self.chains.push(chain);
        id
    }

    /// Registers the next color, open to all, and does not announce it.
    pub fn register_color(&self) -> Tx {
        let primary = &self[PRIMARY];
        let color = ColorId(primary.vault().color_count + 1);
        primary.register_color(color, &format!("color-{color}"))
    }

    /// Every registered color.
    pub fn colors(&self) -> impl Iterator<Item = ColorId> {
        (1..=self[PRIMARY].vault().color_count).map(ColorId)
    }

    /// Moves every chain's slot, and no time passes.
    pub fn advance_slots(&self, slots: u64) {
        self.bank.advance(slots, 0);
    }

    /// Moves every chain's time, within the same slot.
    pub fn advance_seconds(&self, seconds: i64) {
        self.bank.advance(0, seconds);
    }

    /// The client's audit, whatever it finds.
    pub fn report(&self) -> Report {
        let clients: Vec<Client> = self.chains.iter().map(|chain| chain.client.clone()).collect();
        audit(&clients).now()
    }

    /// The client's audit, which must find nothing, and our own of the payouts.
    #[track_caller]
    pub fn audit(&self) -> Report {
        let report = self.report();
        assert_eq!(report.violations, []);
        self.audit_payouts();
        report
    }
}

impl Index<ChainId> for Network {
    type Output = Chain;

    fn index(&self, id: ChainId) -> &Chain {
        &self.chains[usize::from(id.0) - 1]
    }
}
