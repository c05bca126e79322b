//! Looking at a payment before it is signed. What is certainly lost is an error, and what is only
//! suspect is a [`Warning`].

use std::collections::BTreeMap;

use anchor_spl::associated_token::{
    self, get_associated_token_address_with_program_id as associated,
};
use anchor_spl::{token, token_2022};
use color_token::state::{ColorDelta, House, Route, Tag};
use colortrace_core::{ColorId, ColorLedger, Moment};
use futures::try_join;
use solana_sdk_ids::{incinerator, system_program, sysvar};
use spl_token_2022_interface::state::Account as TokenAccount;

use crate::{Account, Client, Error, Pubkey, Result, Stored, WalletState, Warning, WarningKind};

const MULTISIG_BYTES: usize = 355;

/// What one chain knows of an address that could spend there.
struct Standing {
    account: Option<Account>,
    wallet: WalletState,
}

impl Standing {
    fn is_used(&self) -> bool {
        self.account.is_some()
            || self.wallet.account.is_some()
            || self.wallet.stored_tag().is_some()
    }
}

impl Client {
    /// Refuses an address that nobody could spend our token from: the zero key, the incinerator, a
    /// program, a token account, a mint, or an account of ours. A token multisig can spend.
    pub async fn check_recipient(&self, owner: Pubkey) -> Result<()> {
        self.spender(owner, token_2022::ID).await.map(drop)
    }

    /// The check for a payment on this chain.
    pub async fn review_transfer(&self, recipient: Pubkey) -> Result<Vec<Warning>> {
        let is_used = self.standing(recipient).await?.is_used();
        Ok(Vec::from_iter((!is_used).then(|| unused(recipient))))
    }

    /// The check for a send to the chain that `far` reads, which messages call `name`.
    pub async fn review_send(
        &self,
        far: &Client,
        name: &str,
        recipient: Pubkey,
    ) -> Result<Vec<Warning>> {
        let (here, source) = try_join!(self.standing(recipient), self.deployment())?;
        far.refuse_unspendable(recipient, None, token_2022::ID)?;
        let route = far.read_optional::<Route>(far.at.route(source.chain));
        let (there, deployment, route) =
            match try_join!(far.standing(recipient), far.deployment(), route) {
                Err(Error::Unreachable(why)) => {
                    let message =
                        format!("{name} does not answer, so nothing was checked there: {why}");
                    return Ok(vec![Warning::new(WarningKind::DestinationUnchecked, message)]);
                }
                read => read?,
            };
        let mut warnings = Vec::new();
        let is_programs = !recipient.is_on_curve()
            || here.account.as_ref().is_some_and(|it| it.owner != system_program::ID);
        if !there.is_used() && !here.is_used() {
            warnings.push(unused(recipient));
        } else if !there.is_used() && is_programs {
            let message = format!(
                "a program controls {recipient} on this chain, and nobody has used it on {name}: \
                 check that the same program and account exist there"
            );
            warnings.push(Warning::new(WarningKind::OnlyOnSource, message));
        }
        let obstacle = match route {
            _ if deployment.paused.is_set() => Some("is paused"),
            _ if !(source.is_converted() && deployment.is_converted()) => {
                Some("and this chain are not both converted to this release")
            }
            Some(route) => route.paused.is_set().then_some("has paused its end of the route"),
            None => Some("has no end of this route yet"),
        };
        warnings.extend(obstacle.map(|obstacle| {
            let message = format!("{name} {obstacle}, so the tokens will wait for the issuer");
            Warning::new(WarningKind::DestinationPaused, message)
        }));
        if there.wallet.is_frozen() {
            let message =
                format!("{recipient} is frozen on {name}, so the tokens will wait for a thaw");
            warnings.push(Warning::new(WarningKind::RecipientFrozen, message));
        }
        Ok(warnings)
    }

    /// The check for a mint by `depositor`.
    pub async fn review_mint(
        &self,
        depositor: Pubkey,
        recipient: Pubkey,
        color: ColorId,
        amount: u64,
    ) -> Result<Vec<Warning>> {
        let mut warnings = self.review_transfer(recipient).await?;
        warnings.retain(|_| recipient != depositor);
        let (kept, reserves) =
            try_join!(self.color_after(recipient, color, amount), self.reserves())?;
        warnings.extend(reserves.mint_warning()?);
        if kept != color {
            let name = |id| self.read::<ColorDelta>(self.at.color_delta(id));
            let (asked, kept) = try_join!(name(color), name(kept))?;
            let (asked, kept) = (asked.name.as_str(), kept.name.as_str());
            let message = format!(
                "the tokens will be {kept} and not {asked}, since the wallet keeps its color: have \
                 its owner pin it to {asked} first, or mint to another"
            );
            warnings.push(Warning::new(WarningKind::KeepsColor, message));
        }
        Ok(warnings)
    }

    /// The check for paying a collateral to someone else than the signer, as a claim may.
    pub async fn review_payout(
        &self,
        recipient: Pubkey,
        collateral_mint: Pubkey,
    ) -> Result<Vec<Warning>> {
        let program = self.collateral(collateral_mint).await?.token_program;
        if self.has_associated(recipient, collateral_mint, program).await? {
            return Ok(Vec::new());
        }
        self.review_transfer(recipient).await
    }

    /// The color of an owner's wallet once `amount` tokens of `color` have reached it.
    pub async fn color_after(&self, owner: Pubkey, color: ColorId, amount: u64) -> Result<ColorId> {
        let wallet = self.wallet(owner).await?;
        let wallet = self.housed(owner, &wallet).await?.unwrap_or(wallet);
        let new = || Tag::new(wallet.tag_address, self.at.mint, wallet.address, owner);
        let (mut tag, balance) = (wallet.tag.unwrap_or_else(new), wallet.balance());
        tag.open(owner, House::default());
        // Only the wallet matters here, so the rule runs on books that cannot run out.
        let ample = ColorLedger { circulation: u64::MAX / 2, ..ColorLedger::default() };
        let mut books = BTreeMap::from([(tag.wallet.color, ample), (color, ample)]);
        let moment = Moment { slot: 0, now: 0, span_seconds: 1 };
        // What the rule refuses is left for the program to name.
        let credited = tag.wallet.credit(&mut books, moment, balance, color, amount);
        Ok(if credited.is_ok() && amount > 0 { tag.wallet.color } else { color })
    }

    /// Whether `owner` has its associated account of a token. SPL Token lets that account be given
    /// away, and what is then paid to it goes to the new owner.
    pub(super) async fn has_associated(
        &self,
        owner: Pubkey,
        mint: Pubkey,
        program: Pubkey,
    ) -> Result<bool> {
        let address = associated(&owner, &mint, &program);
        let (_, account) = try_join!(self.spender(owner, program), self.account(address))?;
        match account.and_then(|account| TokenAccount::decode(&self.at.programs, &account)) {
            Some(found) if found.owner != owner => Err(Error::Invalid(format!(
                "{address}, the account of {owner} for token {mint}, now belongs to {}: have that \
                 owner give it back, or pay another address",
                found.owner
            ))),
            found => Ok(found.is_some()),
        }
    }

    async fn standing(&self, owner: Pubkey) -> Result<Standing> {
        let (account, wallet) = try_join!(self.spender(owner, token_2022::ID), self.wallet(owner))?;
        Ok(Standing { account, wallet })
    }

    /// The account of an address that could spend a token of `token_program`.
    async fn spender(&self, owner: Pubkey, token_program: Pubkey) -> Result<Option<Account>> {
        let account = self.account(owner).await?.filter(|account| account.lamports > 0);
        self.refuse_unspendable(owner, account.as_ref(), token_program)?;
        Ok(account)
    }

    fn refuse_unspendable(
        &self,
        owner: Pubkey,
        account: Option<&Account>,
        token_program: Pubkey,
    ) -> Result<()> {
        let ours = [self.at.programs.token, self.at.programs.vault];
        let token_programs = [token::ID, token_2022::ID];
        let is_owned_by = |programs: &[Pubkey]| {
            account.is_some_and(|it| programs.contains(&it.owner) && !it.data.is_empty())
        };
        let is_multisig = is_owned_by(&token_programs)
            && account.is_some_and(|it| it.data.len() == MULTISIG_BYTES);
        let what = if owner == Pubkey::default() {
            "the zero key, which can never hold tokens"
        } else if owner == incinerator::ID {
            "the incinerator, which nobody can spend from"
        } else if [ours, token_programs].concat().contains(&owner)
            || owner == associated_token::ID
            || account.is_some_and(|it| it.executable)
        {
            "a program, which cannot spend under its own id: name a wallet"
        } else if is_owned_by(&[ours[0], ours[1], sysvar::ID]) {
            "an account of the token or the chain itself: name a wallet"
        } else if is_multisig && !is_owned_by(&[token::ID, token_program]) {
            "a multisig of Token-2022, which cannot sign for a token of SPL Token"
        } else if owner == self.at.mint || (is_owned_by(&token_programs) && !is_multisig) {
            "a token account or a mint: name its owner"
        } else {
            return Ok(());
        };
        Err(Error::Invalid(format!("{owner} is {what}")))
    }
}

fn unused(owner: Pubkey) -> Warning {
    if owner.is_on_curve() {
        let message = format!(
            "nobody has used {owner}: it has no SOL and no account of this token, so check every \
             letter of it"
        );
        return Warning::new(WarningKind::UnusedAddress, message);
    }
    let message = format!(
        "nobody has used {owner}, and no key can sign for it: unless a program or a multisig \
         controls it, the tokens are lost"
    );
    Warning::new(WarningKind::KeylessAddress, message)
}
