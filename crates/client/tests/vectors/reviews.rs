//! Recipients on two chains, and what each check says of them.

use std::collections::BTreeMap;
use std::sync::Arc;

use anchor_lang::Discriminator;
use anchor_spl::{token, token_2022};
use async_trait::async_trait;
use bytemuck::{bytes_of, Pod, Zeroable};
use colortrace_client::rules::{ChainId, ColorId, ColorName};
use colortrace_client::token::state::{ColorDelta, Deployment, Route, Tag};
use colortrace_client::token::versions::Versioned;
use colortrace_client::vault::state::Vault;
use colortrace_client::{
    Account, Addresses, Client, Cluster, Commitment, Error, Pubkey, Result, Snapshot, Warning,
    WarningKind,
};
use serde_json::{json, Value};
use solana_sdk_ids::{incinerator, sysvar};

use crate::{at, base64, key};

const BLUE: ColorId = ColorId(1);
const RED: ColorId = ColorId(2);

#[derive(Clone)]
struct Chain {
    at: Addresses,
    accounts: BTreeMap<Pubkey, Account>,
}

#[async_trait]
impl Cluster for Chain {
    async fn accounts(&self, addresses: &[Pubkey], _: Commitment) -> Result<Snapshot> {
        let accounts = addresses.iter().map(|it| self.accounts.get(it).cloned()).collect();
        Ok(Snapshot { slot: 1, accounts })
    }
}

impl Chain {
    fn new(id: u8) -> Self {
        let mut chain = Self { at: at(id), accounts: BTreeMap::new() };
        let deployment = Deployment {
            chain: ChainId(id.into()),
            version: Deployment::VERSION,
            ..Zeroable::zeroed()
        };
        chain.store(chain.at.deployment(), &deployment);
        chain.put(chain.at.mint, token_2022::ID, vec![1; 82]);
        chain
    }

    fn put(&mut self, address: Pubkey, owner: Pubkey, data: Vec<u8>) {
        self.accounts.insert(address, Account { lamports: 1, owner, data, ..Account::default() });
    }

    fn store<T: Pod + Discriminator>(&mut self, address: Pubkey, value: &T) {
        self.put(address, self.at.programs.token, [T::DISCRIMINATOR, bytes_of(value)].concat());
    }

    /// A blue wallet.
    fn open(&mut self, owner: Pubkey, balance: u64, edit: impl FnOnce(&mut Tag)) {
        let (wallet, mut data) = (self.at.wallet(owner), vec![0; 165]);
        data[..72].copy_from_slice(
            &[self.at.mint.as_ref(), owner.as_ref(), &balance.to_le_bytes()].concat(),
        );
        data[108] = 1;
        self.put(wallet, token_2022::ID, data);
        let mut tag = Tag { owner, ..Tag::new(self.at.tag(wallet), self.at.mint, wallet, owner) };
        tag.wallet.color = BLUE;
        edit(&mut tag);
        self.store(self.at.tag(wallet), &tag);
    }

    fn client(&self) -> Client {
        Client::new(Arc::new(self.clone()), self.at)
    }

    fn rows(&self, name: &'static str) -> impl Iterator<Item = Value> + '_ {
        self.accounts.iter().map(move |(address, it)| {
            json!([
                name,
                address.to_string(),
                it.owner.to_string(),
                it.executable,
                base64(&it.data)
            ])
        })
    }
}

/// The kinds of the warnings, or `refused`.
fn verdict(review: Result<Vec<Warning>>) -> String {
    match review {
        Ok(warnings) => {
            let kinds = warnings.iter().map(|it| it.kind.to_string());
            kinds.collect::<Vec<_>>().join(" ")
        }
        Err(Error::Invalid(_)) => "refused".into(),
        Err(error) => panic!("{error}"),
    }
}

pub async fn vectors() -> Value {
    let (mut here, mut there, mut paused) = (Chain::new(1), Chain::new(2), Chain::new(3));
    there.store(there.at.route(ChainId(1)), &Route::zeroed());
    paused.store(paused.at.route(ChainId(1)), &Route { paused: true.into(), ..Zeroable::zeroed() });
    let mut old = Chain::new(4);
    old.store(old.at.deployment(), &Deployment { chain: ChainId(4), ..Zeroable::zeroed() });
    old.store(old.at.route(ChainId(1)), &Route::zeroed());
    for (color, name) in [(BLUE, "blue"), (RED, "red")] {
        let named = ColorDelta { color, name: ColorName::new(name).unwrap(), ..Zeroable::zeroed() };
        here.store(here.at.color_delta(color), &named);
    }
    let pool = Pubkey::find_program_address(&[b"pool"], &key(9)).0;
    let keyless = Pubkey::find_program_address(&[b"unused"], &key(9)).0;
    let [funded, holder, pinned, frozen, multisig, program, far_account, unused] =
        [10, 11, 12, 13, 14, 15, 16, 17].map(key);
    here.put(funded, Pubkey::default(), Vec::new());
    here.put(multisig, token::ID, vec![1; 355]);
    here.put(program, key(9), vec![1]);
    here.accounts.get_mut(&program).unwrap().executable = true;
    here.put(sysvar::clock::ID, sysvar::ID, vec![0; 40]);
    let vault = [Vault::DISCRIMINATOR, bytes_of(&Vault::zeroed())].concat();
    here.put(here.at.vault(), here.at.programs.vault, vault);
    here.open(holder, 75, |_| {});
    here.open(pinned, 0, |tag| tag.wallet.pinned = true.into());
    here.open(pool, 1, |tag| tag.wallet.pins_on_credit = true.into());
    here.open(incinerator::ID, 0, |_| {});
    there.open(frozen, 0, |tag| tag.frozen = true.into());
    there.put(far_account, token::ID, vec![1; 165]);

    let (client, mut recipients, mut mints) = (here.client(), Vec::new(), Vec::new());
    for (recipient, transfer, send) in [
        (funded, "", ""),
        (holder, "", ""),
        (unused, "unused-address", "unused-address"),
        (keyless, "keyless-address", "keyless-address"),
        (multisig, "", "only-on-source"),
        (pool, "", "only-on-source"),
        (frozen, "unused-address", "recipient-frozen"),
        (far_account, "unused-address", "refused"),
        (there.at.mint, "unused-address", "refused"),
    ]
    .into_iter()
    .chain(
        [Pubkey::default(), incinerator::ID, token_2022::ID, program, sysvar::clock::ID]
            .into_iter()
            .chain([here.at.programs.token, here.at.programs.vault, here.at.deployment()])
            .chain([here.at.mint, here.at.wallet(holder)])
            .map(|lost| (lost, "refused", "refused")),
    ) {
        assert_eq!(verdict(client.review_transfer(recipient).await), transfer, "{recipient}");
        let sent = client.review_send(&there.client(), "there", recipient).await;
        assert_eq!(verdict(sent), send, "{recipient}");
        let waits = verdict(client.review_send(&paused.client(), "paused", recipient).await);
        assert!(waits == "refused" || waits.ends_with("destination-paused"), "{recipient}");
        assert_eq!(verdict(client.review_send(&old.client(), "old", recipient).await), waits);
        recipients.push(json!([recipient.to_string(), transfer, send, waits, waits]));
    }
    for (owner, amount, color) in [
        (holder, 10, BLUE),
        (holder, 75, BLUE),
        (holder, 76, RED),
        (pinned, 9, BLUE),
        (pool, 9, BLUE),
        (funded, 1, RED),
    ] {
        assert_eq!(client.color_after(owner, RED, amount).await.unwrap(), color);
        let warned = verdict(client.review_mint(owner, owner, RED, amount).await);
        assert_eq!(warned, if color == RED { "" } else { "keeps-color" });
        mints.push(json!([owner.to_string(), amount, color.0, warned]));
    }
    let (token, vault) = (here.at.programs.token.to_string(), here.at.programs.vault.to_string());
    let chains = [("here", &here), ("there", &there), ("paused", &paused), ("old", &old)];
    let listed = (1..).zip(chains).map(|(id, (name, chain))| {
        let mint = chain.at.mint.to_string();
        json!({"id": id, "name": name, "rpc": "https://rpc.invalid", "mint": mint, "primary": id == 1})
    });
    let programs = json!({ "token": token, "vault": vault });
    json!({
        "network": [{ "programs": programs, "symbol": "USD", "chains": listed.collect::<Vec<_>>() }],
        "accounts": chains.iter().flat_map(|(name, chain)| chain.rows(name)).collect::<Vec<_>>(),
        "recipients": recipients,
        "mints": mints,
        "refused_warnings": WarningKind::REFUSED,
    })
}
