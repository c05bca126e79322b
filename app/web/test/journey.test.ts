// One person's way through the dashboard that the binary serves. Each step builds on the last.

import assert from "node:assert/strict";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";

import { address, type Address } from "@solana/kit";
import type { Browser, Page } from "playwright-core";

import { act, amounts, card, connect, fact, fill, form, goTo } from "./support/browser.js";
import { launch, newTab, row, sees, shows } from "./support/browser.js";
import { Host } from "./support/host.js";
import { setFrozen, setRemintFee, setRoutePaused, setVault } from "./support/admin.js";
import { balanceOf, holder, Localnet, newAddress } from "./support/network.js";
import { setDeliveryFee, siteOf, supplyOf, tokens, until } from "./support/network.js";

describe("a holder and a minter", () => {
  let net: Localnet;
  let host: Host;
  let browser: Browser;
  let page: Page;
  let faults: string[];
  let me: Address;

  const collateralOf = async (owner: Address) => {
    const [collateral = assert.fail()] = (await net.token.readVault()).collaterals;
    return net.token.readCollateralBalance(owner, collateral);
  };
  const blue = async () => (await net.token.readVault()).colors[0] ?? assert.fail();

  async function holds(chain: string, amount: bigint): Promise<void> {
    await shows(row(card(page, "Your balance"), chain), amount);
    assert.equal(await balanceOf(net, me, chain), amount);
  }

  async function reconnect(how: () => Promise<void>): Promise<void> {
    await page
      .getByRole("banner")
      .getByRole("button", { name: /^Wallet/ })
      .click();
    await page.getByRole("button", { name: "Disconnect" }).click();
    await how();
  }

  before(async () => {
    net = await Localnet.start("--no-keeper");
    host = await Host.start(net.token.network);
    browser = await launch();
    ({ page, faults } = await newTab(browser));
    await setVault(net, 2, 25);
    await setRemintFee(net, 50n);
    await setDeliveryFee(net, "east", "primary", 5_000_000n);
    await page.goto(process.env.COLORTRACE_TEST_DIST ? host.url : siteOf(net));
  });

  after(async () => {
    await net.stop();
    host.stop();
    await browser.close();
  });

  it("finds an empty network, and is told what to do", async () => {
    await sees(page, "Nothing is minted yet");
    await shows(fact(page, "Supply"), 0n);
    await goTo(page, "Chains");
    await sees(card(page, "west"), "At rest");
    await sees(page, "Nothing in flight");
    await sees(page, "The pool is empty");
    await goTo(page, "Minter");
    await sees(page, "This color has no surplus here.");
    await goTo(page, "Holder");
    await sees(page, "No wallet is connected");
  });

  it("connects the test wallet, and draws from the faucet", async () => {
    await connect(page, "Test wallet");
    me = address(await card(page, "Your balance").getByRole("code").first().innerText());
    await sees(page, "You need SOL on primary for fees.");
    await page.getByRole("button", { name: "Get test funds" }).click();
    await shows(fact(page, /^Collateral/).first(), tokens(10_000));
    assert.equal(await collateralOf(me), tokens(10_000));
  });

  it("mints", async () => {
    await sees(await act(page, "Mint", { Color: "blue", Amount: "1000.000001" }), "Minted");
    await holds("primary", tokens("1000.000001"));
    await shows(fact(page, /^Collateral/).first(), tokens("8999.999999"));
    assert.equal((await blue()).mint, tokens("1000.000001"));
  });

  it("is told what is wrong with a payment, and loses nothing", async () => {
    const to = await newAddress();
    for (const [Recipient, Amount, problem] of [
      [to, "", "Enter an amount."],
      [to, "0", "The amount must be above zero."],
      [to, "-1", "An amount is a plain decimal number"],
      [to, "1e3", "An amount is a plain decimal number"],
      [to, "1,000", "A comma can mean two things"],
      [to, "0.0000001", "at most 6 decimal places"],
      [to, "1000.000002", "That is more than you hold."],
      [to, "10,000.00", "That is more than you hold."],
      ["", "1", "Enter the recipient’s address."],
      ["0x52908400098527886E0F7030069857D2E4169EE7", "1", "That is not a Solana address."],
      ["1".repeat(32), "1", "Nobody could ever spend from that address."],
      [net.token.primary.at.mint, "1", "is a token account or a mint"],
    ] as const) {
      await sees(await act(page, "Pay", { Recipient, Amount }), problem);
    }
    await holds("primary", tokens("1000.000001"));
  });

  it("pays a new address once, however often the button is pressed, and picks no color", async () => {
    const to = await newAddress();
    assert.equal((await net.token.readWallet(to)).opened, false);
    const pay = await fill(page, "Pay", { Recipient: ` ${to} `, Amount: "100.000001" });
    assert.equal(await pay.getByLabel("Color").count(), 0);
    await pay.evaluate((element: HTMLFormElement) => {
      element.requestSubmit();
      element.requestSubmit();
    });
    await sees(pay, `Nobody has used ${to}`);
    await pay.getByRole("button", { name: "Continue anyway" }).click();
    await sees(pay, "Paid 100.000001");
    await holds("primary", tokens(900));
    assert.equal(await balanceOf(net, to), tokens("100.000001"));
  });

  it("sends to another chain, follows the packet, and sees it arrive", async () => {
    await setRoutePaused(net, "east", "primary", true);
    const send = await act(page, "Send", {
      From: "primary",
      To: "east",
      Amount: "250",
      Memo: "Order 7",
    });
    await sees(send, "east has paused its end of the route");
    await send.getByRole("button", { name: "Continue anyway" }).click();
    await sees(send.locator("[aria-current=step]"), "Attest, and deliver to east");
    await holds("primary", tokens(650));

    await goTo(page, "Chains");
    const packet = row(card(page, "Packets in flight"), "primary → east");
    await shows(packet, tokens(250));
    assert.match(await packet.innerText(), /Transfer\s+(\S+…\S+\s+){2}Order 7\s+blue/);
    const age = async () =>
      Number((await packet.locator("time").getAttribute("datetime"))?.slice(2, -1));
    const shown = await age();
    const [onChain = assert.fail()] = await net.token.readPackets("primary", "east");
    assert(shown >= 0 && shown <= onChain.ageSeconds);
    await until("the packet is shown to age", async () => (await age()) > shown);
    await goTo(page, "Overview");
    await shows(fact(page, "In flight or held"), tokens(250));

    await goTo(page, "Holder");
    await setRoutePaused(net, "east", "primary", false);
    await sees(send, /250.00 \S+ arrived on east, for \w+, with the memo Order 7/);
    await holds("east", tokens(250));
  });

  it("sees a packet for a frozen wallet held, and then paid", async () => {
    await setFrozen(net, "east", me, true);
    const send = await act(page, "Send", { Amount: "50" });
    await sees(send, "is frozen on east");
    await send.getByRole("button", { name: "Continue anyway" }).click();
    await sees(send, "It is held on");
    await sees(row(card(page, "Your balance"), "east"), "Frozen");
    await goTo(page, "Chains");
    await sees(row(card(page, "Packets in flight"), "primary → east"), "Held");
    await shows(fact(card(page, "east"), "Held for frozen wallets"), tokens(50));
    await goTo(page, "Holder");
    await setFrozen(net, "east", me, false);
    await sees(send, /^50.00 \S+ arrived on east/);
    await holds("east", tokens(300));
  });

  it("sees what a remint would gain and cost, and remints", async () => {
    const rival = await holder(net, "red", tokens(500));
    await net.token.transfer({ from: rival, to: me, amount: tokens(200) });
    await goTo(page, "Minter");
    await shows(fact(page, "Pending attribution"), tokens(200));
    const remint = form(page, "Remint");
    await shows(fact(remint, "Mint gained"), tokens(200));
    await shows(fact(remint, "Taken from red"), tokens(200));
    await shows(fact(remint, /^Fee/), tokens(1));
    assert.equal(await fact(remint, "Delivery fee").count(), 0);

    const before = await collateralOf(me);
    await remint.getByRole("button", { name: "Remint" }).click();
    await sees(remint, "Reminted for blue");
    await shows(fact(page, "Mint"), tokens("1200.000001"));
    await shows(fact(page, "Pending attribution"), 0n);
    assert.equal((await blue()).mint, tokens("1200.000001"));
    assert.equal(before - (await collateralOf(me)), tokens(1));
  });

  it("pins on another chain, and remints from there by packet", async () => {
    await goTo(page, "Holder");
    await sees(await act(page, "Pin", { Chain: "east", Color: "green" }), "pinned to green");
    await sees(row(card(page, "Your balance"), "east"), "Pinned");
    await goTo(page, "Minter");
    await page.getByRole("combobox", { name: "Color" }).selectOption({ label: "green" });
    const remint = form(page, "Remint");
    await shows(fact(remint, "Mint gained"), tokens(300));
    await sees(fact(remint, "Delivery fee"), "0.005 SOL");
    await remint.getByRole("button", { name: "Remint" }).click();
    await sees(remint, "Reminted for green");
    await sees(remint, "Attest, and deliver to primary");
    await shows(fact(page, "Mint"), tokens(300));
    assert.equal((await net.token.readVault()).colors[2]?.mint, tokens(300));
  });

  it("claims yield, but only as the minter", async () => {
    const { token } = net;
    await token.fund({ from: await net.key("funder"), amount: tokens(30) });
    await until("all has streamed", async () => (await token.readVault()).yieldNextDay === 0n);
    // 900.000001 of a supply of 1,500.000001, rounded down.
    const { claimable, minter } = await blue();
    assert.equal(claimable, tokens(18));
    await page.getByRole("combobox", { name: "Color" }).selectOption({ label: "blue" });
    const claim = form(page, "Claim");
    await shows(fact(claim, "Ready to claim"), claimable);
    await sees(claim, "To claim, connect the minter’s wallet.");

    await reconnect(async () => {
      await page.getByRole("banner").getByRole("button", { name: "Connect wallet" }).click();
      const file = page.getByRole("dialog").getByLabel("Use a key file");
      await file.setInputFiles(join(net.home, "target/localnet/network.json"));
      await sees(page, "network.json is not a keypair file");
      await file.setInputFiles(join(net.home, "target/localnet/keys/blue.json"));
    });
    const before = await collateralOf(minter);
    await claim.getByRole("button", { name: "Claim" }).click();
    await sees(claim, /^Claimed 18.00 \S+ It is in your wallet/);
    await shows(fact(claim, "Ready to claim"), 0n);
    await shows(fact(claim, "Claimed so far"), claimable);
    assert.equal((await collateralOf(minter)) - before, claimable);
  });

  it("redeems for exactly what the page quoted", async () => {
    await reconnect(() => connect(page, "Test wallet"));
    await goTo(page, "Holder");
    await holds("primary", tokens(800));
    const redeem = await fill(page, "Redeem", {});
    await redeem.getByRole("button", { name: "Use all" }).click();
    await shows(fact(redeem, /^Fee \(0.25%\)/), tokens(2));
    await shows(fact(redeem, "You receive"), tokens(798));
    const before = await collateralOf(me);
    await redeem.getByRole("button", { name: "Redeem" }).click();
    await sees(redeem, "Redeemed 800.00");
    await holds("primary", 0n);
    assert.equal((await collateralOf(me)) - before, tokens(798));
  });

  it("ends with an overview that agrees with the chains", async () => {
    await goTo(page, "Overview");
    const [primary, east] = [await supplyOf(net, "primary"), await supplyOf(net, "east")];
    assert.equal(primary + east, tokens("700.000001"));
    await shows(fact(page, "Supply"), primary + east);
    await shows(card(page, "Supply by chain"), primary, east, 0n);
    const [reserve = assert.fail()] = (await net.token.readVault()).collaterals;
    const held = await net.token.primary.rpc.getTokenAccountBalance(reserve.reserve).send();
    assert.deepEqual(await amounts(fact(page, "Collateral")), [BigInt(held.value.amount)]);
    assert.deepEqual(faults, []);
  });
});
