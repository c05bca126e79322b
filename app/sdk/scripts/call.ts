// Calls one method of a release's client, for the recording of that release.
//
//   call.ts ENTRY FOLDER METHOD NAME=VALUE...
//
// ENTRY is the client's index.ts. FOLDER has network.json, and keys/alice.json for `@alice`.

import { readFileSync } from "node:fs";
import { join } from "node:path";

import { createKeyPairSignerFromBytes } from "@solana/kit";

import type * as Sdk from "../src/index.js";

const [entry = "", folder = "", method = "", ...pairs] = process.argv.slice(2);
const { ColorTrace, parseAmount } = (await import(entry)) as typeof Sdk;
const read = (file: string): unknown => JSON.parse(readFileSync(join(folder, file), "utf8"));

async function argument(name: string, text: string): Promise<unknown> {
  if (text.startsWith("@")) {
    const bytes = Uint8Array.from(read(`keys/${text.slice(1)}.json`) as number[]);
    const signer = await createKeyPairSignerFromBytes(bytes);
    return name === "to" ? signer.address : signer;
  }
  return name === "amount" ? parseAmount(text) : text;
}

const input: Record<string, unknown> = {};
for (const [name = "", text = ""] of pairs.map((pair) => pair.split("="))) {
  input[name] = await argument(name, text);
}
const client = new ColorTrace(read("network.json"));
const action = Reflect.get(client, method) as (input: unknown) => Promise<unknown>;
await action.call(client, input);
