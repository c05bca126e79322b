//! Funding, reporting and claiming, one instruction at a time, and the vault's books of them.

use colortrace_client::vault::state::Collateral;
use colortrace_client::{ChainState, VaultState};
use colortrace_core::packet::{MAX_LOCAL_READINGS, MAX_READINGS};
use colortrace_core::payouts::{Meters, Outlook, Payee};
use colortrace_core::ColorId;

use crate::{key, minter, Chain, Network, Now, Token, Tx, Who, PRIMARY};

impl Chain {
    /// Gives the funder the collateral now, and returns the funding, with no report before it.
    pub fn fund(&self, amount: u64) -> Tx {
        self.fund_with(&self.usdc, amount)
    }

    pub fn fund_with(&self, token: &Token, amount: u64) -> Tx {
        token.give("funder", amount);
        self.tx([self.at.fund(token.spender("funder"), &self.collateral(token), amount)])
    }

    /// On the primary chain it trues up each color. Elsewhere it sends a packet.
    pub fn report(&self, caller: impl Who, colors: &[ColorId]) -> Tx {
        let (caller, deployment) = (caller.address(), self.deployment());
        if self.bank.lamports(caller) == 0 {
            self.bank.airdrop(caller, 1_000_000_000_000);
        }
        self.tx([match self.id {
            PRIMARY => self.at.report(caller, &deployment, colors),
            _ => self.at.send_report(caller, &deployment, &self.route(PRIMARY), colors),
        }])
    }

    /// Reports a color here, and claims its yield to its minter.
    pub fn claim(&self, color: ColorId) -> Tx {
        self.report("payer", &[color]).then(self.claim_yield(color))
    }

    /// The same with no report before it.
    pub fn claim_yield(&self, color: ColorId) -> Tx {
        self.claim_yield_to(minter(color), color, &self.usdc, minter(color))
    }

    /// Opens the recipient's account now, and returns the claim.
    pub fn claim_yield_to(&self, by: impl Who, color: ColorId, token: &Token, to: impl Who) -> Tx {
        let (collateral, all) = (self.collateral(token), self.open_for_claim(token, to));
        self.tx([self.at.claim_yield(by.address(), color, &collateral, token.account(to), &all)])
    }

    /// With no report before it.
    pub fn claim_issuer(&self, to: impl Who) -> Tx {
        self.claim_issuer_to("admin", &self.usdc, to)
    }

    pub fn claim_issuer_to(&self, by: impl Who, token: &Token, to: impl Who) -> Tx {
        let (collateral, all) = (self.collateral(token), self.open_for_claim(token, to));
        self.tx([self.at.claim_issuer(by.address(), &collateral, token.account(to), &all)])
    }

    /// Opens the recipient's account, and returns every collateral.
    fn open_for_claim(&self, token: &Token, to: impl Who) -> Vec<Collateral> {
        if self.bank.account(token.account(to)).is_none() {
            token.give(to, 0);
        }
        self.client.reserves().now().collaterals.iter().map(|held| held.collateral).collect()
    }

    pub fn set_issuer_share(&self, color: ColorId, bps: Option<u16>) -> Tx {
        self.tx([self.at.set_issuer_share(key("admin"), color, bps)])
    }

    pub fn lower_earned(&self, color: ColorId, amount: u64) -> Tx {
        self.tx([self.at.lower_earned(key("admin"), color, amount)])
    }

    pub fn stream_arrears(&self, amount: u64) -> Tx {
        self.tx([self.at.stream_arrears(key("admin"), amount)])
    }

    /// A color's dues, share and last reports at the vault.
    pub fn payee(&self, color: ColorId) -> Payee {
        self.client.read(self.at.vault_color(color)).now()
    }

    /// All the yield that has been set aside for a color by now.
    pub fn set_aside(&self, color: ColorId) -> u64 {
        let now = self.bank.clock().unix_timestamp;
        self.vault().ledger.set_aside(&self.attribution(color), now).unwrap()
    }
}

impl Network {
    /// Reports each color on each chain that knows it, the primary last, and lands the packets.
    #[track_caller]
    pub fn report_meters(&self) {
        let all: Vec<ColorId> = self.colors().collect();
        for chain in self.chains.iter().rev() {
            let known: Vec<ColorId> = chain.client.colors(&all).now().into_keys().collect();
            let most = if chain.id == PRIMARY { MAX_LOCAL_READINGS } else { MAX_READINGS };
            for colors in known.chunks(most) {
                for packet in chain.report("payer", colors).ok().packets {
                    self.deliver(&packet).ok();
                }
            }
        }
    }

    /// Reports every meter, has each minter claim, and returns what each has been paid in all.
    #[track_caller]
    pub fn pay_out<const N: usize>(&self) -> [u64; N] {
        self.report_meters();
        let paid = self.colors().map(|color| {
            if let Err(refusal) = self[PRIMARY].claim_yield(color).run() {
                assert_eq!(refusal.name, "NothingToClaim", "{refusal}");
            }
            self.usdc.balance(minter(color))
        });
        paid.collect::<Vec<_>>().try_into().expect("one for each color")
    }

    /// What a color's minter is shown now.
    pub fn outlook(&self, color: ColorId) -> Outlook {
        let states = self.states();
        let chains = states.iter().map(|state| (state.deployment.chain, Some(state.meters())));
        let meters = Meters { primary: PRIMARY, chains: chains.collect() };
        let books = states[0].vault.as_ref().unwrap().books();
        books.outlooks(&meters, self.bank.clock().unix_timestamp).unwrap().remove(&color).unwrap()
    }

    pub(crate) fn states(&self) -> Vec<ChainState> {
        let color_count = self[PRIMARY].vault().color_count;
        self.chains.iter().map(|chain| chain.client.state(color_count).now()).collect()
    }

    /// The arrears only move yield between colors, and nobody is paid beyond cover or meters.
    #[track_caller]
    pub fn audit_payouts(&self) {
        let state = self[PRIMARY].client.state(self[PRIMARY].vault().color_count).now();
        let VaultState { vault, colors, .. } = state.vault.unwrap();
        let (payouts, mut sums) = (vault.payouts, [0; 4]);
        for (color, account) in colors {
            let (dues, claimed) = (account.dues, account.attribution.earnings.claimed);
            assert!(
                claimed <= dues.cover(&account.attribution),
                "{color} is paid beyond its cover"
            );
            let is_shown = !dues.is_open.is_set() || claimed <= dues.earned();
            assert!(is_shown, "{color} is paid beyond what its meters show");
            let set_aside =
                vault.ledger.set_aside(&account.attribution, state.clock.unix_timestamp);
            let parts = [claimed, dues.collected, set_aside.unwrap()].map(i128::from);
            for (sum, part) in sums.iter_mut().zip([dues.moved.get()].into_iter().chain(parts)) {
                *sum += part;
            }
        }
        let [moved, claimed, collected, set_aside] = sums;
        let pooled = i128::from(payouts.arrears) + i128::from(payouts.restreamed);
        assert_eq!(moved + pooled, 0, "what colors have given up is not in the arrears");
        assert_eq!([claimed, collected], [vault.yield_claimed, payouts.collected].map(i128::from));
        assert!(claimed + collected + pooled <= set_aside, "more is paid than has streamed");
    }
}
