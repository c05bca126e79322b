//! What was signed before a rotation or a recovery lands no more, and each true packet lands once.

use colortrace_client::token::events::PacketReceived;
use colortrace_client::token::state::RouteTail;
use colortrace_client::ColorTraceError::OldEpoch;
use colortrace_core::packet::Packet;
use colortrace_tests::Now;

use crate::cases::{Case, Cases};
use crate::driver::{chain_id, Driver};
use crate::lanes::lanes;
use crate::plain::Model;
use crate::step::Step;

/// For a step that was accepted. It tries every delivery that only the new epoch stands against.
pub fn check_ended_batches(driver: &Driver, model: &Model, step: &Step, cases: &mut Cases) {
    let (chain, case) = match *step {
        Step::Rotate { chain, .. } => (chain, Case::BatchEndedByRotation),
        Step::ReopenNumber { packet } => (model.packets[packet].to, Case::BatchEndedByReopening),
        Step::Restore { packet } => (model.packets[packet].from, Case::BatchEndedByRestoring),
        _ => return,
    };
    let (here, state) = (&driver.net.chains[chain], &model.chains[chain]);
    for (place, batch) in state.batches.iter().enumerate() {
        let Some(batch) = batch else { continue };
        for &packet in batch.packets.iter().filter(|&&it| model.is_number_free(it)) {
            let far = chain_id(model.packets[packet].from);
            let resume = here.set_paused(false).then(here.set_route_paused(far, false));
            let resume = here.with_lookup_table(resume.swap("admin", driver.admin(chain)));
            resume.then(driver.deliver_from(place, packet)).refused(OldEpoch);
            cases.note(case, batch.epoch + 1 == state.epoch);
        }
    }
}

/// At a history's end the keeper can drop every fingerprint, and both ends have one commitment.
pub fn check_commitments(Driver { net, .. }: &Driver, seed: u64) {
    for (from, to) in lanes().map(|(from, to)| (chain_id(from), chain_id(to))) {
        for trim in net.trims(from, to) {
            trim.ok();
        }
        let (source, destination) = (net[from].route(to), net[to].route(from));
        let tail: RouteTail = net[to].client.read(net[to].at.route(from)).now();
        assert_eq!(
            (tail.landed, destination.received.packets, destination.fingerprints),
            (source.commitment, source.sent.packets, 0),
            "seed {seed}: from {from} to {to}"
        );
    }
}

/// For a history whose own steps have delivered everything.
pub fn check_landings(driver: &Driver, model: &Model, seed: u64) {
    for (packet, _) in driver.packets.iter().zip(&model.packets).filter(|(_, it)| !it.is_false) {
        let Packet { path, sequence, body, .. } = packet;
        let is_its = |it: &&PacketReceived| {
            (it.mint.to_bytes(), it.source_chain) == (path.destination_mint.0, path.source_chain)
                && (it.sequence, &it.body) == (*sequence, body)
        };
        assert_eq!(driver.landings.iter().filter(is_its).count(), 1, "seed {seed}: {packet:?}");
    }
}
