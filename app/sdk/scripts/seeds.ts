// Adds PDA seeds to the IDLs in a folder, so that Anchor's client finds accounts itself.
//
// Anchor writes seeds only for a `seeds` constraint, which costs a bump search on every call, and
// cannot describe a field of a zero-copy account. Its client reads a seed only from an account of
// the same group, or from an argument whose type is no alias, so some accounts have none here.

import assert from "node:assert/strict";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";

/** A word, then constant bytes or paths into the group's accounts and the arguments. */
type Seeds = [word: string, ...rest: (string | number[])[]];
/** With `program`, the account of the group that the address is derived under. */
type Recipe = Seeds | { seeds: (string | number[])[]; program: string };
/** By the name of a group of accounts, or of the instruction for those outside any group. */
type Recipes = Record<string, Record<string, Recipe>>;

const deployment = (mint: string): Seeds => ["extra-account-metas", mint];
const ofWallet = {
  deployment: deployment("wallet.mint"),
  tag: ["tag", "wallet.mint", "wallet"],
} satisfies Recipes[string];
const ofRoute = { deployment: deployment("route.mint") };

const TOKEN: Recipes = {
  close_wallet: { tag: ["tag", "token_account.mint", "token_account"] },
  collect_delivery_fees: ofRoute,
  coloring: ofWallet,
  configure_route: ofRoute,
  debit: { tag: ["tag", "mint", "wallet"] },
  departure: { ...ofRoute, outbox: ["ring", "route.mint", "route.chain"] },
  execute: {
    deployment: deployment("mint"),
    source_tag: ["tag", "mint", "source"],
    destination_tag: ["tag", "mint", "destination"],
  },
  hold: { deployment: deployment("held.mint"), route: ["route", "held.mint", "held.source_chain"] },
  initialize: { redeemed: ["color", "mint", [0, 0, 0, 0]], ledger: ["ledger", "mint"] },
  issue: ofWallet,
  landing: { ...ofRoute, held: ["held", "route.mint", "route.chain", "sequence"] },
  open_wallet: ofWallet,
  payout: {
    theta: ["theta", "mint"],
    wallet: { seeds: ["recipient", "token_program", "mint"], program: "associated_token_program" },
    tag: ["tag", "mint", "wallet"],
  },
  reclaim_outbox: ofRoute,
  set_colorer: ofWallet,
  set_frozen: ofWallet,
  set_metadata: { deployment: deployment("mint") },
  set_route_paused: ofRoute,
  unpin: ofWallet,
};

const VAULT: Recipes = {
  custody: { collateral: ["collateral", "vault.mint", "collateral_mint"] },
  holding: { tag: { seeds: [bytes("tag"), "mint", "wallet"], program: "color_token_program" } },
};

/** The type of each account that a seed is read from. The client knows `TokenAccount` itself. */
const ACCOUNT_TYPES: Record<string, string> = {
  held: "Held",
  route: "Route",
  token_account: "TokenAccount",
  vault: "Vault",
  wallet: "TokenAccount",
};

type Type = string | { defined?: { name: string } };

interface Field {
  name: string;
  type: Type;
}

interface Group {
  name: string;
  accounts?: Group[];
  pda?: unknown;
}

interface Idl {
  instructions: (Group & { args: Field[] })[];
  types: { name: string; type: { kind: string; alias?: Type; fields?: Field[] } }[];
}

function bytes(word: string): number[] {
  return [...Buffer.from(word)];
}

function definition(idl: Idl, wanted: string | undefined) {
  return idl.types.find(({ name }) => name === wanted)?.type;
}

function aliasOf(idl: Idl, type: Type): Type | undefined {
  return typeof type === "string" ? undefined : definition(idl, type.defined?.name)?.alias;
}

/**
 * The type to read `field` by. The client cannot read a seed through an alias such as `ChainId`, so
 * for those the IDL gains a copy of the account's type, with the same layout and no aliases.
 */
function readableType(idl: Idl, account: string, field: string): string {
  const fields = definition(idl, account)?.fields ?? [];
  if (!fields.some(({ name, type }) => name === field && aliasOf(idl, type))) return account;
  const copy = `${account}ForSeeds`;
  if (!definition(idl, copy)) {
    const plain = fields.map(({ name, type }) => ({ name, type: aliasOf(idl, type) ?? type }));
    idl.types.push({ name: copy, type: { kind: "struct", fields: plain } });
  }
  return copy;
}

function describeSeed(idl: Idl, args: Field[], group: Group, path: string | number[]) {
  if (typeof path !== "string") return { kind: "const", value: path };
  if (args.some(({ name }) => name === path)) return { kind: "arg", path };
  const [root = "", field] = path.split(".");
  assert(
    group.accounts?.some(({ name }) => name === root),
    `${group.name} has no account ${root}.`,
  );
  if (!field) return { kind: "account", path };
  const account = ACCOUNT_TYPES[root] ?? assert.fail(`The type of ${root} is not listed.`);
  return { kind: "account", path, account: readableType(idl, account, field) };
}

function withInnerGroups(group: Group): Group[] {
  return group.accounts ? [group, ...group.accounts.flatMap(withInnerGroups)] : [];
}

function addSeeds(idl: Idl, recipes: Recipes): void {
  const unused = new Set(Object.keys(recipes));
  for (const instruction of idl.instructions) {
    for (const group of withInnerGroups(instruction)) {
      unused.delete(group.name);
      const seed = (path: string | number[]) => describeSeed(idl, instruction.args, group, path);
      for (const [name, recipe] of Object.entries(recipes[group.name] ?? {})) {
        const account = group.accounts?.find((it) => it.name === name);
        assert(account, `${group.name} has no account ${name}.`);
        account.pda = Array.isArray(recipe)
          ? { seeds: [bytes(recipe[0]), ...recipe.slice(1)].map(seed) }
          : { seeds: recipe.seeds.map(seed), program: seed(recipe.program) };
      }
    }
  }
  assert.deepEqual([...unused], [], "These name no instruction or group of accounts.");
}

const folder = process.argv[2] ?? assert.fail("usage: seeds.ts FOLDER");
for (const [program, recipes] of Object.entries({ color_token: TOKEN, color_vault: VAULT })) {
  const file = join(folder, `${program}.json`);
  const idl = JSON.parse(await readFile(file, "utf8")) as Idl;
  addSeeds(idl, recipes);
  await writeFile(file, JSON.stringify(idl, null, 2));
}
