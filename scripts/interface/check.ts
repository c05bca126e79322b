// Compares today's IDLs, command line and TypeScript client with every recorded release.
// scripts/check-interface runs this, with the file that describes the command line.

import { readFileSync } from "node:fs";
import { join } from "node:path";

import { cliBreaks, parseCli, type Command } from "./cli.js";
import { readIdls, readJson, recordedReleases, recordFolder, ROOT } from "./files.js";
import { idlBreaks, idlFacts, type Facts } from "./idl.js";
import { sdkBreaks } from "./sdk-check.js";
import type { SdkRecord } from "./sdk-record.js";

const [described] = process.argv.slice(2);
if (!described) throw new Error("usage: check.ts CLI.json");

const cli = parseCli(readFileSync(described, "utf8"));
const idls = new Map(readIdls(join(ROOT, "idl")).map((idl) => [idl.metadata.name, idlFacts(idl)]));
const releases = recordedReleases();
if (releases.length === 0) throw new Error("No tests/release-N/interface was found");

for (const release of releases) {
  const read = (name: string): unknown => readJson(join(recordFolder(release), name));
  const programs = Object.entries(read("idl.json") as Record<string, Facts>);
  const breaks = [
    ...programs.flatMap(([name, facts]) =>
      idlBreaks(facts, idls.get(name) ?? {}).map((text) => `${name}, ${text}`),
    ),
    ...cliBreaks(read("cli.json") as Command, cli),
    ...sdkBreaks(read("sdk.json") as SdkRecord, join(ROOT, "app/sdk/src/index.ts")),
  ];
  if (breaks.length > 0) {
    console.error(`This would break callers of ${release}:\n- ${breaks.join("\n- ")}`);
    process.exitCode = 1;
  }
}
