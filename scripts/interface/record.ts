// Writes tests/release-N/interface. scripts/record-interface builds the inputs and runs this.

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { parseCli } from "./cli.js";
import { readIdls, readJson, recordFolder, writeJson } from "./files.js";
import { idlFacts } from "./idl.js";
import { rustWitness } from "./rust-witness.js";
import type { Crate } from "./rustdoc.js";
import { recordSdk } from "./sdk-record.js";

const [release, idls, cli, declarations, ...rustdocs] = process.argv.slice(2);
if (!release || !idls || !cli || !declarations || rustdocs.length === 0) {
  throw new Error("usage: record.ts release-N IDL_FOLDER CLI.json INDEX.d.ts RUSTDOC.json...");
}

const facts = readIdls(idls).map((idl) => [idl.metadata.name, idlFacts(idl)]);
const commands = parseCli(readFileSync(cli, "utf8"));
const sdk = recordSdk(declarations);
const { source, nameless } = rustWitness(rustdocs.map((path) => readJson(path) as Crate));

const folder = recordFolder(release);
mkdirSync(folder, { recursive: true });
writeJson(join(folder, "idl.json"), Object.fromEntries(facts));
writeJson(join(folder, "cli.json"), commands);
writeJson(join(folder, "sdk.json"), sdk);
writeFileSync(join(folder, "witness.rs"), source);
if (nameless.length > 0) {
  console.log("The witness has no name for these. If callers do, add them to rust-foreign.ts:");
  console.log(nameless.join("\n"));
}
