import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";

import { colorToken, colorVault, ColorTrace, InvalidInputError } from "../src/index.js";
import { formatAmount, MAX_AMOUNT, parseAmount, parseNetwork } from "../src/index.js";
import { ROOT } from "./support/localnet.js";

const invalid = (message: RegExp) => ({ name: InvalidInputError.name, message });

describe("amounts", () => {
  it("are read and written exactly", () => {
    const cases: [string, bigint][] = [
      ["0", 0n],
      ["0.000001", 1n],
      ["12.5", 12_500_000n],
      ["9007199254.740993", 2n ** 53n + 1n],
      ["18446744073709.551615", MAX_AMOUNT],
    ];
    for (const [text, amount] of cases) {
      assert.equal(parseAmount(text), amount);
      assert.equal(formatAmount(amount), text);
    }
    assert.equal(parseAmount(" .50000000 "), 500_000n);
    assert.equal(formatAmount(-1n), "-0.000001");
    assert.equal(formatAmount(100n, 0), "100");
  });

  it("are never rounded or guessed at", () => {
    assert.throws(() => parseAmount("0.0000001"), invalid(/at most 6 decimal places/));
    assert.throws(() => parseAmount("18446744073709.551616"), invalid(/at most 18446744073709/));
    for (const text of ["", ".", "-1", "1e6", "1,5", "0x10", "1.2.3", "١", "9".repeat(10_000)]) {
      assert.throws(() => parseAmount(text), invalid(/plain decimal/), text);
    }
  });
});

describe("a network file", () => {
  const programs = {
    token: colorToken.COLOR_TOKEN_PROGRAM_ADDRESS,
    vault: colorVault.COLOR_VAULT_PROGRAM_ADDRESS,
  };
  const rpc = "https://rpc.invalid";
  const main = { id: 1, name: "main", rpc, mint: programs.token, primary: true };
  const side = { ...main, id: 2, name: "side", primary: false };
  const network = { programs, symbol: "USD", chains: [side, main] };

  it("may hold keys from a later release", () => {
    assert.deepEqual(parseNetwork({ ...network, later: true }), network);
  });

  it("opens as each release wrote it", () => {
    const tests = join(ROOT, "tests");
    const recorded = readdirSync(tests, { recursive: true, encoding: "utf8" }).filter((path) =>
      /^release-.*\/network\.json$/.test(path),
    );
    assert(recorded.length > 0);
    for (const path of recorded) {
      const text = readFileSync(join(tests, path), "utf8");
      assert.deepEqual(parseNetwork(text), JSON.parse(text), path);
    }
  });

  it("is refused with the place of its fault", () => {
    const cases: [unknown, RegExp][] = [
      [null, /The network must be an object/],
      [{ ...network, programs: { ...programs, vault: "x" } }, /programs\.vault must be/],
      [{ ...network, chains: [side] }, /exactly one primary/],
      [{ ...network, chains: [main, { ...side, id: 1 }] }, /id must be its own/],
      [{ ...network, chains: [main, { ...side, id: 65_536 }] }, /chains\[1\]\.id/],
      [{ ...network, chains: [{ ...main, rpc: "ws://rpc.invalid" }] }, /chains\[0\]\.rpc/],
    ];
    for (const [json, message] of cases) assert.throws(() => parseNetwork(json), invalid(message));
  });

  it("that is broken is refused with its line", () => {
    const text = JSON.stringify(network, null, 2).replace('"USD"', "USD");
    assert.throws(() => parseNetwork(text), invalid(/broken at line 6, column 13/));
  });

  it("gives chains by id or name, and the primary by default", () => {
    const token = new ColorTrace(network);
    assert.deepEqual([token.chain().id, token.chain("side").id, token.chain(2).id], [1, 2, 2]);
    assert.throws(() => token.chain("west"), invalid(/no chain "west"; there are side, main/));
  });
});
