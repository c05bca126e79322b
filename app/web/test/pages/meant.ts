import assert from "node:assert/strict";
import { describe, it } from "node:test";

import type { Locator } from "playwright-core";

import { act, fill, flaws, PHONE, sees } from "../support/browser.js";
import { holder, newAddress, tokens } from "../support/network.js";
import { connectAs, host, net, page, UNBROKEN } from "./scene.js";

const anyway = (within: Locator) => within.getByRole("button", { name: "Continue anyway" });
const balance = async (...wallet: Parameters<typeof net.token.readWallet>) =>
  (await net.token.readWallet(...wallet)).balance;

describe("what is signed", () => {
  for (const name of ["Pay", "Send"]) {
    it(`by ${name} is what the form shows after a correction, and the receipt is whole`, async () => {
      const key = await holder(net, "blue", tokens(200));
      const [typo, to] = [await newAddress(), await newAddress()];
      await page.setViewportSize(PHONE);
      await connectAs(key);
      const form = await act(page, name, { Recipient: typo, Amount: "125" });
      await sees(form, `Nobody has used ${typo}`);
      await fill(page, name, { Recipient: to, Amount: "12.5" });
      assert.equal(await anyway(form).count(), 0);
      await act(page, name, {});
      await sees(form, `Nobody has used ${to}`);
      await anyway(form).click();
      await sees(form.locator(".notice.good"), to);
      const chain = name === "Send" ? "east" : undefined;
      assert.deepEqual([await balance(typo, chain), await balance(to, chain)], [0n, tokens(12.5)]);
      assert.deepEqual(await flaws(page), []);
    });
  }

  it("by Mint is what the form shows after a correction", async () => {
    const key = await holder(net, "blue", tokens(200));
    await connectAs(key);
    const form = await act(page, "Mint", { Color: UNBROKEN, Amount: "125" });
    await sees(form, `The tokens will be blue and not ${UNBROKEN}`);
    await form.getByRole("button", { name: "Use all" }).click();
    assert.equal(await anyway(form).count(), 0);
    await act(page, "Mint", { Amount: "5" });
    await anyway(form).click();
    await sees(form, "Minted 5.00");
    assert.equal(await balance(key.address), tokens(205));
  });

  it("is not sent if the form changed while the wallet asked", async () => {
    const [key, { address: to }] = [await holder(net, "blue", tokens(20)), await holder(net)];
    const wallet = await connectAs(key);
    wallet.whileAsking = async () => {
      await fill(page, "Pay", { Amount: "1" });
    };
    const form = await act(page, "Pay", { Recipient: to, Amount: "15" });
    await sees(form, /nothing was sent|Paid/);
    assert.equal(await balance(to), 0n);
  });

  it("draws no warning but those that were shown", async () => {
    const [key, to] = [await holder(net, "blue", tokens(20)), await newAddress()];
    const wallet = await connectAs(key);
    const form = await act(page, "Send", { Recipient: to, Amount: "5" });
    await sees(form, "Nobody has used");
    await net.cli("freeze", to, "--chain", "east");
    await anyway(form).click();
    await sees(form, /is frozen on east|It is held/);
    assert.deepEqual([wallet.signatures, await balance(key.address)], [0, tokens(20)]);
  });

  it("for a chain that is down waits for a person's word", async () => {
    const key = await holder(net, "blue", tokens(20));
    host.faults.set("east", "cut");
    const wallet = await connectAs(key);
    const form = await act(page, "Send", { Amount: "5" });
    await sees(form, "east does not answer");
    assert.equal(wallet.signatures, 0);
    await anyway(form).click();
    await sees(form, "The packet is not lost");
    host.faults.clear();
    await sees(form, "arrived on east");
    assert.equal(await balance(key.address, "east"), tokens(5));
  });

  it("and was stored by release 2 is found on its own chain", async () => {
    const from = await holder(net, "blue", tokens(20));
    const [{ token }, to] = [net, from.address];
    await token.sendAndWait({ from, to, toChain: "west", amount: tokens(5) });
    const { signature } = await token.transfer({ from, to, chain: "west", amount: 1n });
    const pending = { signature, lastValidBlockHeight: "151", slot: "1" };
    const entry = [
      `colortrace.unsettled.${token.primary.at.mint}.${to}.pay`,
      JSON.stringify({ chain: token.chain("west").id, pending }),
    ] as const;
    await page.addInitScript(([name, value]) => localStorage.setItem(name, value), entry);
    await connectAs(from);
    await sees(await fill(page, "Pay", {}), "It landed.");
  });
});
