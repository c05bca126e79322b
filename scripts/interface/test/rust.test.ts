import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";

import { readJson } from "../files.js";
import { rustWitness } from "../rust-witness.js";
import type { Crate } from "../rustdoc.js";
import { edited, type Edit } from "./edits.js";

const RELEASED = `
pub mod units { pub const DECIMALS: u8 = 6; pub type Amount = u64; pub use super::parse; }
pub use units::DECIMALS as PLACES;
#[derive(Clone)] pub struct Options { pub limit: Limit, pub retries: u8 }
#[derive(Clone)] pub struct Limit { pub capacity: u64 }
pub struct Report { pub slot: u64, pub fee: u64 }
pub struct Tag { pub version: u8, pub reserved: [u8; 8] }
pub struct Client { url: String }
pub enum Body { Sync, Transfer(u64), Held { unpaid: u64 } }
pub trait Cluster: Send { fn slot(&self) -> u64; fn name(&self) -> &str { "" } }
pub trait Book<E> { fn entry(&self) -> E; }
impl<E: Copy> Book<E> for [E; 1] { fn entry(&self) -> E { self[0] } }
impl Client {
    pub async fn run(&self, options: &Options, tag: Tag) -> Report { loop {} }
    pub fn names(&self) -> impl Iterator<Item = &str> { std::iter::empty() }
    pub fn read<T: Default>(&self, key: impl Into<u64>) -> T { loop {} }
    pub const fn fee(amount: u64) -> u64 { 0 }
}
pub fn parse(text: &str) -> Option<u64> { None }`;

const BREAKS: [string, ...Edit][] = [
  ["lib__PLACES", "DECIMALS: u8", "DECIMALS: u32"],
  ["lib::units::parse", "pub use super::parse;", ""],
  ["lib__units__Amount", "Amount = u64", "Amount = u128"],
  ["lib__Options", "pub retries: u8", "pub retries: u8, pub delay: u8"],
  ["lib__Limit", "pub capacity: u64", "pub capacity: u64, period: u64"],
  ["lib__Options__traits", "#[derive(Clone)] pub struct Options", "pub struct Options"],
  ["lib__Report", ", pub fee: u64", ""],
  ["lib__Tag", "version: u8", "version: u16"],
  ["lib__Client__traits", "url: String", "url: std::rc::Rc<str>"],
  ["lib__Body__Sync", "Sync, ", ""],
  ["lib__Body__Transfer", "Transfer(u64)", "Transfer(u64, u8)"],
  ["lib__Body__Held", "unpaid: u64", "unpaid: i64"],
  ["lib__Cluster__implemented", "fn slot(&self) -> u64;", "fn slot(&self) -> u64; fn time(&self);"],
  ["lib__Cluster__name", 'fn name(&self) -> &str { "" }', ""],
  ["lib__Book__traits", "for [E; 1]", "for [E; 2]"],
  ["lib__Client__run", "pub async fn", "pub fn"],
  ["lib__Client__names", "Item = &str", "Item = String"],
  ["lib__Client__read", "T: Default", "T: Default + Clone"],
  ["lib__Client__fee", "const fn", "fn"],
  ["lib__parse", "text: &str", "text: &str, places: u8"],
  ["lib__parse", "-> Option<u64>", "-> Option<u32>"],
];

const ADDITIONS: Edit[] = [
  ["pub fn parse", "pub fn extra() {} pub fn parse"],
  ["pub struct Report {", "pub use Summary as Report; pub struct Summary { pub time: i64,"],
  ["pub reserved: [u8; 8]", "pub frozen: bool, pub reserved: [u8; 7]"],
  ["Sync, ", "Sync, Call, "],
  ["unpaid: u64", "unpaid: u64, throttled: u64"],
  ["url: String", "url: String, retries: u8"],
  ["fn slot(&self) -> u64;", "fn slot(&self) -> u64; fn time(&self) {}"],
];

const folder = mkdtempSync(join(tmpdir(), "colortrace-rust-"));
after(() => rmSync(folder, { recursive: true }));

/** Returns the errors. */
function compile(tool: string, name: string, source: string, flags: string[]): string {
  writeFileSync(join(folder, `${name}.rs`), source);
  const all = [`${name}.rs`, "--edition=2021", "--crate-type=lib", "-Awarnings", ...flags];
  const env = { ...process.env, RUSTC_BOOTSTRAP: "1" };
  const { stderr, error } = spawnSync(tool, all, { cwd: folder, env, encoding: "utf8" });
  assert.ifError(error);
  return stderr;
}

const asJson = ["-Zunstable-options", "--output-format=json", "--out-dir=."];
assert.equal(compile("rustdoc", "lib", RELEASED, asJson), "");
const witness = rustWitness([readJson(join(folder, "lib.json")) as Crate]).source;

/** The witness's lines that no longer compile. */
function breaksAfter(edits: Edit[]): string[] {
  assert.equal(compile("rustc", "lib", edited(RELEASED, edits), ["--emit=metadata"]), "");
  const flags = ["--emit=metadata", "--extern=lib=liblib.rmeta", "--error-format=short"];
  const errors = compile("rustc", "witness", witness, flags).split("\n").filter(Boolean);
  return errors.map((error) => witness.split("\n")[Number(error.split(":")[1]) - 1] ?? error);
}

test("a library may gain items, variants, defaults and fields that callers only read", () => {
  assert.deepEqual(breaksAfter(ADDITIONS), []);
});

for (const [item, from, to] of BREAKS) {
  test(`${item} is refused when "${from}" becomes "${to}"`, () => {
    const breaks = breaksAfter([[from, to]]);
    assert.ok(
      breaks.some((line) => new RegExp(`\\b${item}\\b`).test(line)),
      breaks.join("\n"),
    );
  });
}
