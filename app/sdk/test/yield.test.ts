import assert from "node:assert/strict";
import { after, describe, it } from "node:test";

import { getProgramDerivedAddress } from "@solana/kit";

import { colorToken, colorVault } from "../src/index.js";
import { assertRefused, execute, holder, holding } from "./support/actions.js";
import { Localnet } from "./support/localnet.js";

const net = await Localnet.start("--chains", "1", "--no-keeper");
after(net.stop);
const { token } = net;
const { at } = token.primary;
const [admin, deployment] = [await net.key("admin"), await at.deployment()];
const [RED, GREEN] = [2, 3];

describe("who is paid", () => {
  it("remints right after a pin, which the keeper does with no fee token", async () => {
    const { settings } = await token.readChain();
    const [owner, caller] = [await holder(net, "blue", 1_000_000n), await net.key("keeper")];
    const changed = { ...settings, remintFeeBps: 25n, feeMint: owner.address };
    const input = { admin, deployment, settings: changed };
    await execute(token.primary, admin, colorToken.getSetSettingsInstruction(input));
    await token.pin({ owner, color: "red" });
    await token.remint({ caller, color: "red" });
    assert.equal((await token.readVault()).colors.find(({ id }) => id === RED)?.mint, 1_000_000n);
  });

  it("opens a program's wallet in the house color, whatever pays it first", async () => {
    const house = { payer: admin, admin, deployment, colorDelta: await at.colorDelta(GREEN) };
    const choose = colorToken.getSetHouseColorInstruction({ ...house, color: GREEN });
    await execute(token.primary, admin, choose);
    assert.equal((await token.readChain()).house, GREEN);
    const from = await holder(net, "blue");
    const pool = async (seed: string) =>
      (await getProgramDerivedAddress({ programAddress: from.address, seeds: [seed] }))[0];
    const allow = ["keyless-address", "keeps-color"] as const;
    await token.transfer({ from, to: await pool("paid"), amount: 1n, allow });
    await token.mint({ from, to: await pool("minted"), color: "red", amount: 2n, allow });
    assert.deepEqual(await holding(token, await pool("paid")), ["green", 1n]);
    assert.deepEqual(await holding(token, await pool("minted")), ["green", 2n]);
  });

  it("says when a color's claims are held", async () => {
    const input = {
      authority: admin,
      deployment,
      vaultColor: await at.vaultColor(RED),
      held: true,
    };
    await execute(token.primary, admin, colorVault.getSetClaimsHeldInstruction(input));
    const held = (await token.readVault()).colors.filter(({ claimsHeld }) => claimsHeld);
    assert.deepEqual(
      held.map(({ name }) => name),
      ["red"],
    );
    await assertRefused(token.claim({ minter: await net.key("red"), color: "red" }), "ClaimsHeld");
  });
});
