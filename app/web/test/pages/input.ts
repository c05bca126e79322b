import assert from "node:assert/strict";
import { describe, it } from "node:test";

import type { Locator } from "playwright-core";

import { isLocal } from "../../src/data/client.js";
import { act, card, fact, form, payNew, row, sees, shows } from "../support/browser.js";
import { balanceOf, holder, newAddress, tokens } from "../support/network.js";
import { installWallet, WALLET_NAME } from "../support/wallet.js";
import { connectAs, host, net, page } from "./scene.js";

describe("a Wallet Standard wallet", () => {
  it("signs a payment, and is connected again after a reload", async () => {
    const [key, to] = [await holder(net, "blue", tokens(20)), await newAddress()];
    const wallet = await connectAs(key);
    await sees(await payNew(page, { Recipient: to, Amount: "5" }), "Paid 5.00");
    assert.deepEqual([await balanceOf(net, to), wallet.signatures], [tokens(5), 1]);
    await page.reload();
    await shows(row(card(page, "Your balance"), "primary"), tokens(15));
  });

  it("can refuse to sign, switch accounts and withdraw", async () => {
    const [key, other] = [await holder(net, "blue", tokens(20)), await net.key("bob")];
    const wallet = await connectAs(key, other);
    wallet.approves = false;
    const pay = await act(page, "Pay", { Recipient: other.address, Amount: "5" });
    await sees(pay.getByRole("alert"), "User rejected the request.");
    assert.equal(await pay.getByLabel("Amount").inputValue(), "5");
    assert.equal(await balanceOf(net, key.address), tokens(20));
    await wallet.switchTo(other);
    await shows(row(card(page, "Your balance"), "primary"), tokens(200));
    await wallet.switchTo();
    await sees(page, "No wallet is connected");
  });

  it("stays the only choice if a file for real endpoints keeps its `local` entry", () => {
    const { network } = net.token;
    const chains = network.chains.map((chain) =>
      chain.primary ? chain : { ...chain, rpc: "https://rpc.example.com" },
    );
    assert.deepEqual([isLocal(network), isLocal({ ...network, chains })], [true, false]);
  });

  it("is the only choice away from a local network", async () => {
    host.edit = (network) => ({ ...network, local: undefined });
    await installWallet(page, await net.key("alice"));
    await page.goto(`${host.url}#/holder`);
    await page.getByRole("banner").getByRole("button", { name: "Connect wallet" }).click();
    const dialog = page.getByRole("dialog");
    assert.deepEqual(await dialog.locator(".button").allInnerTexts(), [WALLET_NAME]);
    await dialog.getByRole("button", { name: WALLET_NAME }).click();
    await card(page, "Your balance").waitFor();
    assert.equal(await page.getByRole("button", { name: "Get test funds" }).count(), 0);
  });
});

describe("the keyboard", () => {
  async function tabTo(target: Locator): Promise<void> {
    await target.waitFor();
    for (let presses = 0; presses < 30; presses++) {
      if (await target.evaluate((element) => element === document.activeElement)) {
        const outline = await target.evaluate((element) => getComputedStyle(element).outlineStyle);
        assert.equal(outline, "solid");
        return;
      }
      await page.keyboard.press("Tab");
    }
    assert.fail("Tab never reached it");
  }

  it("alone connects, draws funds, mints and pays", async () => {
    const [to, { keyboard }] = [await newAddress(), page];
    const press = async (target: Locator) => tabTo(target).then(() => keyboard.press("Enter"));
    await page.goto(host.url);
    await press(page.getByRole("link", { name: "Holder", exact: true }));
    await press(page.getByRole("main").getByRole("button", { name: "Connect wallet" }));
    await press(page.getByRole("button", { name: "Test wallet" }));
    await press(page.getByRole("button", { name: "Get test funds" }));
    await shows(fact(page, /^Collateral/).first(), tokens(10_000));
    await form(page, "Mint").locator("button[aria-disabled=false]").waitFor();
    await tabTo(form(page, "Mint").getByLabel("Amount"));
    await keyboard.type("12\n");
    await shows(row(card(page, "Your balance"), "primary"), tokens(12));

    await tabTo(page.getByRole("tab", { name: "Mint" }));
    await keyboard.press("ArrowRight");
    await tabTo(form(page, "Pay").getByLabel("Recipient"));
    await keyboard.type(to);
    await tabTo(form(page, "Pay").getByLabel("Amount"));
    await keyboard.type("7\n");
    await press(page.getByRole("button", { name: "Continue anyway" }));
    await sees(page, "Paid 7.00");
    assert.equal(await balanceOf(net, to), tokens(7));
  });
});
