// A minter whose tokens are on two chains, with no keeper. Each step builds on the last.

import assert from "node:assert/strict";
import { after, it } from "node:test";

import { planFund, submit } from "@colortrace/sdk";

import { setRoutePaused, setVault } from "./support/admin.js";
import { card, connect, eventually, fact, flaws, form, goTo } from "./support/browser.js";
import { launch, newTab, PHONE, row, sees, shows } from "./support/browser.js";
import { Host } from "./support/host.js";
import { holder, Localnet, tokens, until } from "./support/network.js";
import { installWallet, WALLET_NAME } from "./support/wallet.js";

const net = await Localnet.start("--chains", "2", "--no-keeper", "--no-indexer");
const [host, browser] = [await Host.start(net.token.network), await launch()];
after(async () => {
  await browser.close();
  host.stop();
  await net.stop();
});

const { token } = net;
const [minter, funder] = [await net.key("green"), await net.key("funder")];
const from = await holder(net, "green", tokens(1_024));
const { packet } = await token.send({
  from,
  to: from.address,
  toChain: "east",
  amount: tokens(768),
});
await token.waitForArrival(packet);
await net.waitOutSpans();
await token.report({ caller: minter });
const [base = assert.fail()] = (await token.report({ caller: minter, chain: "east" })).packets;
await token.waitForArrival(base);
await setVault(net, 2, 0);
// A plan reports nothing, so all of this on east waits.
await submit(token.primary, funder, () =>
  planFund(token.primary, { from: funder, amount: tokens(32) }),
);
await until("all has streamed", async () => (await token.readVault()).yieldNextDay === 0n);
const green = async () => (await token.readAttribution()).colors[2] ?? assert.fail();
const { earned, claimable, waiting } = await green();

const { page, faults } = await newTab(browser, { viewport: PHONE });
await installWallet(page, minter);
const [claim, report] = [form(page, "Claim"), card(page, "Report")];
const asOf = async () =>
  BigInt(Date.parse((await claim.locator("time").getAttribute("datetime")) ?? "") / 1_000);

it("shows what a chain that is down may add as unknown, and as of its last report", async () => {
  const cents = [earned, claimable, waiting].map((amount) => (amount + 5_000n) / 10_000n);
  assert.deepEqual(cents, [3_200n, 800n, 2_400n]);
  host.faults.set("east", "cut");
  await page.goto(`${host.url}#/minter`);
  await connect(page, WALLET_NAME);
  await sees(claim, "on east since then is not lost");
  await sees(fact(claim, "Earned in all"), "At least");
  await shows(fact(claim, "Earned in all"), claimable);
  await sees(fact(claim, "Waiting for a report"), "Unknown");
  assert.equal(await asOf(), (await token.readVault()).colors[2]?.asOf);
  assert.deepEqual(await flaws(page), []);
});

it("keeps the last figures of a chain that goes down, with their time", async () => {
  host.faults.clear();
  await shows(fact(claim, "Earned in all"), earned);
  await shows(fact(claim, "Waiting for a report"), waiting);
  host.faults.set("east", "cut");
  await sees(report, "This has to wait until east answers.");
  const { time } = await token.readVault();
  await until("time has passed", async () => (await token.readVault()).time > time + 4n);
  assert((await asOf()) <= time);
  await shows(fact(claim, "Waiting for a report"), waiting);
  host.faults.clear();
  await eventually(async () => (await asOf()) > time, true);
});

it("claims what is ready, fetches the report, and claims the rest", async () => {
  await claim.getByRole("button", { name: "Claim", disabled: false }).click();
  await shows(claim.getByRole("status"), claimable);
  await sees(claim, "To claim what waits, fetch the report first.");
  assert.deepEqual(await flaws(page), []);
  await report.getByRole("button", { name: "Fetch the report", disabled: false }).click();
  await sees(report, "The vault has the report from east.");
  await shows(fact(claim, "Ready to claim"), waiting);
  await claim.getByRole("button", { name: "Claim", disabled: false }).click();
  await shows(claim.getByRole("status"), waiting);
  await shows(fact(claim, "Claimed so far"), earned);
  assert.equal((await green()).claimed, earned);
});

it("names a report among the packets", async () => {
  await setRoutePaused(net, "primary", "east", true);
  await token.report({ caller: minter, chain: "east", colors: ["green", "red"] });
  await goTo(page, "Transparency");
  const listed = row(card(page, "Packets in flight"), "east → primary");
  for (const text of ["Report", "green", "red"]) await sees(listed, text);
  assert.deepEqual([await flaws(page), faults], [[], []]);
});
