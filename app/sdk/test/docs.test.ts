// The docs, as a reader would use them. CONTRIBUTING.md, under "Writing docs", has the rules.

import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { delimiter, dirname, join, relative } from "node:path";
import { after, describe, it } from "node:test";

import { binary, Localnet, ROOT, run } from "./support/localnet.js";

interface Block {
  kind: string;
  code: string;
}

const FENCED = /^```(.*)\n([^]*?)^```$/gm;
const PRINTED_SITE = "http://127.0.0.1:8898";
const BLOCK_TIMEOUT_MS = 240_000;

function pagesUnder(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (/^(\..*|node_modules|target|dist)$/.test(entry.name)) return [];
    return entry.isDirectory() ? pagesUnder(path) : path.endsWith(".md") ? [path] : [];
  });
}

const prose = (page: string): string => readFileSync(page, "utf8").replace(FENCED, "");

function blocks(page: string): Block[] {
  const found = readFileSync(page, "utf8").matchAll(FENCED);
  return [...found].map(([, kind = "", code = ""]) => ({ kind, code }));
}

/** As GitHub makes them. */
function anchors(page: string): string[] {
  const headings =
    prose(page)
      .toLowerCase()
      .match(/(?<=^#+ ).*/gm) ?? [];
  return headings.map((text) => text.replace(/[^\p{L}\d _-]/gu, "").replaceAll(" ", "-"));
}

/** Finds each line of `expected` in turn, and returns the output that follows the last. */
function consume(output: string, expected: string): string {
  return expected
    .trim()
    .split("\n")
    .reduce((rest, line) => {
      const literal = line.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&");
      const pattern = literal.replace(/ +/g, " +").replaceAll("…", ".*");
      const found = new RegExp(`${pattern}(?!\\S)`).exec(rest);
      assert(found, `The page says "${line}", and the output is:\n${output}`);
      return rest.slice(found.index + found[0].length);
    }, output);
}

const pages = pagesUnder(ROOT);
// Inside the checkout, so that an example finds its packages.
await mkdir(join(ROOT, "target"), { recursive: true });
const scratch = await mkdtemp(join(ROOT, "target/docs-"));
after(() => rm(scratch, { recursive: true }));

async function save(page: string, name: string, code: string): Promise<string> {
  const path = join(scratch, `${relative(ROOT, page).replaceAll("/", "-")}-${name}.mts`);
  await writeFile(path, code);
  return path;
}

async function follow(guide: string, net: Localnet): Promise<void> {
  const site = new URL(net.token.network.local?.faucet ?? assert.fail()).origin;
  const variables = join(net.home, "variables.sh");
  const options = {
    cwd: join(net.home, "target/localnet"),
    env: { PATH: [dirname(binary()), process.env.PATH].join(delimiter), HOME: net.home },
    timeout: BLOCK_TIMEOUT_MS,
  };
  await writeFile(variables, "");
  let output = "";
  for (const [index, { kind, code }] of blocks(guide).entries()) {
    if (kind === "text") output = consume(output, code);
    if (kind !== "sh" && kind !== "ts") continue;
    // A reader is slower than the indexer.
    if (code.includes("statement")) await net.waitForIndexer();
    const local = code.replaceAll(PRINTED_SITE, site);
    const script =
      kind === "sh"
        ? `source "$1"\n${local}export -p > "$1"`
        : `"${ROOT}/node_modules/.bin/tsx" --conditions=colortrace-source "${await save(guide, `run-${index}`, local)}"`;
    const flags = ["--norc", "-euo", "pipefail", "-c", script, "bash", variables];
    output = (await run("bash", flags, options)).stdout;
  }
}

it("every relative link leads to a file, and to a heading in it", () => {
  const broken = pages.flatMap((page) => {
    const links = prose(page).match(/(?<=\]\()(?!https?:)[^)]+/g) ?? [];
    const isBroken = (link: string): boolean => {
      const [path, anchor] = link.split("#");
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(target) || (anchor !== undefined && !anchors(target).includes(anchor));
    };
    return links.filter(isBroken).map((link) => `${relative(ROOT, page)}: ${link}`);
  });
  assert.deepEqual(broken, []);
});

it("every TypeScript example has the right types", async () => {
  const saved = pages.flatMap((page) =>
    blocks(page).flatMap(({ kind, code }, at) =>
      kind === "ts" ? [save(page, `${at}`, code)] : [],
    ),
  );
  const project = {
    extends: join(ROOT, "app/sdk/tsconfig.json"),
    include: await Promise.all(saved),
  };
  await writeFile(join(scratch, "tsconfig.json"), JSON.stringify(project));
  await run(join(ROOT, "node_modules/.bin/tsc"), ["--project", scratch]).catch((error: unknown) =>
    assert.fail((error as { stdout: string }).stdout),
  );
});

describe("a guide runs as written", { concurrency: 2 }, () => {
  for (const guide of pagesUnder(join(ROOT, "docs/guides"))) {
    if (!blocks(guide).some(({ kind }) => kind === "sh" || kind === "ts")) continue;
    it(relative(ROOT, guide), async (t) => {
      const net = await Localnet.start();
      t.after(net.stop);
      await follow(guide, net);
    });
  }
});
