import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";

import { readJson, ROOT } from "../files.js";
import { idlBreaks, idlFacts, type Idl } from "../idl.js";

type Change = (idl: Idl) => unknown;
type Field = Idl["instructions"][number]["args"][number];
type Account = Idl["instructions"][number]["accounts"][number];

const original = readJson(join(ROOT, "idl/color_token.json")) as Idl;

function breaksAfter(change: Change): string[] {
  const copy = structuredClone(original);
  change(copy);
  return idlBreaks(idlFacts(original), idlFacts(copy));
}

function find<T extends { name: string }>(items: T[] | undefined, name: string): T {
  const found = items?.find((item) => item.name === name);
  assert.ok(found, name);
  return found;
}

function remove(items: { name: string }[] | undefined, name: string): void {
  items?.splice(items.indexOf(find(items, name)), 1);
}

function fields(idl: Idl, name: string): Field[] {
  const { type } = find(idl.types, name);
  assert.ok(type.kind === "struct");
  return type.fields as Field[];
}

function variants(idl: Idl, name: string): { name: string }[] {
  const { type } = find(idl.types, name);
  assert.ok(type.kind === "enum");
  return type.variants;
}

/** Puts a field of eight bytes before the spare ones, which give up `taken` bytes. */
function useSpare(idl: Idl, taken: number): void {
  const all = fields(idl, "Theta");
  const spare = find(all, "reserved");
  (spare.type as { array: [string, number] }).array[1] -= taken;
  all.splice(all.indexOf(spare), 0, { name: "extra", type: "u64" });
}

const pin = (idl: Idl): Account[] =>
  find(find(idl.instructions, "pin").accounts, "coloring").accounts ?? [];
const args = (idl: Idl): Field[] => find(idl.instructions, "set_frozen").args;

const BREAKS: [string, Change][] = [
  ["program address: was", (idl) => (idl.address = "1".repeat(32))],
  ["instruction pin: was discriminator", (idl) => remove(idl.instructions, "pin")],
  ["instruction unpin: was", (idl) => find(idl.instructions, "unpin").discriminator.reverse()],
  [
    "instruction set_frozen, data.frozen: was bool",
    (idl) => (find(args(idl), "frozen").type = "u8"),
  ],
  ["instruction set_frozen, data, size", (idl) => args(idl).push({ name: "why", type: "u8" })],
  ["instruction pin, account coloring.authority: was #0", (idl) => pin(idl).reverse()],
  [
    "account coloring.authority: was #0 signer, is #0",
    (idl) => (find(pin(idl), "authority").signer = false),
  ],
  [
    "account coloring.wallet: was #2, is #2 writable",
    (idl) => (find(pin(idl), "wallet").writable = true),
  ],
  [
    "account coloring.wallet: was #2, is #2 optional",
    (idl) => (find(pin(idl), "wallet").optional = true),
  ],
  ["instruction pin, number of accounts", (idl) => pin(idl).push({ name: "x", optional: true })],
  ["account coloring.tag: was #3 writable, is gone", (idl) => remove(pin(idl), "tag")],
  [
    "admit_held_remint, result",
    (idl) => delete find(idl.instructions, "admit_held_remint").returns,
  ],
  ["account Tag: was", (idl) => find(idl.accounts, "Tag").discriminator.reverse()],
  [
    "type Theta.mint: was pubkey at byte 8, is pubkey at byte 1",
    (idl) => remove(fields(idl, "Theta"), "padding"),
  ],
  ["type Theta.unpaid: was u64", (idl) => (find(fields(idl, "Theta"), "unpaid").type = "i64")],
  ["type Theta, size: was 128 bytes, is 136", (idl) => useSpare(idl, 0)],
  ["type Route.inbound: was", (idl) => fields(idl, "Limit").push({ name: "x", type: "u8" })],
  [
    "type Metadata.uri: was string at byte 0 after symbol",
    (idl) => fields(idl, "Metadata").reverse(),
  ],
  [
    "type Role::Admin: was variant 0, is variant 1",
    (idl) => variants(idl, "Role").unshift({ name: "X" }),
  ],
  ["event Pinned: was", (idl) => remove(idl.events, "Pinned")],
  ["type Pinned.wallet: was", (idl) => remove(fields(idl, "Pinned"), "wallet")],
  [
    "error Overflow: was code 6000, is code 7000",
    (idl) => (find(idl.errors, "Overflow").code = 7000),
  ],
  ["error Overflow: was code 6000, is gone", (idl) => (find(idl.errors, "Overflow").name = "Big")],
];

const ADDITIONS: [string, Change][] = [
  [
    "an instruction",
    (idl) => idl.instructions.unshift({ name: "x", discriminator: [1], accounts: [], args: [] }),
  ],
  ["an account", (idl) => idl.accounts?.unshift({ name: "X", discriminator: [1] })],
  ["an event", (idl) => idl.events?.unshift({ name: "X", discriminator: [1] })],
  ["an error", (idl) => idl.errors?.push({ name: "X", code: 9000 })],
  ["a last variant", (idl) => variants(idl, "Body").push({ name: "X" })],
  ["a field in spare bytes", (idl) => useSpare(idl, 8)],
  ["docs and seeds", (idl) => Object.assign(find(pin(idl), "tag"), { docs: ["x"], pda: {} })],
];

for (const [message, change] of BREAKS) {
  test(`an IDL is refused with "${message}"`, () => {
    const breaks = breaksAfter(change);
    assert.ok(
      breaks.some((text) => text.includes(message)),
      breaks.join("\n"),
    );
  });
}

for (const [what, change] of ADDITIONS) {
  test(`an IDL may gain ${what}`, () => assert.deepEqual(breaksAfter(change), []));
}
