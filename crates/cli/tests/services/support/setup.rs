//! From empty chains to a network, by way of a config file as an operator would write it.

use std::path::Path;

use anchor_lang::solana_program::program_pack::Pack;
use anchor_spl::associated_token::get_associated_token_address;
use anchor_spl::associated_token::spl_associated_token_account::instruction::create_associated_token_account;
use anchor_spl::token::spl_token;
use async_trait::async_trait;
use colortrace_client::{Draft, Instruction, Keypair, Pubkey, Signer};
use colortrace_core::ChainId;
use colortrace_network::setup::{Executor, Step};
use colortrace_network::{write_keypair, Config};
use colortrace_sandbox::embedded::EmbeddedChain;

use super::world::World;
use super::{SOL, TOKEN};

pub const CHAINS: [&str; 3] = ["primary", "east", "west"];
const COLORS: [&str; 4] = ["blue", "red", "green", "gold"];
pub const PAYERS: [&str; 5] = ["admin", "keeper", "stranger", "relayer", "relayer-2"];

pub fn write_key(directory: &Path, name: &str) -> Pubkey {
    let key = Keypair::new();
    write_keypair(&directory.join(format!("{name}.json")), &key).unwrap();
    key.pubkey()
}

/// Writes keys and a config. What `tables` leaves out has its production default.
pub fn write_config(directory: &Path, chains: &[EmbeddedChain], tables: &str) -> Config {
    let key = |name: &str| write_key(directory, name);
    for payer in PAYERS {
        key(payer);
    }
    let (usdc, treasury) = (key("usdc"), key("treasury"));
    let mut text = format!(
        r#"version = 1
        token = {{ name = "Test Dollar", symbol = "TUSD" }}
        roles = {{ admin = "admin.json", keeper = "keeper.json", treasury = "{treasury}" }}
        collaterals = [{{ name = "usdc", mint = "{usdc}", cap = "1000000000" }}]
        {tables}
        [attestation]
        threshold = 2
        "#
    );
    for number in 1..=3 {
        // Attesters get their own URLs once they have been started.
        let (key, url) = (key(&format!("attester-{number}")), chains[0].rpc_url());
        text += &format!("[[attestation.attesters]]\nkey = '{key}'\nurl = '{url}'\n");
    }
    for (id, (chain, name)) in (1..).zip(chains.iter().zip(CHAINS)) {
        let (mint, url) = (key(&format!("mint-{id}")), chain.rpc_url());
        text += &format!("[[chains]]\nid = {id}\nname = '{name}'\nrpc = ['{url}']\n");
        text += &format!("public_rpc = '{url}'\n");
        text += &format!("mint = '{mint}'\nfee_token = '{usdc}'\n");
    }
    for color in COLORS {
        text += &format!("[[colors]]\nname = '{color}'\nminter = 'admin.json'\nopen = true\n");
    }
    let path = directory.join("direct.toml");
    std::fs::write(&path, text + super::layout_tables()).unwrap();
    Config::load(&path).unwrap()
}

/// Creates the collateral, which also pays remint fees, and gives some to each of `holders`.
pub fn create_collateral(admin: Pubkey, mint: Pubkey, holders: &[Pubkey]) -> Vec<Instruction> {
    use solana_system_interface::instruction::create_account;
    use spl_token::instruction::{initialize_mint2, mint_to};
    let (program, size) = (spl_token::ID, spl_token::state::Mint::LEN as u64);
    let mut instructions = vec![
        create_account(&admin, &mint, SOL, size, &program),
        initialize_mint2(&program, &mint, &admin, None, 6).unwrap(),
    ];
    for holder in holders {
        let account = get_associated_token_address(holder, &mint);
        instructions.extend([
            create_associated_token_account(&admin, holder, &mint, &program),
            mint_to(&program, &mint, &account, &admin, &[], 1_000_000 * TOKEN).unwrap(),
        ]);
    }
    instructions
}

#[async_trait]
impl Executor for World {
    async fn send(&self, step: &Step, draft: Draft) -> colortrace_client::Result<()> {
        let mint = self.key(&format!("mint-{}", step.chain));
        self.chain(step.chain).rpc.send(&draft, &[&self.admin, &mint]).await.map(drop)
    }

    async fn next_slot(&self, chain: ChainId) -> colortrace_client::Result<()> {
        self.embedded(chain).advance_slots(1).await.unwrap();
        Ok(())
    }
}
