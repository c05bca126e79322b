//! Single transactions, for tests that must know which one touched what, and when.

use anchor_spl::associated_token::spl_associated_token_account::instruction::create_associated_token_account_idempotent;
use colortrace_client::{ChainState, Draft, Instruction, Keypair, Pubkey, Result, Signer, Spender};
use colortrace_core::attestation::Attestation;
use colortrace_core::packet::MAX_READINGS;
use colortrace_core::payouts::VaultBooks;
use colortrace_core::{ChainId, ColorId, WireAddress};
use serde_json::Value;

use crate::network::{collateral, key, key_names, Network};

pub const BLUE: ColorId = ColorId(1);
pub const RED: ColorId = ColorId(2);
pub const GREEN: ColorId = ColorId(3);
pub const PRIMARY: ChainId = ChainId(1);

/// Of a color that `status` lists.
pub fn id(color: &Value) -> ColorId {
    ColorId(color["id"].as_u64().unwrap().try_into().unwrap())
}

/// Who pays for every step here.
pub fn stranger() -> Pubkey {
    key("stranger").pubkey()
}

impl Network {
    pub async fn state(&self, chain: usize) -> ChainState {
        let color_count = self.client(0).vault().await.unwrap().color_count;
        self.client(chain).state(color_count).await.unwrap()
    }

    pub async fn books(&self) -> VaultBooks {
        self.state(0).await.vault.unwrap().books()
    }

    /// The time that the primary chain's next transaction will read.
    pub async fn now(&self) -> i64 {
        self.client(0).clock().await.unwrap().unix_timestamp
    }

    pub async fn submit(&self, chain: usize, draft: &Draft) -> Result<()> {
        let keys: Vec<Keypair> = key_names().map(key).collect();
        self.rpc(chain).send(draft, &keys.iter().collect::<Vec<_>>()).await.map(drop)
    }

    pub async fn act(&self, chain: usize, instructions: Vec<Instruction>) {
        self.submit(chain, &Draft::new(stranger(), instructions)).await.unwrap();
    }

    /// Lets the primary chain take packets from `source`, which must have its network id.
    pub async fn bind(&self, source: usize) {
        let far = self.client(source).deployment().await.unwrap();
        let bind = self.client(0).at.bind_route(key("admin").pubkey(), far.chain, far.network_id);
        self.act(0, vec![bind]).await;
    }

    /// The delivery of a packet to the primary chain.
    pub async fn delivery(&self, source: usize, sequence: u64) -> Draft {
        let packet = self.client(source).outbox(PRIMARY, sequence).await.unwrap().unwrap().packet;
        let primary = self.client(0);
        let verifier = primary.verifier(packet.path.source_chain).await.unwrap();
        let message = verifier.batch([packet.digest().unwrap()]).unwrap().message;
        let attestations = ["attester-1", "attester-2"].map(key).map(|key| Attestation {
            attester: WireAddress(key.pubkey().to_bytes()),
            signature: key.sign_message(&message).into(),
        });
        primary.deliver(stranger(), &packet, &attestations, None).await.unwrap()
    }

    /// Reports every color on every chain at one time. The chains must be converted.
    pub async fn report_everywhere(&self) {
        for source in 1..self.chains.len() {
            self.bind(source).await;
        }
        self.wait(1).await;
        let mut sent = Vec::new();
        for chain in 0..self.chains.len() {
            let client = self.client(chain);
            let colors: Vec<ColorId> = self.state(chain).await.colors.into_keys().skip(1).collect();
            for colors in colors.chunks(MAX_READINGS) {
                if chain > 0 {
                    sent.push((chain, client.route(PRIMARY).await.unwrap().sent.packets));
                }
                self.act(chain, client.report(stranger(), colors).await.unwrap()).await;
            }
        }
        for (chain, sequence) in sent {
            self.submit(0, &self.delivery(chain, sequence).await).await.unwrap();
        }
    }

    /// Makes good any shortfall, and streams `amount`, with no report.
    pub async fn fund(&self, amount: u64) {
        let (client, vault) = (self.client(0), self.client(0).vault().await.unwrap());
        let amount = amount + vault.booked_shortfall;
        if amount > 0 {
            let (usdc, authority) = (collateral("usdc"), vault.funder);
            let source = Spender { authority, token_account: usdc.account(authority) };
            let held = client.read(client.at.collateral(usdc.mint)).await.unwrap();
            self.act(0, vec![client.at.fund(source, &held, amount)]).await;
        }
    }

    /// Claims with no report, and returns what reached the minter.
    pub async fn claim(&self, color: ColorId) -> u64 {
        let (client, usdc) = (self.client(0), collateral("usdc"));
        let minter = client.vault_color(color).await.unwrap().minter;
        let account = format!("primary/{}", usdc.account(minter));
        let held = async || self.balances().await.get(&account).copied().unwrap_or(0);
        let (before, reserves) = (held().await, client.reserves().await.unwrap());
        let all: Vec<_> = reserves.collaterals.iter().map(|it| it.collateral).collect();
        let paid_in = all.iter().find(|it| it.collateral_mint == usdc.mint).unwrap();
        let open = create_associated_token_account_idempotent(
            &stranger(),
            &minter,
            &usdc.mint,
            &usdc.program(),
        );
        let claim = client.at.claim_yield(minter, color, paid_in, usdc.account(minter), &all);
        self.act(0, vec![open, claim]).await;
        held().await - before
    }
}
