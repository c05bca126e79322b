//! The names of refusals, and which of them are tried again.

use anchor_spl::{associated_token, token, token_2022};
use colortrace_client::{Error, Pubkey, Refusal};
use serde_json::{json, Value};

use crate::{at, key};

const FIRST_CODES: [u32; 5] = [0, 901_952_957, 2_110_272_652, 2_724_315_840, 3_406_457_176];
const BUILT_IN: &str = "AccountAlreadyInitialized AccountDataTooSmall ArithmeticOverflow IllegalOwner \
    IncorrectProgramId InvalidAccountData InvalidAccountOwner InvalidArgument InvalidInstructionData \
    InvalidSeeds MissingRequiredSignature NotEnoughAccountKeys UninitializedAccount";

fn failed(program: Pubkey) -> String {
    format!("Program {program} failed: an error")
}

fn refusal(error: &Value, logs: &[String]) -> Refusal {
    Refusal::new(serde_json::from_value(error.clone()).unwrap(), logs.into())
}

fn of(cause: Value) -> Value {
    json!({ "InstructionError": [1, cause] })
}

fn custom(code: u32) -> Value {
    of(json!({ "Custom": code }))
}

pub fn vectors() -> Value {
    // The TypeScript client's table is generated from these rows.
    let codes = FIRST_CODES.into_iter().flat_map(|first| first..first + 100);
    let causes =
        codes.map(|code| json!({ "Custom": code })).chain(BUILT_IN.split(' ').map(Value::from));
    let causes = causes.map(|cause| (token_2022::ID, cause));
    let rows = causes.chain([(associated_token::ID, json!({ "Custom": 0 }))]).filter_map(
        |(program, cause)| {
            let found = refusal(&of(cause.clone()), &[failed(program)]);
            let cause = if program == token_2022::ID {
                cause.get("Custom").unwrap_or(&cause).clone()
            } else {
                "associated".into()
            };
            assert!(
                found.reason() == "Other" || found.message.contains("; "),
                "{found} has no remedy"
            );
            (found.reason() != "Other").then(|| json!([cause, found.reason(), found.message]))
        },
    );
    let rows: Vec<_> = rows.collect();
    assert_eq!(rows.len(), 69 + 6 + 4 + 20 + 6 + 13 + 1);

    let (ours, system) = (at(1).programs.token, Pubkey::default());
    let theirs = "Program log: AnchorError occurred. Error Code: Slippage. Error Number: 6000. Error Message: Too much.";
    let memo = format!("Program log: Memo (len 9): \"{} exceeded CUs meter\"", failed(system));
    let meter = format!("Program {ours} failed: exceeded CUs meter at BPF instruction");
    let cases = [
        (json!("AccountNotFound"), vec![], "InsufficientSol"),
        (json!("InsufficientFundsForFee"), vec![], "InsufficientSol"),
        (json!({"InsufficientFundsForRent": {"account_index": 0}}), vec![], "InsufficientSol"),
        (custom(1), vec![failed(system), failed(ours)], "InsufficientSol"),
        (custom(1), vec![failed(token::ID), failed(ours)], "InsufficientBalance"),
        (custom(1), vec![memo, failed(token_2022::ID)], "InsufficientBalance"),
        (custom(17), vec![failed(token_2022::ID)], "WalletFrozen"),
        (custom(36), vec![failed(token_2022::ID)], "NoMemo"),
        (custom(36), vec![], "NoMemo"),
        (custom(1), vec![], "Other"),
        (custom(36), vec![failed(key(9))], "Other"),
        (custom(0), vec![failed(associated_token::ID)], "InvalidOwner"),
        (of("IllegalOwner".into()), vec![failed(associated_token::ID)], "IllegalOwner"),
        (of("IllegalOwner".into()), vec![failed(key(9))], "Other"),
        (custom(2_724_315_840), vec![failed(token_2022::ID)], "ColorChanged"),
        (custom(2_724_315_855), vec![], "ColorChanged"),
        (custom(6_003), vec![failed(ours)], "MissingColor"),
        (custom(101), vec![failed(ours)], "OldProgram"),
        (custom(6_045), vec![], "FeeAboveCap"),
        (custom(6_071), vec![], "RingFull"),
        (custom(6_030), vec![failed(ours), failed(token_2022::ID)], "Paused"),
        (custom(6_000), vec![theirs.into(), failed(key(9))], "Other"),
        (of("ProgramFailedToComplete".into()), vec![meter], "OutOfCompute"),
        (of("ComputationalBudgetExceeded".into()), vec![], "OutOfCompute"),
        (json!("MaxLoadedAccountsDataSizeExceeded"), vec![], "OutOfCompute"),
        (json!("AccountInUse"), vec![], "Other"),
    ];
    let cases = cases.map(|(error, logs, reason)| {
        let found = refusal(&error, &logs);
        assert_eq!(found.reason(), reason, "{error}");
        json!([error, logs, reason, Error::from(found).is_stale()])
    });
    json!({ "tokenErrors": rows, "refusals": cases })
}
