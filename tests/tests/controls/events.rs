//! Each instruction's events. The other topics check what the events say.

use std::collections::BTreeSet;

use colortrace_client::Addresses;
use colortrace_tests::{key, BLUE, EAST};

use crate::table::{idl, rows, Stage};

#[test]
fn every_instruction_emits_its_events_and_every_event_names_its_mint() {
    let (stage, known) = (Stage::new(key), idl("events"));
    let chains = stage.net.chains.iter().map(|chain| chain.at.mint);
    let mints: Vec<_> = chains.chain([key("new-mint"), stage.without_vault.mint]).collect();
    // These two need a loss, and `losses` has them.
    let mut seen = BTreeSet::from(["LossBorne", "AdvanceRepaid"]);
    for row in rows() {
        let Some(call) = row.rightful_call(&stage) else { continue };
        let deployment_of = |&mint| Addresses { mint, ..stage.primary().at };
        let mint = mints.iter().find(|mint| {
            let at = deployment_of(*mint);
            let tag = at.tag(at.wallet(key("owner")));
            let own = [
                at.deployment(),
                tag,
                at.route(EAST),
                at.vault_color(BLUE),
                at.batch(key("owner"), 0),
            ];
            own.iter().any(|address| call.addresses().contains(address))
        });
        let mut names = Vec::new();
        for bytes in call.simulate().unwrap().raw_events() {
            let event = known.iter().find(|event| bytes.starts_with(&event.discriminator)).unwrap();
            assert_eq!(bytes[8..40], mint.unwrap().to_bytes(), "the mint in {}", event.name);
            names.push(event.name.as_str());
        }
        assert!(!names.is_empty(), "{} emits nothing", row.name);
        assert_eq!(names, row.events, "the events of {}", row.name);
        seen.extend(names);
    }
    assert_eq!(seen, known.iter().map(|event| event.name.as_str()).collect());
}
