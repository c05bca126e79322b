// What a holder and a minter see of the past, and of what is under way.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { after, it } from "node:test";

import { colorToken, MAX_AMOUNT } from "@colortrace/sdk";

import { execute } from "../../sdk/test/support/actions.js";
import { setFrozen, setRoutePaused, setVault } from "./support/admin.js";
import { act, card, connect, eventually, fact, flaws, form, goTo } from "./support/browser.js";
import { launch, newTab, row, sees, shows } from "./support/browser.js";
import { Host } from "./support/host.js";
import { balanceOf, holder, Localnet, newAddress, tokens, until } from "./support/network.js";
import { installWallet, WALLET_NAME } from "./support/wallet.js";

const net = await Localnet.start("--chains", "2", "--no-keeper");
const [host, browser] = [await Host.start(net.token.network), await launch()];
after(async () => {
  await net.stop();
  host.stop();
  await browser.close();
});

async function open(key: Parameters<typeof installWallet>[1], edit?: Host["edit"]) {
  host.reset();
  if (edit) host.edit = edit;
  const tab = await newTab(browser);
  await installWallet(tab.page, key);
  await tab.page.goto(`${host.url}#/holder`);
  await connect(tab.page, WALLET_NAME);
  return tab;
}

it("a send keeps its stage across a reload, with no indexer and with its far chain down", async (test) => {
  const [key, to] = [await holder(net, "blue", tokens(100)), await newAddress()];
  await net.token.open({ payer: key, owner: to, chain: "east" });
  await setFrozen(net, "east", to, true);
  await setRoutePaused(net, "east", "primary", true);
  test.after(() => setRoutePaused(net, "east", "primary", false));
  const { page, faults } = await open(key, (network) => ({ ...network, indexer: undefined }));
  const send = await act(page, "Send", { Recipient: to, Amount: "77" });
  await send.getByRole("button", { name: "Continue anyway" }).click();
  await sees(send.locator("[aria-current=step]"), "Attest, and deliver to east");

  const underWay = card(page, "On the way");
  await page.reload();
  await sees(underWay, "waiting for the issuer to resume the route to east");
  await shows(underWay, tokens(77));
  host.faults.set("east", "cut");
  await page.reload();
  await sees(underWay, "Cannot reach east");
  await shows(underWay, tokens(77));
  host.faults.clear();
  await setRoutePaused(net, "east", "primary", false);
  await sees(underWay, "Held until");
  await page.reload();
  await sees(underWay, "Held until");
  assert.deepEqual(await flaws(page), []);

  await setFrozen(net, "east", to, false);
  await underWay.waitFor({ state: "hidden" });
  assert.equal(await balanceOf(net, to, "east"), tokens(77));
  assert.equal(await card(page, "Activity").count(), 0);
  await goTo(page, "Minter");
  await card(page, "Remint").waitFor();
  assert.deepEqual([await card(page, "History").count(), faults], [0, []]);
  await page.close();
});

it("activity lists each payment with its sign and its explorer, a page at a time", async () => {
  const [from, other] = [await holder(net, "blue", tokens(100)), await net.key("bob")];
  const { token } = net;
  // Chains are ordered by their clocks, which may differ by more than a packet takes.
  await setRoutePaused(net, "east", "primary", true);
  const { packet } = await token.send({
    from,
    to: from.address,
    toChain: "east",
    amount: tokens(65),
  });
  const { time } = await token.readChain();
  await until("east is later", async () => (await token.readChain("east")).time > time);
  await setRoutePaused(net, "east", "primary", false);
  await token.waitForArrival(packet);
  let last = "";
  for (let amount = 1; amount <= 9; amount++) {
    const payment = { from, to: other.address, amount: tokens(amount), chain: "east" };
    last = (await token.transfer(payment)).signature;
  }
  const explorer = "https://explorer.example/tx/{signature}?cluster=one";
  const { page, faults } = await open(from, ({ chains: [primary, east], ...network }) => ({
    ...network,
    chains: [
      { ...east, explorer },
      { ...primary, explorer: "javascript:alert('{signature}')" },
    ],
  }));
  const activity = card(page, "Activity");
  await shows(
    activity,
    ...[-9, -8, -7, -6, -5, -4, -3, -2, -1, 65].map((n) => BigInt(n) * tokens(1)),
  );
  const link = await activity.getByRole("link").first().getAttribute("href");
  assert.equal(link, `https://explorer.example/tx/${last}?cluster=one`);
  await activity.getByRole("button", { name: "Older" }).click();
  await shows(activity, -tokens(65), tokens(100));
  assert.equal(await activity.getByRole("link").count(), 0);
  assert.deepEqual(await activity.getByRole("rowheader").allInnerTexts(), [
    "Sent to yourself on east",
    "Minted",
  ]);

  host.edit = (network) => ({ ...network, indexer: `${host.url}nothing` });
  await page.reload();
  await sees(activity, "Cannot reach the indexer. Your tokens are not affected.");
  await shows(row(card(page, "Your balance"), "east"), tokens(20));
  assert.deepEqual(faults, []);
  await page.close();
});

it("a minter syncs and remints a far surplus, and downloads what the vault paid", async () => {
  const { token } = net;
  const [minter, admin] = [await net.key("green"), await net.key("admin")];
  const from = await holder(net, "red", tokens(300));
  await token.pin({ owner: from, color: "green" });
  await token.sendAndWait({ from, to: from.address, toChain: "east", amount: tokens(300) });
  const setPolicy = async (syncPolicy: colorToken.SyncPolicy) => {
    const [{ at }, limit] = [token.primary, { capacity: MAX_AMOUNT, periodSeconds: 1 }];
    const limits = { outbound: limit, inbound: limit, attribution: limit };
    const settings = { deliveryFee: 7_000_000, retired: false, syncPolicy, ...limits };
    const accounts = { admin, deployment: await at.deployment(), route: await at.route(2) };
    await execute(
      token.primary,
      admin,
      colorToken.getConfigureRouteInstruction({ ...accounts, settings }),
    );
  };
  await setPolicy(colorToken.SyncPolicy.Keeper);

  const { page, faults } = await open(minter);
  await goTo(page, "Minter");
  const [sync, remint] = [card(page, "Sync"), form(page, "Remint")];
  await sees(remint, "they need a sync first");
  await sees(sync, "This wallet may not sync from primary to east");
  await setPolicy(colorToken.SyncPolicy.Open);
  await shows(fact(sync, "Deficit of red"), tokens(300));
  await sees(fact(sync, "Delivery fee"), "0.007 SOL");
  await sync.getByRole("button", { name: "Sync", disabled: false }).click();
  await sees(sync, "The deficits are on east");
  await shows(fact(remint, "Mint gained"), tokens(300));
  await remint.getByRole("button", { name: "Remint" }).click();
  await shows(fact(page, "Mint"), tokens(300));

  await setVault(net, 2, 0);
  await token.fund({ from: await net.key("funder"), amount: tokens(50) });
  await until("all has streamed", async () => (await token.readVault()).yieldNextDay === 0n);
  await token.claim({ minter, color: "green", wait: true });
  const { earned, claimed } = (await token.readAttribution()).colors[2] ?? assert.fail();
  assert(claimed > 0n);
  await shows(page.getByRole("figure", { name: "Circulation and mint" }), tokens(300), tokens(300));
  await shows(page.getByRole("figure", { name: "Yield" }), earned, claimed);
  const statement = card(page, "Statement");
  await shows(fact(statement, "Claimed"), claimed);
  const downloading = page.waitForEvent("download");
  await statement.getByRole("button", { name: "Download" }).click();
  const file = await readFile(await (await downloading).path(), "utf8");
  const days = file.trim().split("\n").slice(1);
  const paid = days.reduce((total, day) => total + tokens(day.split(",")[5] ?? ""), 0n);
  assert.deepEqual([days[0]?.split(",")[0], paid], ['"green"', earned]);
  assert.deepEqual(await flaws(page), []);

  await statement.getByLabel("First day").fill("2031-01-02");
  await statement.getByLabel("Last day").fill("2031-01-01");
  await sees(statement, "which is after its end");
  await eventually(() => statement.locator("data").count(), 0);
  assert.deepEqual(faults, []);
});
