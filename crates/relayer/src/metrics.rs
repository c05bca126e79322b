//! The services' Prometheus metrics. Dashboards depend on their names and labels.

use std::sync::atomic::AtomicU64;

use colortrace_client::rpc::EndpointStats;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::registry::Registry;

use crate::problem::{Kind, Problem};
use crate::Lane;

type Labels = Vec<(&'static str, String)>;
type Counters = Family<Labels, Counter>;
type Gauges = Family<Labels, Gauge<u64, AtomicU64>>;

/// Clones share their values.
#[derive(Clone, Default)]
pub(crate) struct Metrics {
    chain_up: Gauges,
    chain_slot: Gauges,
    payer_lamports: Gauges,
    rpc_requests: Counters,
    rpc_failures: Counters,
    signatures: Counters,
    attester_failures: Counters,
    packets_waiting: Gauges,
    packets_held: Gauges,
    oldest_held_seconds: Gauges,
    actions_skipped: Gauges,
    transactions: Counters,
    at_rest: Gauges,
    problems: Gauges,
}

impl Metrics {
    pub fn encode(&self) -> Option<String> {
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &self.registry()).ok().map(|()| text)
    }

    pub fn set_problems(&self, problems: &[Problem]) {
        for kind in Kind::ALL {
            let count = problems.iter().filter(|problem| problem.kind == *kind).count();
            self.problems.get_or_create(&labels([("kind", kind.name())])).set(count as u64);
        }
    }

    pub fn has_packets_waiting(&self, lane: Lane) -> bool {
        self.packets_waiting.get(&lane_labels(lane)).is_some_and(|count| count.get() > 0)
    }

    fn registry(&self) -> Registry {
        let mut registry = Registry::with_prefix("colortrace");
        for (name, help, gauges) in [
            ("chain_up", "Whether the chain answered the last check", &self.chain_up),
            ("chain_slot", "The latest confirmed slot seen", &self.chain_slot),
            ("payer_lamports", "The fee payer's balance", &self.payer_lamports),
            ("packets_waiting", "Packets that have not landed", &self.packets_waiting),
            ("packets_held", "Packets that have landed and are held", &self.packets_held),
            ("oldest_held_seconds", "The age of the oldest held packet", &self.oldest_held_seconds),
            ("actions_skipped", "Actions over budget or not worth a fee", &self.actions_skipped),
            ("at_rest", "Whether every delta and pool is zero", &self.at_rest),
            ("problems", "How many problems of a kind the last check found", &self.problems),
        ] {
            registry.register(name, help, gauges.clone());
        }
        for (name, help, counters) in [
            ("rpc_requests", "Requests to an RPC endpoint", &self.rpc_requests),
            ("rpc_failures", "Requests that an RPC endpoint did not answer", &self.rpc_failures),
            ("signatures", "Packets and receipts signed", &self.signatures),
            ("attester_failures", "Missing or invalid answers", &self.attester_failures),
            ("transactions", "Attempts to act on a chain", &self.transactions),
        ] {
            registry.register(name, help, counters.clone());
        }
        registry
    }

    pub fn set_chain_up(&self, chain: &str, is_up: bool) {
        self.chain_up.get_or_create(&labels([("chain", chain)])).set(is_up.into());
    }

    pub fn set_chain_slot(&self, chain: &str, slot: u64) {
        self.chain_slot.get_or_create(&labels([("chain", chain)])).set(slot);
    }

    pub fn set_payer_lamports(&self, chain: &str, lamports: u64) {
        self.payer_lamports.get_or_create(&labels([("chain", chain)])).set(lamports);
    }

    /// Two endpoints can share a host, so each is also labelled by its place in the list.
    pub fn set_rpc(&self, chain: &str, endpoints: &[EndpointStats]) {
        for (index, EndpointStats { name, requests, failures }) in endpoints.iter().enumerate() {
            let labels =
                labels([("chain", chain), ("endpoint", name), ("index", &index.to_string())]);
            for (family, total) in [(&self.rpc_requests, requests), (&self.rpc_failures, failures)]
            {
                let counter = family.get_or_create(&labels);
                counter.inner().fetch_max(*total, std::sync::atomic::Ordering::Relaxed);
            }
        }
    }

    pub fn signed(&self, kind: &str) {
        self.signatures.get_or_create(&labels([("kind", kind)])).inc();
    }

    pub fn attester_failed(&self, attester: String) {
        self.attester_failures.get_or_create(&labels([("attester", &attester)])).inc();
    }

    pub fn set_packets_waiting(&self, lane: Lane, count: u64) {
        self.packets_waiting.get_or_create(&lane_labels(lane)).set(count);
    }

    pub fn set_packets_held(&self, lane: Lane, count: u64) {
        self.packets_held.get_or_create(&lane_labels(lane)).set(count);
    }

    pub fn set_oldest_held(&self, lane: Lane, seconds: u64) {
        self.oldest_held_seconds.get_or_create(&lane_labels(lane)).set(seconds);
    }

    pub fn set_actions_skipped(&self, count: usize) {
        self.actions_skipped.get_or_create(&Vec::new()).set(count as u64);
    }

    pub fn attempted(&self, chain: &str, kind: &str, outcome: &str) {
        let labels = labels([("chain", chain), ("kind", kind), ("outcome", outcome)]);
        self.transactions.get_or_create(&labels).inc();
    }

    pub fn set_at_rest(&self, is_at_rest: bool) {
        self.at_rest.get_or_create(&Vec::new()).set(is_at_rest.into());
    }
}

fn lane_labels(Lane { source, destination }: Lane) -> Labels {
    vec![("source", source.to_string()), ("destination", destination.to_string())]
}

/// The encoder writes values as they are, and a chain's name is the operator's text.
fn labels<const N: usize>(pairs: [(&'static str, &str); N]) -> Labels {
    let escape = |text: &str| text.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n");
    pairs.map(|(name, value)| (name, escape(value))).into()
}
