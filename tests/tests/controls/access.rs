//! Every instruction, called by every role.

use std::collections::BTreeSet;

use anchor_lang::error::ErrorCode::{AccountNotSigner, ConstraintSeeds};
use colortrace_client::ColorTraceError::*;
use colortrace_tests::{key, Expected};

use crate::table::{idl, rows, Entry, Guard, Row, Stage, ROLE_NAMES};

#[test]
fn the_table_calls_every_instruction_in_the_idls() {
    let (stage, instructions) = (Stage::new(key), idl("instructions"));
    let mut called = BTreeSet::new();
    for row in rows() {
        let call = (row.call)(&stage, key("stranger")).draft.instructions.pop().unwrap();
        let matches = |entry: &&Entry| {
            entry.program == call.program_id && call.data.starts_with(&entry.discriminator)
        };
        let name = instructions.iter().find(matches).map(|entry| entry.name.as_str());
        assert_eq!(name, Some(row.name), "a row calls another instruction than it names");
        called.insert((call.program_id, row.name));
    }
    let missing: Vec<_> = (instructions.iter())
        .filter(|entry| !called.contains(&(entry.program, &entry.name)))
        .map(|entry| &entry.name)
        .collect();
    assert!(missing.is_empty(), "the table has no row for {missing:?}");
}

fn expected_error(row: &Row, role: &str) -> String {
    match row.guard {
        Guard::Anyone => unreachable!("no role is wrong for {}", row.name),
        Guard::Roles(..) if (row.name, role) == ("set_colorer", "admin") => OwnerHasChosen.name(),
        Guard::Roles(_, error) => error.name(),
        Guard::MintKey => Expected::name(&ConstraintSeeds),
        Guard::Attesters => UnknownAttester.name(),
        Guard::Vault => Unauthorized.name(),
        Guard::Transfer => NotTransferring.name(),
    }
}

#[test]
fn every_instruction_takes_its_own_roles_and_refuses_every_other() {
    let stage = Stage::new(key);
    for row in rows() {
        for role in ROLE_NAMES {
            println!("{} by {role}", row.name);
            let call = (row.call)(&stage, key(role));
            if row.allowed().contains(role) {
                call.simulate().unwrap();
            } else {
                call.refused(expected_error(&row, role).as_str());
            }
        }
    }
    stage.net.audit();
}

#[test]
fn naming_the_right_role_without_its_signature_is_refused() {
    let stage = Stage::new(key);
    for row in rows() {
        let signers = match row.guard {
            Guard::Roles(..) | Guard::MintKey => row.allowed().iter().copied().map(key).collect(),
            Guard::Vault => vec![stage.primary().at.vault()],
            Guard::Anyone | Guard::Attesters | Guard::Transfer => Vec::new(),
        };
        for signer in signers {
            println!("{} by {signer}", row.name);
            (row.call)(&stage, signer).unsigned_by(signer).refused(AccountNotSigner);
        }
    }
}
