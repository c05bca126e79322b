//! One deployment: what its users and its issuer do, and what it stores.

use std::sync::Arc;

use colortrace_client::token::instructions::RemintArgs;
use colortrace_client::token::state::{Deployment, Ring, Route, RouteSettings, Settings, Theta};
use colortrace_client::vault::instruction::RegisterColor;
use colortrace_client::vault::state::{CollateralTerms, Vault, VaultSettings};
use colortrace_client::{
    AddressLookupTableAccount, Addresses, Client, Instruction, Programs, Pubkey, WalletState,
};
use colortrace_core::{Attribution, ChainId, ColorId, ColorLedger, Deficit};
use colortrace_network::setup::{plan_conversions, Step};

use crate::{key, minter, Bank, Now, Token, Tx, Who};

pub fn deficits(list: &[(ColorId, u64)]) -> Vec<Deficit> {
    list.iter().map(|&(color, amount)| Deficit { color, amount }).collect()
}

/// A wallet is named by its owner. Builders read the chain when they are called.
#[derive(Clone)]
pub struct Chain {
    pub id: ChainId,
    pub at: Addresses,
    pub client: Client,
    pub bank: Arc<Bank>,
    pub usdc: Token,
    pub lookup_table: AddressLookupTableAccount,
}

impl Chain {
    pub(crate) fn new(bank: &Arc<Bank>, id: ChainId, mint: Pubkey, usdc: &Token) -> Self {
        let at = Addresses::new(Programs::default(), mint);
        let (key, addresses) = (key(&format!("table-{mint}")), at.lookup_table_addresses());
        let (client, lookup_table) =
            (Client::new(bank.clone(), at), AddressLookupTableAccount { key, addresses });
        Self { id, at, client, bank: bank.clone(), usdc: usdc.clone(), lookup_table }
    }

    /// A transaction without the lookup table, as any wallet would send it.
    pub fn tx(&self, instructions: impl IntoIterator<Item = Instruction>) -> Tx {
        self.bank.tx(instructions)
    }

    pub fn with_lookup_table(&self, mut tx: Tx) -> Tx {
        tx.draft.lookup_table = Some(self.lookup_table.clone());
        tx
    }

    pub fn open(&self, owner: impl Who) -> Tx {
        self.tx(self.at.open_wallet(key("payer"), owner.address()))
    }

    /// Gives the owner the collateral now, and returns the mint against it.
    pub fn mint(&self, owner: impl Who, color: ColorId, amount: u64) -> Tx {
        self.usdc.give(owner, amount);
        self.mint_against(&self.usdc, owner, color, amount)
    }

    /// Mints against collateral that the owner holds already.
    pub fn mint_against(&self, token: &Token, owner: impl Who, color: ColorId, amount: u64) -> Tx {
        let owner = owner.address();
        self.tx(self.client.mint(key("payer"), owner, token.mint, owner, color, amount).now())
    }

    pub fn redeem(&self, owner: impl Who, amount: u64) -> Tx {
        self.redeem_for(&self.usdc, owner, amount)
    }

    pub fn redeem_for(&self, token: &Token, owner: impl Who, amount: u64) -> Tx {
        let from = self.at.owner(owner.address());
        self.tx(self.client.redeem(key("payer"), from, token.mint, amount, 0).now())
    }

    pub fn transfer(&self, owner: impl Who, to: impl Who, amount: u64) -> Tx {
        let from = self.at.owner(owner.address());
        self.tx(self.client.transfer(key("payer"), from, to.address(), amount).now())
    }

    /// As a wallet that knows nothing of colors pays: it creates the token account, and no tag.
    pub fn stock_transfer(&self, owner: impl Who, to: impl Who, amount: u64) -> Tx {
        let [create, _] = self.at.open_wallet(key("payer"), to.address());
        let (from, to) = (self.wallet(owner), self.wallet(to));
        self.tx([create, self.at.transfer(owner.address(), &from, &to, amount)])
    }

    /// Token-2022's plain burn, which no program of ours sees.
    pub fn burn(&self, owner: impl Who, amount: u64) -> Tx {
        let (owner, program) = (owner.address(), &spl_token_2022_interface::ID);
        let (wallet, mint) = (self.at.wallet(owner), self.at.mint);
        let burn = spl_token_2022_interface::instruction::burn(
            program,
            &wallet,
            &mint,
            &owner,
            &[],
            amount,
        );
        self.tx([burn.unwrap()])
    }

    pub fn pin(&self, owner: impl Who, color: ColorId) -> Tx {
        self.tx(self.client.pin(key("payer"), owner.address(), color).now())
    }

    pub fn unpin(&self, owner: impl Who) -> Tx {
        self.tx([self.at.unpin(self.at.owner(owner.address()))])
    }

    /// Without the client's check of the recipient, so that the program's own can be tested.
    pub fn send(&self, owner: impl Who, chain: ChainId, to: impl Who, amount: u64) -> Tx {
        let (wallet, route, to) = (self.wallet(owner), self.route(chain), to.address());
        self.tx([self.at.send_transfer(key("payer"), owner.address(), &wallet, &route, to, amount)])
    }

    /// Without the client's check of the memo either.
    pub fn send_with_memo(
        &self,
        owner: impl Who,
        chain: ChainId,
        (to, memo): (impl Who, &str),
        amount: u64,
    ) -> Tx {
        let (wallet, route, to) = (self.wallet(owner), self.route(chain), (to.address(), memo));
        let (payer, owner) = (key("payer"), owner.address());
        self.tx([self.at.send_with_memo(payer, owner, &wallet, &route, to, amount)])
    }

    pub fn sync(&self, caller: impl Who, chain: ChainId, list: &[(ColorId, u64)]) -> Tx {
        self.tx(self.client.sync(key("payer"), caller.address(), chain, deficits(list)).now())
    }

    /// An exact remint, at any fee.
    pub fn remint(&self, caller: impl Who, color: ColorId, list: &[(ColorId, u64)]) -> Tx {
        let deficits = deficits(list);
        self.remint_with(
            caller,
            RemintArgs { color, deficits, allow_partial: false, max_fee: u64::MAX },
        )
    }

    pub fn remint_with(&self, caller: impl Who, args: RemintArgs) -> Tx {
        let instructions = self.client.remint(key("payer"), caller.address(), args).now();
        self.with_lookup_table(self.tx(instructions))
    }

    pub fn settle(&self, color: ColorId) -> Tx {
        self.tx([self.at.settle(color)])
    }

    pub fn announce(&self, chain: ChainId, color: ColorId) -> Tx {
        let route = self.route(chain);
        self.tx([self.at.send_announcement(key("payer"), key("admin"), &route, color)])
    }

    /// Open to all.
    pub fn register_color(&self, color: ColorId, name: &str) -> Tx {
        let args = RegisterColor { color, name: name.into(), minter: minter(color), open: true };
        self.tx([self.at.register_color(key("payer"), key("admin"), &self.deployment(), args)])
    }

    pub fn grow_ring(&self, chain: ChainId, places: u32) -> Tx {
        let growth = self.at.grow_ring(key("payer"), key("admin"), chain, places);
        let missing = places.saturating_sub(self.route(chain).ring_places);
        self.tx((0..missing.div_ceil(Ring::PLACES_PER_GROWTH).max(1)).map(|_| growth.clone()))
    }

    pub fn add_collateral(&self, token: &Token, cap: u64, terms: CollateralTerms) -> Tx {
        let (payer, admin) = (key("payer"), key("admin"));
        self.tx([self.at.add_collateral(payer, admin, token.mint, token.program, cap, terms)])
    }

    /// Converts every account of the chain, as a stranger.
    pub fn convert_all(&self) -> Tx {
        self.bank.airdrop("stranger", 1_000_000_000);
        let (steps, stranger) = (plan_conversions(&self.client).now(), key("stranger"));
        let build = |step: Step| step.change.instructions(&self.client, stranger, stranger).now();
        self.tx(steps.into_iter().flat_map(build))
    }

    pub fn set_paused(&self, paused: bool) -> Tx {
        self.tx([self.at.set_paused(key("admin"), paused)])
    }

    pub fn set_route_paused(&self, chain: ChainId, paused: bool) -> Tx {
        self.tx([self.at.set_route_paused(key("admin"), chain, paused)])
    }

    pub fn set_frozen(&self, owner: impl Who, frozen: bool) -> Tx {
        self.tx([self.at.set_frozen(key("compliance"), self.at.wallet(owner.address()), frozen)])
    }

    pub fn configure(&self, change: impl FnOnce(&mut Settings)) -> Tx {
        let mut settings = self.client.deployment().now().settings;
        change(&mut settings);
        self.tx([self.at.set_settings(key("admin"), settings)])
    }

    pub fn configure_route(&self, chain: ChainId, change: impl FnOnce(&mut RouteSettings)) -> Tx {
        let mut settings = self.route(chain).settings();
        change(&mut settings);
        self.tx([self.at.configure_route(key("admin"), chain, settings)])
    }

    pub fn configure_vault(&self, change: impl FnOnce(&mut VaultSettings)) -> Tx {
        let mut settings = self.vault().settings();
        change(&mut settings);
        self.tx([self.at.configure_vault(key("admin"), settings)])
    }

    pub fn wallet(&self, owner: impl Who) -> WalletState {
        self.client.wallet(owner.address()).now()
    }

    pub fn balance(&self, owner: impl Who) -> u64 {
        self.wallet(owner).balance()
    }

    /// A wallet's color and balance. One that has no color yet shows `redeemed`.
    pub fn holding(&self, owner: impl Who) -> (ColorId, u64) {
        let wallet = self.wallet(owner);
        (wallet.color().unwrap_or_default(), wallet.balance())
    }

    /// All zeros for a color that the chain has not heard of.
    pub fn ledger(&self, color: ColorId) -> ColorLedger {
        self.client.colors(&[color]).now().get(&color).map(|it| it.ledger).unwrap_or_default()
    }

    pub fn delta(&self, color: ColorId) -> i128 {
        self.ledger(color).delta.get()
    }

    pub fn theta(&self) -> i128 {
        self.client.read::<Theta>(self.at.theta()).now().delta.get()
    }

    pub fn deployment(&self) -> Deployment {
        self.client.deployment().now()
    }

    pub fn route(&self, chain: ChainId) -> Route {
        self.client.route(chain).now()
    }

    pub fn vault(&self) -> Vault {
        self.client.vault().now()
    }

    /// A color's mint, pool and earnings at the vault.
    pub fn attribution(&self, color: ColorId) -> Attribution {
        self.client.vault_color(color).now().attribution
    }
}
