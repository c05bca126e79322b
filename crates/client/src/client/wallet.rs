use color_token::state::{Deployment, Tag};
use colortrace_core::ColorId;
use spl_token_2022_interface::state::Account as TokenAccount;

use crate::{Addresses, Client, Error, Pubkey, Result};

/// The version of a tag that is not stored.
const IMPLIED: u8 = 0;

/// A token account and its tag, as last read. Either may not exist yet.
#[derive(Clone, Copy, Debug)]
pub struct WalletState {
    /// The token account's address, not its owner's.
    pub address: Pubkey,
    /// Derived from `address`, whether or not the tag exists.
    pub tag_address: Pubkey,
    /// The owner, balance and delegate, as Token-2022 keeps them.
    pub account: Option<TokenAccount>,
    /// The color, pin and freeze. It can outlast the token account. On a shared ledger, a wallet
    /// with no tag has here the one that opening would start from: see `stored_tag`.
    pub tag: Option<Tag>,
}

impl WalletState {
    /// Whether both of its accounts exist.
    pub fn is_open(&self) -> bool {
        self.account.is_some() && self.stored_tag().is_some()
    }

    /// Whether it can pay as it is, which on a shared ledger takes no tag.
    pub fn can_pay(&self) -> bool {
        self.account.is_some() && self.tag.is_some()
    }

    /// The tag, if the chain has it.
    pub fn stored_tag(&self) -> Option<Tag> {
        self.tag.filter(|tag| tag.version != IMPLIED)
    }

    /// In base units. Zero if there is no token account.
    pub fn balance(&self) -> u64 {
        self.account.map_or(0, |account| account.amount)
    }

    /// The tag keeps a freeze even if the token account is closed and made again.
    pub fn is_frozen(&self) -> bool {
        self.tag.is_some_and(|tag| tag.frozen.is_set())
    }

    /// None before its first credit or pin.
    pub fn color(&self) -> Option<ColorId> {
        self.tag.map(|tag| tag.wallet.color).filter(|color| *color != ColorId::REDEEMED)
    }

    /// A pin that an earlier owner left does not count.
    pub fn is_pinned(&self) -> bool {
        let current = |tag: &Tag| self.account.is_none_or(|account| account.owner == tag.owner);
        self.tag.filter(current).is_some_and(|tag| tag.wallet.keeps_color())
    }

    /// What instructions pass for the wallet's color: the tag stands in until there is one.
    pub fn color_account(&self) -> Pubkey {
        self.tag.map_or(self.tag_address, |tag| tag.color_account)
    }
}

impl Addresses {
    /// The state of a token account that does not exist yet.
    pub fn unopened(&self, address: Pubkey) -> WalletState {
        WalletState { address, tag_address: self.tag(address), account: None, tag: None }
    }
}

impl Client {
    /// An owner's associated token account.
    pub async fn wallet(&self, owner: Pubkey) -> Result<WalletState> {
        self.wallet_at(self.at.wallet(owner)).await
    }

    /// Any token account of this mint. One that does not exist is returned unopened.
    pub async fn wallet_at(&self, token_account: Pubkey) -> Result<WalletState> {
        let wallet = self.wallets_at(&[token_account]).await?.pop();
        wallet.ok_or(Error::NotFound { kind: "wallet", address: token_account })
    }

    /// As `wallet_at`, in the order given. Up to 50 are read at one instant.
    pub async fn wallets_at(&self, token_accounts: &[Pubkey]) -> Result<Vec<WalletState>> {
        let mut wallets: Vec<_> =
            token_accounts.iter().map(|&address| self.at.unopened(address)).collect();
        if wallets.is_empty() {
            return Ok(wallets);
        }
        let addresses = wallets.iter().flat_map(|wallet| [wallet.address, wallet.tag_address]);
        let addresses: Vec<_> = addresses.chain([self.at.deployment()]).collect();
        let mut accounts = self.accounts(&addresses).await?.accounts;
        let deployment: Option<Deployment> =
            self.decode(self.at.deployment(), accounts.pop().flatten().as_ref())?;
        for (wallet, [account, tag]) in wallets.iter_mut().zip(accounts.as_chunks().0) {
            wallet.account = self.decode(wallet.address, account.as_ref())?;
            wallet.tag = self.decode(wallet.tag_address, tag.as_ref())?;
            if let Some(shared) =
                deployment.as_ref().filter(|it| it.ledger().is_some() && wallet.tag.is_none())
            {
                let mut tag =
                    Tag::new(wallet.tag_address, self.at.mint, wallet.address, Pubkey::default());
                let owner = wallet.account.map(|it| it.owner).unwrap_or_default();
                tag.follow_layout(shared, owner, wallet.balance());
                wallet.tag = Some(Tag { version: IMPLIED, ..tag });
            }
        }
        Ok(wallets)
    }

    /// The wallet as it will be once opened, if opening gives it the house color. What pays it in
    /// the same transaction must name that color's account.
    pub(super) async fn housed(
        &self,
        owner: Pubkey,
        wallet: &WalletState,
    ) -> Result<Option<WalletState>> {
        let owner = wallet.account.map_or(owner, |account| account.owner);
        if owner.is_on_curve() || wallet.balance() > 0 {
            return Ok(None);
        }
        let new = || Tag::new(wallet.tag_address, self.at.mint, wallet.address, owner);
        let mut tag = wallet.tag.unwrap_or_else(new);
        let is_housed = tag.open(owner, self.deployment().await?.house);
        Ok(is_housed.then_some(WalletState { tag: Some(tag), ..*wallet }))
    }
}
