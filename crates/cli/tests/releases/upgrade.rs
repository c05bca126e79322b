//! Chains upgrade one at a time. A route's packets wait until both of its ends are converted and bound.

use std::collections::BTreeMap;
use std::process::Stdio;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::Arc;

use colortrace_client::{token, vault};
use futures::future::join_all;
use serde_json::Value;

use crate::common::eventually;
use crate::common::proxy::Fault;
use crate::network::{list, remember, text, Network};
use crate::recording::{packet_name, Recording, StoredAccount, CHAINS};

/// Words of the refusal of a chain with an old program, and of the reason why a packet waits.
const OLD_PROGRAM: &str = "older release";
const UNCONVERTED: &str = "colortrace convert";

#[tokio::test]
async fn packets_wait_while_a_routes_ends_differ_and_then_land() {
    for recording in Recording::all_with("accounts") {
        let network = Network::restore(&recording).await;
        for program in network.programs() {
            network.deploy(program, Some(&recording)).await;
        }
        let balances = network.balances_to_come(&recording).await;
        network.let_streams_end().await;
        network.assert_audit_finds_only_the_shortfall().await;
        let _attesters = network.start_attesters().await;
        let relayer = network.serve("relayer").await;

        // Alice sends 7 once round the chains, from each as soon as it has the new bytecode.
        let (count, mut converted) = (network.chains.len(), Vec::new());
        for (chain, program) in network.programs() {
            network.assert_refused(chain).await;
            network.deploy((chain, program), None).await;
            let (here, next) = (CHAINS[chain], CHAINS[(chain + 1) % count]);
            if program == "color_token" {
                network.ok(&format!("send {next} @alice 7 -c {here} -k @alice")).await;
            }
            network.assert_audit_finds_only_the_shortfall().await;
            if (chain, program) == (0, "color_token") {
                continue;
            }
            let waiting = network.in_flight().await;
            let explains = async || relayer.log().contains(UNCONVERTED);
            network.until("the relayer says why packets wait", explains).await;
            for packet in &waiting {
                let error = network.run(&format!("packets deliver {}", packet_name(packet))).await;
                assert!(error.as_ref().is_err_and(|it| it.contains(UNCONVERTED)), "{error:?}");
            }
            assert_eq!(names(&network.in_flight().await), names(&waiting));

            network.ok(&format!("convert --chain {here} -k @stranger -C network.json")).await;
            network.assert_audit_finds_only_the_shortfall().await;
            converted.push(here);
            network.ok(&format!("apply --yes --chain {}", converted.join(" --chain "))).await;
            let is_served = |packet: &Value| {
                ["source", "destination"].iter().all(|end| converted.contains(&text(&packet[end])))
            };
            let left = names(waiting.iter().filter(|packet| !is_served(packet)));
            let have_landed = async || names(&network.in_flight().await) == left;
            network.until("the converted chains' packets have landed", have_landed).await;
            network.assert_audit_finds_only_the_shortfall().await;
        }
        drop(relayer);
        network.assert_nothing_is_left_to_convert().await;
        network.wind_down(&recording, &balances).await;
    }
}

#[tokio::test]
async fn an_interrupted_conversion_resumes() {
    for recording in Recording::all_with("accounts") {
        let network = Network::restore(&recording).await;
        let (balances, old) = (network.balances().await, network.stored().await);
        let has_sent = Arc::new(AtomicBool::new(false));
        for (node, snapshot) in network.nodes.iter().zip(recording.snapshots()) {
            let has_sent = has_sent.clone();
            node.set(move |call| match call.transaction() {
                Some(_) if has_sent.swap(true, Ordering::SeqCst) => Fault::Drop,
                _ => remember(snapshot.past.as_ref(), call),
            });
        }
        let convert = "convert -k @stranger";
        let mut first = network.command(convert).stdout(Stdio::null()).spawn().unwrap();
        let has_landed = || async { network.stored().await != old };
        tokio::select! {
            () = eventually("one transaction has landed", has_landed) => {}
            status = first.wait() => panic!("it ended by itself: {status:?}"),
        }
        first.kill().await.unwrap();

        network.restore_nodes(&recording);
        assert!(network.plans_a_conversion().await);
        network.ok(convert).await;
        network.assert_nothing_is_left_to_convert().await;
        assert_eq!(network.balances().await, balances);
        network.assert_audit_finds_only_the_shortfall().await;
    }
}

fn names<'a>(packets: impl IntoIterator<Item = &'a Value>) -> Vec<String> {
    let mut names: Vec<_> = packets.into_iter().map(packet_name).collect();
    names.sort();
    names
}

impl Network {
    /// Each chain's accounts of our programs.
    pub async fn stored(&self) -> Vec<BTreeMap<String, StoredAccount>> {
        let owners = [token::ID, vault::ID];
        join_all((0..self.chains.len()).map(|chain| self.accounts(chain, &owners))).await
    }

    async fn in_flight(&self) -> Vec<Value> {
        let listed = self.ok("packets list").await;
        list(&listed["packets"]).iter().filter(|it| it["state"] == "in-flight").cloned().collect()
    }

    /// The chain still has an old program.
    async fn assert_refused(&self, chain: usize) {
        let (name, before) = (CHAINS[chain], self.stored().await.swap_remove(chain));
        for command in ["apply --yes", "convert -k @stranger"] {
            let error = self.run(&format!("{command} --chain {name}")).await.unwrap_err();
            assert!(error.contains(name) && error.contains(OLD_PROGRAM), "`{command}`: {error}");
        }
        assert_eq!(self.stored().await[chain], before);
    }

    async fn plans_a_conversion(&self) -> bool {
        let plan = self.ok("apply --dry-run").await;
        list(&plan["steps"]).iter().any(|step| text(&step["kind"]).starts_with("convert"))
    }

    async fn assert_nothing_is_left_to_convert(&self) {
        assert!(!self.plans_a_conversion().await);
        assert_eq!(self.ok("convert -k @stranger").await["steps"], Value::Array(Vec::new()));
    }
}
