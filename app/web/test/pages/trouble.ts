import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { act, card, eventually, fact, fill, flaws, form, goTo, row } from "../support/browser.js";
import { payNew, sees, shows } from "../support/browser.js";
import { balanceOf, holder, newAddress, tokens } from "../support/network.js";
import { setPaused, setVault } from "../support/admin.js";
import { bar, connectAs, host, net, page } from "./scene.js";

describe("trouble", () => {
  const status = () => page.getByRole("status", { name: "Network status" });

  it("on one chain leaves the others working, and passes when it is back", async () => {
    const [key, to] = [await holder(net, "blue", tokens(20)), await newAddress()];
    host.faults.set("east", "cut");
    await connectAs(key);
    await sees(status(), "Cannot reach east. Figures for east are left out.");
    await sees(await payNew(page, { Recipient: to, Amount: "5" }), "Paid 5.00");
    assert.equal(await balanceOf(net, to), tokens(5));
    await form(page, "Pay").getByLabel("Chain").selectOption({ label: "east" });
    await sees(page, "This has to wait until east answers.");
    await goTo(page, "Chains");
    await sees(card(page, "east"), "Unavailable");
    await shows(bar(card(page, "primary"), "red"), -tokens(300));
    assert.deepEqual(await flaws(page), []);

    host.faults.clear();
    await shows(bar(card(page, "east"), "Δθ"), -tokens(90));
    await eventually(() => status().innerText(), "");
    host.faults.set("east", "cut");
    await sees(status(), /Figures for east are from \d/);
    await shows(bar(card(page, "east"), "Δθ"), -tokens(90));
  });

  it("on the primary chain leaves holders paying on the others", async () => {
    const [key, to] = [await holder(net, "blue", tokens(20)), await newAddress()];
    await net.token.sendAndWait({ from: key, to: key.address, toChain: "west", amount: tokens(9) });
    host.faults.set("primary", "cut");
    await connectAs(key);
    await sees(await payNew(page, { Chain: "west", Recipient: to, Amount: "4" }), "Paid 4.00");
    assert.equal(await balanceOf(net, to, "west"), tokens(4));
    await goTo(page, "Overview");
    await sees(page, "The vault cannot be read");
  });

  it("shows a silent chain as loading, and delays no other", async () => {
    host.faults.set("primary", "silent");
    await page.goto(`${host.url}#/chains`);
    await sees(card(page, "primary"), "Reading the chain…");
    await shows(bar(card(page, "east"), "Δθ"), -tokens(90));
  });

  it("never invites a second payment while the first may have landed", async () => {
    const [key, to] = [await holder(net, "blue", tokens(20)), await newAddress()];
    await page.clock.install();
    const wallet = await connectAs(key);
    host.faults.set("primary", "mute");
    const pay = await payNew(page, { Recipient: to, Amount: "5" });
    await shows(row(card(page, "Your balance"), "primary"), tokens(15));
    await page.clock.fastForward("03:00");
    await sees(pay, "do not repeat it");
    await pay.getByLabel("Amount").press("Enter");
    host.faults.clear();
    await pay.getByRole("button", { name: "Check again" }).click();
    await sees(pay, "It landed.");
    assert.deepEqual([await balanceOf(net, to), wallet.signatures], [tokens(5), 1]);
  });

  it("still blocks that payment after a reload, until it is found", async () => {
    const [key, to] = [await holder(net, "blue", tokens(20)), await newAddress()];
    const wallet = await connectAs(key);
    host.faults.set("primary", "mute");
    await payNew(page, { Recipient: to, Amount: "5" });
    await shows(row(card(page, "Your balance"), "primary"), tokens(15));
    await page.reload();
    const pay = await fill(page, "Pay", { Recipient: to, Amount: "5" });
    await pay.getByRole("button", { name: "Pay", disabled: true }).waitFor();
    await pay.getByLabel("Amount").press("Enter");
    host.faults.clear();
    await sees(pay, "It landed.");
    assert.deepEqual([await balanceOf(net, to), wallet.signatures], [tokens(5), 1]);
    await page.reload();
    await sees(await act(page, "Pay", { Recipient: to, Amount: "1" }), "Paid 1.00");
  });

  it("with a rate limit is shown, and waited out", async () => {
    host.faults.set("east", "throttled");
    await page.goto(`${host.url}#/chains`);
    await sees(status(), "The endpoint of east is busy");
    host.faults.clear();
    await shows(bar(card(page, "east"), "Δθ"), -tokens(90));
  });

  it("asks before a send that would wait, or a mint that would change color", async (test) => {
    const wallet = await connectAs(await holder(net, "blue", tokens(2_000)));
    await setPaused(net, "west", true);
    test.after(() => setPaused(net, "west", false));
    for (const [name, fields, warning] of [
      ["Send", { To: "west", Amount: "1,000.00" }, "west is paused, so the tokens will wait"],
      ["Mint", { Color: "red", Amount: "10" }, "The tokens will be blue and not red"],
    ] as const) {
      const review = await act(page, name, fields);
      await sees(review, warning);
      assert.deepEqual(await flaws(page), []);
      await review.getByRole("button", { name: "Cancel" }).click();
      await review.getByRole("button", { name, disabled: false }).waitFor();
    }
    assert.equal(wallet.signatures, 0);
  });

  it("refuses a redemption whose fee rose after the page quoted it", async (test) => {
    const key = await holder(net, "blue", tokens(20));
    const wallet = await connectAs(key);
    wallet.whileAsking = () => setVault(net, 60, 100);
    test.after(() => setVault(net, 60, 0));
    const redeem = await act(page, "Redeem", { Amount: "10" });
    await sees(redeem.getByRole("alert"), "The payout is below the minimum");
    assert.equal(await balanceOf(net, key.address), tokens(20));
    await shows(fact(redeem, "You receive"), tokens(9.9));
  });

  it("says that a chain is paused", async () => {
    await setPaused(net, "west", true);
    await page.goto(`${host.url}#/chains`);
    await sees(status(), "The issuer has paused west.");
    await sees(card(page, "west"), "Paused");
    await setPaused(net, "west", false);
  });

  it("with network.json is named, and can be tried again", async () => {
    host.edit = () => undefined;
    await page.goto(host.url);
    await sees(page, "is not a network file (HTTP 404)");
    host.edit = (network) => ({ ...network, programs: { ...network.programs, vault: "?" } });
    await page.getByRole("button", { name: "Try again" }).click();
    await sees(page, "programs.vault must be a base58 address.");
    host.reset();
    await page.getByRole("button", { name: "Try again" }).click();
    await card(page, "Attribution").waitFor();
  });
});
