// A network with something to show, the built files on a static host, and a new tab for each test.

import assert from "node:assert/strict";
import { after, afterEach, before, beforeEach } from "node:test";

import type { Browser, Locator, Page } from "playwright-core";

import { connect, launch, newTab } from "../support/browser.js";
import { Host } from "../support/host.js";
import { Localnet, tokens } from "../support/network.js";
import { setRoutePaused } from "../support/admin.js";
import { installWallet, WALLET_NAME } from "../support/wallet.js";

export const MARKUP = "<img src=x onerror=alert(1)>";
export const UNBROKEN = "W".repeat(32);
/** Above 2⁵³ base units, where a float would lose the last digit. */
export const HUGE = tokens("9007199254.740993");

export let net: Localnet;
export let host: Host;
let browser: Browser;
export let page: Page;
let faults: string[];

before(async () => {
  net = await Localnet.start("--no-keeper", "--colors", `blue,red,${MARKUP},${UNBROKEN}`);
  host = await Host.start(net.token.network);
  browser = await launch();
  const { token } = net;
  const [alice, bob, whale] = [await net.key("alice"), await net.key("bob"), await net.key("red")];
  await token.mint({ from: alice, color: MARKUP, amount: tokens(1_000) });
  await token.mint({ from: bob, color: "red", amount: tokens(500) });
  await token.mint({ from: whale, color: UNBROKEN, amount: HUGE });
  await token.transfer({ from: bob, to: alice.address, amount: tokens(300) });
  await token.redeem({ from: alice, amount: tokens(40) });
  await token.sendAndWait({ from: alice, to: alice.address, toChain: "east", amount: tokens(100) });
  await setRoutePaused(net, "west", "east", true);
  const stuck = { from: alice, to: bob.address, chain: "east", toChain: "west" };
  await token.send({ ...stuck, amount: tokens(10), memo: UNBROKEN });
});

after(async () => {
  await net.stop();
  host.stop();
  await browser.close();
});

beforeEach(async () => ({ page, faults } = await newTab(browser)));

afterEach(async () => {
  await page.close();
  host.reset();
  assert.deepEqual(faults, []);
});

export function bar(within: Locator, name: string): Locator {
  return within.getByRole("listitem").filter({ has: page.getByText(name, { exact: true }) });
}

export async function connectAs(...keys: Parameters<typeof installWallet>[1][]) {
  const wallet = await installWallet(page, ...keys);
  await page.goto(`${host.url}#/holder`);
  await connect(page, WALLET_NAME);
  return wallet;
}
