//! `apply` on chains with other builds of Token-2022 than the embedded one.

use anchor_lang::prelude::UpgradeableLoaderState;
use anchor_lang::solana_program::bpf_loader_upgradeable::get_program_data_address;
use anchor_spl::token_2022::ID;
use colortrace_client::Account;

use crate::network::Network;

const TOO_OLD: &str = "chain east: its Token-2022 is older than version 11";
const REMEDY: &str = "--bpf-program TokenzQdBNbLqP5VEhdkAS6EPFLC1PHnBqCXEpPxuEb";

fn bytecode(program_data: Account) -> Vec<u8> {
    program_data.data[UpgradeableLoaderState::size_of_programdata_metadata()..].to_vec()
}

/// What `solana-test-validator` bundles.
fn version_10() -> Vec<u8> {
    let mut accounts = solana_program_binaries::by_id(&ID, &Default::default()).unwrap();
    bytecode(accounts.pop().unwrap().1.into())
}

async fn version_11(network: &Network) -> Vec<u8> {
    bytecode(network.chains[0].account(get_program_data_address(&ID)).await.unwrap().unwrap())
}

#[tokio::test]
async fn version_10_is_refused_before_any_chain_is_changed() {
    let network = Network::undeployed(&["primary", "east"]).await;
    network.chains[1].add_program(ID, &version_10()).await.unwrap();
    for line in ["apply --yes", "apply --dry-run", "apply --unsigned"] {
        network.refuses(line, 1, &[TOO_OLD, "permissioned burn", REMEDY]).await;
    }
    network.run("apply --dry-run --chain primary").await.says(0, &["create the deployment"]);

    network.chains[1].add_program(ID, &version_11(&network).await).await.unwrap();
    network.apply("--yes").await.says(0, &["Done 15 of 15"]);
}

#[tokio::test]
async fn version_10_under_the_older_loader_and_no_program_at_all_are_refused() {
    let network = Network::undeployed(&["primary", "east"]).await;
    let (_, program) = solana_program_binaries::bpf_loader_program_account(
        &ID,
        &version_10(),
        &Default::default(),
    );
    network.chains[1].set_account(ID, program).await.unwrap();
    network.refuses("apply --yes", 1, &[TOO_OLD, REMEDY]).await;

    let no_program = Account { lamports: 1, ..Account::default() };
    network.chains[1].set_account(ID, no_program).await.unwrap();
    network.refuses("apply --yes", 1, &["chain east: Token-2022 is not at", REMEDY]).await;
}

#[tokio::test]
async fn a_build_that_does_not_name_its_instructions_is_let_through() {
    let network = Network::undeployed(&["primary"]).await;
    let mut quiet = version_11(&network).await;
    for name in ["PermissionedBurn", "Instruction: "].map(str::as_bytes) {
        let found = quiet.windows(name.len()).enumerate().filter(|(_, bytes)| *bytes == name);
        let places: Vec<_> = found.map(|(place, _)| place).collect();
        assert!(!places.is_empty());
        places.into_iter().for_each(|place| quiet[place] = b'_');
    }
    network.chains[0].add_program(ID, &quiet).await.unwrap();
    network.apply("--yes").await.says(0, &["Done 6 of 6"]);
}
