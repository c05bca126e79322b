//! Every account of every instruction is replaced in six ways. The tables in `refusals/` give the
//! error for each, `-` where there is no such replacement, and `ok` with a reason where the
//! changed call is an honest one too.
//!
//! | Column | The account is replaced by |
//! |---|---|
//! | unsigned | itself, without its signature |
//! | sibling | another signer, or another account of its kind in the same deployment |
//! | foreign | its twin in another deployment, which has the same roles and history |
//! | onward | the same, and so is every account after it |
//! | forged | its bytes at an address that another program owns, or another program |
//! | repeated | the account before it |

use std::collections::BTreeMap;

use colortrace_client::{AccountMeta, Pubkey};
use colortrace_tests::{key, Bank, Tx};

use crate::calls::{self, Call};
use crate::world::World;
use crate::{idl, repository};

const COLUMNS: [&str; 6] = ["unsigned", "sibling", "foreign", "onward", "forged", "repeated"];

/// The hook is reached through Token-2022, which orders the accounts its own way.
const TRANSFER_ACCOUNTS: &str = "source mint destination authority source_tag destination_tag \
    source_color destination_color hook_program deployment";

type Accounts = Vec<AccountMeta>;

/// By instruction and account.
fn read_table(group: &str) -> BTreeMap<(String, String), Vec<String>> {
    let path = repository(&format!("tests/tests/programs/refusals/{group}.txt"));
    let (mut table, mut instruction) = (BTreeMap::new(), String::new());
    for line in std::fs::read_to_string(path).unwrap().lines().filter(|line| !line.is_empty()) {
        let (row, reason) = line.split_once('#').unwrap_or((line, ""));
        let mut cells: Vec<String> = row.split_whitespace().map(String::from).collect();
        let name = cells.remove(0);
        if !line.starts_with(' ') {
            assert_eq!(cells, COLUMNS);
            instruction = name;
            continue;
        }
        assert_eq!(cells.contains(&"ok".into()), !reason.is_empty(), "`ok` needs a reason: {line}");
        table.insert((instruction.clone(), name), cells);
    }
    table
}

/// Accounts past the IDL's are `remaining_0` and so on.
fn account_names(instruction: &str) -> impl Iterator<Item = String> {
    let named = match instruction {
        "execute" => TRANSFER_ACCOUNTS.split_whitespace().collect(),
        _ => idl::instructions().find(|item| item.name == instruction).unwrap().account_names(),
    };
    named.into_iter().map(String::from).chain((0..).map(|index| format!("remaining_{index}")))
}

fn accounts(tx: &Tx) -> Accounts {
    tx.draft.instructions.last().unwrap().accounts.clone()
}

fn forgery(bank: &Bank, address: Pubkey) -> Pubkey {
    let forged = key(&format!("forged-{address}"));
    match bank.account(address) {
        Some(account) if account.executable => return caller::ID,
        Some(account) => bank.store(forged, caller::ID, account.data),
        None => {}
    }
    forged
}

/// The accounts after each column's replacement at `index`.
fn replacements(
    bank: &Bank,
    (ours, theirs): (&Accounts, &Accounts),
    sibling: Option<Pubkey>,
    index: usize,
) -> [Option<Accounts>; 6] {
    let AccountMeta { pubkey, is_signer, .. } = ours[index];
    let with = |pubkey, is_signer| {
        let mut accounts = ours.clone();
        accounts[index] = AccountMeta { pubkey, is_signer, ..ours[index].clone() };
        accounts
    };
    if is_signer {
        // Whoever pays the fee signs, whatever an instruction says.
        let matters = pubkey != key("payer");
        let changed = [with(pubkey, false), with(key("eve"), true)];
        let [unsigned, sibling] = changed.map(|accounts| matters.then_some(accounts));
        return [unsigned, sibling, None, None, None, None];
    }
    let (twin, after) = (theirs[index].pubkey, index + 1);
    let mixes =
        twin != pubkey && ours[..index] != theirs[..index] && ours[after..] != theirs[after..];
    [
        None,
        sibling.map(|sibling| with(sibling, false)),
        (twin != pubkey).then(|| with(twin, false)),
        mixes.then(|| [&ours[..index], &theirs[index..]].concat()),
        Some(with(forgery(bank, pubkey), false)),
        index.checked_sub(1).map(|before| with(ours[before].pubkey, false)),
    ]
}

/// What should be refused is run for real. The rest is simulated, so the world never changes.
fn outcome(tx: &Tx, expected: Option<&str>) -> String {
    match expected {
        Some("ok" | "-") | None => {
            tx.simulate().map_or_else(|refusal| refusal.name, |_| "ok".into())
        }
        Some(_) => tx.refused_somehow().name,
    }
}

fn check(group: &str, calls: fn(&World) -> Vec<Call>) {
    let bank = Bank::start();
    let [world, twin] = ["network", "twin"].map(|name| World::new(bank.clone(), name));
    let (siblings, mut table, mut wrong) = (world.siblings(), read_table(group), Vec::new());
    for ((instruction, _, tx), (_, _, twin_tx)) in calls(&world).into_iter().zip(calls(&twin)) {
        tx.simulate().unwrap_or_else(|refusal| panic!("{instruction}: {refusal}"));
        let (ours, theirs) = (accounts(&tx), accounts(&twin_tx));
        for (index, account) in account_names(instruction).take(ours.len()).enumerate() {
            let sibling = siblings.get(&ours[index].pubkey).copied();
            let changed = replacements(&bank, (&ours, &theirs), sibling, index);
            if changed.iter().all(Option::is_none) {
                continue;
            }
            let expected = table.remove(&(instruction.into(), account.clone())).unwrap_or_default();
            let cell = |(column, accounts): (usize, Option<Accounts>)| {
                let Some(accounts) = accounts else { return "-".into() };
                println!("{instruction}: {} {account}", COLUMNS[column]);
                let tx = tx.clone().edit(|call| call.accounts = accounts);
                outcome(&tx, expected.get(column).map(String::as_str))
            };
            let found: Vec<String> = changed.into_iter().enumerate().map(cell).collect();
            if found != expected {
                wrong.push(format!("{instruction}: {account} {}", found.join(" ")));
            }
        }
    }
    assert!(wrong.is_empty(), "refusals/{group}.txt does not say:\n{}", wrong.join("\n"));
    assert!(table.is_empty(), "refusals/{group}.txt has rows that were not tried: {table:?}");
}

#[test]
fn wallets() {
    check("wallets", calls::wallets);
}

#[test]
fn sends() {
    check("sends", calls::sends);
}

#[test]
fn arrivals() {
    check("arrivals", calls::arrivals);
}

#[test]
fn vault() {
    check("vault", calls::vault);
}

#[test]
fn reports() {
    check("reports", calls::reports);
}

#[test]
fn issuer() {
    check("issuer", calls::issuer);
}

#[test]
fn numbered() {
    check("numbered", calls::numbered);
}

#[test]
fn batches() {
    check("batches", calls::batches);
}

#[test]
fn upkeep() {
    check("upkeep", calls::upkeep);
}

#[test]
fn reserves() {
    check("reserves", calls::reserves);
}
