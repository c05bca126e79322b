// Reads a page of the docs, and types its commands into a shell.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";

import { binary, run } from "./localnet.js";

export interface Block {
  /** The nearest one above it. */
  heading: string;
  kind: string;
  code: string;
}

export interface Step extends Block {
  /** The `text` blocks that follow it. */
  prints: string;
}

const FENCED = /^```(.*)\n([^]*?)^```$/gm;
const HEADING_OR_FENCED = new RegExp(`^#+ (.*)|${FENCED.source}`, "gm");
const STEP_TIMEOUT_MS = 240_000;

export const prose = (page: string): string => readFileSync(page, "utf8").replace(FENCED, "");

export function blocks(page: string): Block[] {
  let heading = "";
  const found = [...readFileSync(page, "utf8").matchAll(HEADING_OR_FENCED)];
  return found.flatMap(([, title, kind = "", code = ""]) => {
    heading = title ?? heading;
    return title === undefined ? [{ heading, kind, code }] : [];
  });
}

/** Finds each line of `expected` in turn. */
function assertPrints(output: string, expected: string): void {
  let rest = output;
  for (const line of expected.split("\n").filter(Boolean)) {
    const literal = line.trim().replace(/[$()*+.?[\\\]^{|}]/g, "\\$&");
    const pattern = literal.replace(/ +/g, " +").replaceAll("…", ".*");
    const found = new RegExp(`${pattern}(?!\\S)`).exec(rest);
    assert(found, `The page says "${line}", and the output is:\n${output}`);
    rest = rest.slice(found.index + found[0].length);
  }
}

export class Reader {
  readonly unread: Step[] = [];
  readonly env: NodeJS.ProcessEnv;

  constructor(
    page: string,
    readonly cwd: string,
    private readonly home: string,
  ) {
    this.env = { PATH: [dirname(binary()), process.env.PATH].join(delimiter), HOME: home };
    for (const block of blocks(page)) {
      if (block.kind === "text") (this.unread.at(-1) ?? assert.fail(page)).prints += block.code;
      if (["sh", "ts", "toml"].includes(block.kind)) this.unread.push({ ...block, prints: "" });
    }
  }

  /** The next step under a heading, which the caller is to carry out. */
  take(heading: string): Step {
    const index = this.unread.findIndex((step) => step.heading === heading);
    assert(index >= 0, `No step is left under "${heading}"`);
    return this.unread.splice(index, 1)[0] ?? assert.fail();
  }

  /** What one script exports, the next has too. */
  async run(script: string, prints = ""): Promise<{ stdout: string; stderr: string }> {
    const whole = `touch "$1"\nsource "$1"\n${script}\nexport -p > "$1"`;
    const variables = join(this.home, "variables.sh");
    const flags = ["--norc", "-euo", "pipefail", "-c", whole, "bash", variables];
    const { cwd, env } = this;
    const output = await run("bash", flags, { cwd, env, timeout: STEP_TIMEOUT_MS });
    assertPrints(output.stdout, prints);
    return output;
  }
}
