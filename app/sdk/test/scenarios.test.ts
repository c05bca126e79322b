import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";

import { Localnet, ROOT } from "./support/localnet.js";
import { parseScenario, Player, type Step } from "./support/player.js";

for (const file of ["paper-theta.json", "redeem.json", "meter.json"]) {
  test(`plays ${file} to the expected states`, async (t) => {
    const scenario = parseScenario(await readFile(join(ROOT, "scenarios", file), "utf8"));
    const net = await Localnet.start(
      ...["--chains", `${scenario.chains.length}`, "--colors", scenario.colors.join()],
      ...["--no-keeper", "--no-relayer"],
    );
    t.after(net.stop);
    await new Player(net, scenario).play();

    await net.waitForIndexer();
    for (const { id, mint, circulation } of (await net.token.readAttribution()).colors) {
      const { days, gaps } = (await net.token.indexer?.readStatement(id)) ?? assert.fail();
      assert.deepEqual(
        [days.at(-1)?.mint, days.at(-1)?.circulation, gaps],
        [mint, circulation, []],
      );
    }

    // The player can fail: the first expectation no longer holds.
    const steps: Step[] = scenario.steps.filter(({ op }) => op === "expect").slice(0, 1);
    await assert.rejects(new Player(net, { ...scenario, steps }).play(), /Step 1, expect, failed/);
  });
}
