// Generates src/generated from the IDLs. With --check it only fails if that folder is stale.

import { spawnSync } from "node:child_process";
import { cp, mkdtemp, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { existsSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { parseArgs } from "node:util";

import { rootNodeFromAnchor, type AnchorIdl } from "@codama/nodes-from-anchor";
import { renderVisitor } from "@codama/renderers-js";
import { createFromRoot } from "codama";

interface Idl {
  errors?: { code: number; name: string; msg: string }[];
  types: { name: string; type: { alias?: unknown } }[];
}

const sdk = join(import.meta.dirname, "..");
const committed = join(sdk, "src/generated");

async function readIdl(program: string): Promise<Idl> {
  return JSON.parse(await readFile(join(sdk, `../../idl/color_${program}.json`), "utf8")) as Idl;
}

function forCodama(idl: Idl): AnchorIdl {
  const aliases = new Map(idl.types.map(({ name, type }) => [name, type.alias]));
  // The copies that seeds.ts adds are of use only to Anchor's client.
  const types = idl.types.filter(({ name, type }) => !type.alias && !name.endsWith("ForSeeds"));
  // Codama drops error messages from production builds, so `renderRefusals` takes their place.
  const text = JSON.stringify({ ...idl, types, errors: [] });
  return JSON.parse(text, (key, value: { defined?: { name: string } } | null) => {
    // Codama would derive these under the default program ids. `Addresses` derives them all.
    if (key === "pda") return undefined;
    // Codama cannot read a type alias, so each is replaced by what it stands for.
    return aliases.get(value?.defined?.name ?? "") ?? value;
  }) as AnchorIdl;
}

async function renderProgram(program: string, folder: string): Promise<void> {
  const idl = forCodama(await readIdl(program));
  await createFromRoot(rootNodeFromAnchor(idl)).accept(
    renderVisitor(folder, {
      generatedFolder: program,
      kitImportStrategy: "rootOnly",
      prettierOptions: { printWidth: 100 },
      syncPackageJson: false,
    }),
  );
}

async function renderRefusals(folder: string): Promise<void> {
  const { errors = [] } = await readIdl("token");
  const rows = errors.map(({ code, name, msg }) => JSON.stringify({ code, name, message: msg }));
  const vectors = await readFile(join(sdk, "../../tests/vectors.json"), "utf8");
  const { tokenErrors } = JSON.parse(vectors) as { tokenErrors: [unknown, string, string][] };
  const theirs = tokenErrors.map(([cause, name, message]) =>
    JSON.stringify({ cause, name, message }),
  );
  const source = `// Generated from the IDL and tests/vectors.json by scripts/generate.ts. Do not edit.

/** The errors of both programs. */
export const PROGRAM_REFUSALS = [
  ${rows.join(",\n  ")},
] as const;

export type ProgramRefusal = (typeof PROGRAM_REFUSALS)[number]["name"];

/** The errors of the token programs, by code or by the runtime's name for them. */
export const TOKEN_REFUSALS = [
  ${theirs.join(",\n  ")},
] as const;

export type TokenRefusal = (typeof TOKEN_REFUSALS)[number]["name"];
`;
  await writeFile(join(folder, "refusals.ts"), source);
}

async function adaptSources(folder: string): Promise<void> {
  const names = await readdir(folder, { recursive: true });
  for (const file of names.filter((name) => name.endsWith(".ts"))) {
    const path = join(folder, file);
    const source = (await readFile(path, "utf8"))
      // Node's module loader needs whole file names, which Codama leaves out.
      .replace(/from "(\.[^"]*)"/g, (_, target: string) =>
        existsSync(join(dirname(path), target, "index.ts"))
          ? `from "${target}/index.js"`
          : `from "${target}.js"`,
      )
      // The plugin's return type is written for an older Kit, which now has a name for it.
      .replace(
        /\): Omit<T, "\w+"> & (\{ \w+: \w+ \}) =>/,
        '): import("@solana/kit").ExtendedClient<T, $1> =>',
      );
    await writeFile(path, source);
  }
}

const { values } = parseArgs({ options: { check: { type: "boolean" } } });
const fresh = await mkdtemp(join(tmpdir(), "colortrace-generated-"));
try {
  await renderProgram("token", fresh);
  await renderProgram("vault", fresh);
  await renderRefusals(fresh);
  await adaptSources(fresh);
  if (!values.check) {
    await rm(committed, { recursive: true, force: true });
    await cp(fresh, committed, { recursive: true });
  } else if (spawnSync("diff", ["-rq", committed, fresh], { stdio: "inherit" }).status !== 0) {
    console.error("The generated TypeScript is stale. Run scripts/idl.");
    process.exitCode = 1;
  }
} finally {
  await rm(fresh, { recursive: true });
}
