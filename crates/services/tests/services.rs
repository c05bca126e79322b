//! What `colortrace-services` does before it needs a chain. The rest is in the suite of the same
//! name in `crates/cli`: cargo builds a binary only for its own package's tests, and sharing the
//! name makes `--test services` build this one.

use std::process::Command;

#[test]
fn each_service_reports_a_missing_config_as_bad_input() {
    for service in ["attester --keypair key.json", "relayer", "keeper", "pay-server"] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_colortrace-services"));
        command.args(service.split(' ')).args(["--json", "--config", "absent.toml"]);
        let output = command.output().unwrap();
        let report: serde_json::Value = serde_json::from_slice(&output.stderr).unwrap();
        assert_eq!((output.status.code(), report["exit_code"].as_u64()), (Some(2), Some(2)));
        assert!(report["error"].as_str().unwrap().contains("absent.toml"), "{service}: {report}");
    }
}
