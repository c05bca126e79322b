//! The instructions that a release's clients built, on today's bytecode.

use std::collections::{BTreeMap, BTreeSet};

use colortrace_client::Instruction;

use crate::expected::Expected;
use crate::network::Network;
use crate::recording::Release;
use crate::replay::Builder;

const CHAPTERS: [&str; 3] = ["history", "operations", "leftovers"];
/// Only Token-2022 and the vault call these, on the way from an instruction that is recorded.
const INNER: &str =
    "add_color admit_held_remint admit_remint burn_redeemed execute issue remint_local";

#[tokio::test]
async fn a_lived_in_network_takes_the_old_instructions_and_ends_with_every_balance_whole() {
    for release in Release::all() {
        let mut network = Network::lived_in(&release).await;
        network.replay(&release.chapter("operations"), Builder::Release).await;
        let steps: Vec<_> = CHAPTERS[..2].iter().flat_map(|name| release.chapter(name)).collect();
        network.wind_down(&Expected::after(&network, &steps)).await;
    }
}

#[tokio::test]
async fn the_old_instructions_deploy_and_run_a_new_network() {
    for release in Release::all() {
        let mut network = Network::configured(&release).await;
        network.endow().await;
        for chapter in CHAPTERS {
            network.replay(&release.chapter(chapter), Builder::Release).await;
        }
    }
}

#[test]
fn a_recording_has_every_instruction_of_its_release() {
    for release in Release::all() {
        let steps = CHAPTERS.iter().flat_map(|name| release.chapter(name));
        let calls = steps.flat_map(|step| step.transactions).flat_map(|sent| sent.instructions);
        let sent: Vec<_> = calls.map(|call| call.instruction()).collect();
        let idls: BTreeMap<String, BTreeMap<String, String>> = release.read("interface/idl.json");
        let mut missing = BTreeSet::new();
        for facts in idls.values() {
            let to_program =
                |it: &&Instruction| it.program_id.to_string() == facts["program address"];
            let start = |it: &Instruction| u64::from_be_bytes(*it.data.first_chunk().unwrap());
            let used: Vec<_> = sent.iter().filter(to_program).map(start).collect();
            for (subject, fact) in facts {
                let listed =
                    subject.strip_prefix("instruction ").zip(fact.strip_prefix("discriminator "));
                let Some((name, hex)) = listed else { continue };
                if !used.contains(&u64::from_str_radix(hex, 16).unwrap()) {
                    missing.insert(name);
                }
            }
        }
        assert_eq!(missing, INNER.split(' ').collect());
    }
}
