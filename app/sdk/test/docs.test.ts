// The docs, as a reader would use them. CONTRIBUTING.md, under "Writing docs", has the rules.

import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { dirname, join, relative } from "node:path";
import { after, describe, it } from "node:test";

import { Localnet, ROOT, run } from "./support/localnet.js";
import { blocks, prose, Reader } from "./support/reader.js";

const PRINTED_SITE = "http://127.0.0.1:8898";

function pagesUnder(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (/^(\..*|node_modules|target|dist)$/.test(entry.name)) return [];
    return entry.isDirectory() ? pagesUnder(path) : path.endsWith(".md") ? [path] : [];
  });
}

/** As GitHub makes them. */
function anchors(page: string): string[] {
  const headings =
    prose(page)
      .toLowerCase()
      .match(/(?<=^#+ ).*/gm) ?? [];
  return headings.map((text) => text.replace(/[^\p{L}\d _-]/gu, "").replaceAll(" ", "-"));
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
  const reader = new Reader(guide, join(net.home, "target/localnet"), net.home);
  for (const [index, step] of reader.unread.entries()) {
    // A reader is slower than the indexer.
    if (step.code.includes("statement")) await net.waitForIndexer();
    const local = step.code.replaceAll(PRINTED_SITE, site);
    const script =
      step.kind === "ts"
        ? `"${ROOT}/node_modules/.bin/tsx" --conditions=colortrace-source "${await save(guide, `run-${index}`, local)}"`
        : local;
    await reader.run(script, step.prints);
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
    // It sets up a network of its own, in operating.test.ts.
    if (guide.endsWith("operating.md")) continue;
    if (!blocks(guide).some(({ kind }) => kind === "sh" || kind === "ts")) continue;
    it(relative(ROOT, guide), async (t) => {
      const net = await Localnet.start();
      t.after(net.stop);
      await follow(guide, net);
    });
  }
});
