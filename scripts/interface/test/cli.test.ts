import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";

import { cliBreaks, parseCli, type Argument, type Command } from "../cli.js";
import { readJson, recordFolder } from "../files.js";

type Change = (cli: Command) => unknown;

const original = readJson(join(recordFolder("release-1"), "cli.json")) as Command;

function breaksAfter(change: Change): string[] {
  const copy = structuredClone(original);
  change(copy);
  return cliBreaks(original, copy);
}

function find<T extends { names: string[] }>(items: T[] | undefined, name: string): T {
  const found = items?.find(({ names }) => names.includes(name));
  assert.ok(found, name);
  return found;
}

const set =
  (command: string, name: string, changes: Partial<Argument>): Change =>
  (cli) =>
    Object.assign(find(find(cli.commands, command).arguments, name), changes);

const add =
  (command: string, argument: Argument): Change =>
  (cli) =>
    find(cli.commands, command).arguments?.push(argument);

const BREAKS: [string, Change][] = [
  ["demo: is gone", (cli) => (find(cli.commands, "demo").names = ["show"])],
  ["demo: now needs a subcommand", (cli) => (find(cli.commands, "demo").needsCommand = true)],
  ["localnet --port: is gone", set("localnet", "--port", { names: ["--rpc-port"] })],
  ["demo --config: lost the name -C", set("demo", "--config", { names: ["--config"] })],
  ['demo --config: "env" was COLORTRACE_CONFIG, is X', set("demo", "--config", { env: "X" })],
  ['localnet --port: "defaults" was 8899, is 1', set("localnet", "--port", { defaults: ["1"] })],
  ['demo --json: "takes" was none, is 1', set("demo", "--json", { takes: "1" })],
  ['transfer <AMOUNT>: "position" was', set("transfer", "<AMOUNT>", { position: 9 })],
  [
    "transfer <AMOUNT>: no longer takes a negative",
    set("transfer", "<AMOUNT>", { negative: false }),
  ],
  ["completions <SHELL>: no longer accepts zsh", set("completions", "<SHELL>", { only: ["bash"] })],
  ["localnet --port: no longer accepts 65535", set("localnet", "--port", { only: ["1"] })],
  ["localnet --dir: now accepts only a", set("localnet", "--dir", { only: ["a"] })],
  ["localnet --colors: can no longer be repeated", set("localnet", "--colors", { repeats: false })],
  ['localnet --colors: "delimiter" was ,', set("localnet", "--colors", { delimiter: ";" })],
  [
    "localnet --dir: now conflicts with --port",
    set("localnet", "--dir", { conflicts: ["--port"] }),
  ],
  ["localnet: now requires --web-port", set("localnet", "--web-port", { required: true })],
  ["demo: now requires --seed", add("demo", { names: ["--seed"], required: true })],
  [
    "demo: now requires -a or -b",
    (cli) => (find(cli.commands, "demo").needsOneOf = [["-a", "-b"]]),
  ],
];

const ADDITIONS: [string, Change][] = [
  ["a command", (cli) => cli.commands?.unshift({ names: ["new"] })],
  ["a flag", add("demo", { names: ["--seed"], conflicts: ["--json"] })],
  ["a last, optional positional", add("demo", { names: ["<STORY>"], position: 1 })],
  ["a new name beside the old", set("localnet", "--port", { names: ["--rpc-port", "--port"] })],
  ["an environment variable", set("localnet", "--port", { env: "PORT" })],
  ["values", set("completions", "<SHELL>", { only: undefined })],
  [
    "a default for what was required",
    set("completions", "<SHELL>", { required: false, defaults: ["bash"] }),
  ],
];

for (const [message, change] of BREAKS) {
  test(`the command line is refused with "${message}"`, () => {
    const breaks = breaksAfter(change);
    assert.equal(
      breaks.filter((text) => text.startsWith(`colortrace ${message}`)).length,
      1,
      breaks.join("\n"),
    );
  });
}

for (const [what, change] of ADDITIONS) {
  test(`the command line may gain ${what}`, () => assert.deepEqual(breaksAfter(change), []));
}

test("a parser that accepts no sample is not taken for one that accepts all", () => {
  const parsed = parseCli('{ "names": ["x"], "arguments": [{ "only": [], "env": null }] }');
  assert.deepEqual(parsed.arguments, [{ only: [] }]);
});
