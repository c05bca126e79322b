// What the pages say of priced collateral, a shortfall and seizure.

import assert from "node:assert/strict";
import { after, it } from "node:test";

import { PAR } from "@colortrace/sdk";

import { createToken, setReserveFrozen } from "../../sdk/test/support/reserves.js";
import { act, card, connect, fact, flaws, launch, newTab, sees, shows } from "./support/browser.js";
import { fill, goTo, PHONE } from "./support/browser.js";
import { Host } from "./support/host.js";
import { holder, Localnet, tokens } from "./support/network.js";
import { installWallet, WALLET_NAME } from "./support/wallet.js";

const net = await Localnet.start("--chains", "1", "--no-keeper", "--seizable");
const [host, browser] = [await Host.start(net.token.network), await launch()];
after(async () => {
  await net.stop();
  host.stop();
  await browser.close();
});

it("a holder mints at a fund's price, and everyone sees its fall", async () => {
  const [key, pricer, { page, faults }] = [
    await holder(net, "blue", tokens(450)),
    await net.key("admin"),
    await newTab(browser),
  ];
  const collateral = await createToken(net, 6, key.address, tokens(100));
  await net.configure(
    `[[collaterals]]\nname = "fund"\nmint = "${collateral}"\ncap = 1000\nprice = "posted"\nopen = true\n[reserves]\npar_floor_bps = 2500`,
  );
  await net.token.postPrice({ pricer, collateral, price: 2n * PAR });

  await installWallet(page, key);
  await page.goto(`${host.url}#/holder`);
  await connect(page, WALLET_NAME);
  const Collateral = `${collateral.slice(0, 4)}…${collateral.slice(-4)}`;
  await sees(await act(page, "Mint", { Collateral, Amount: "150" }), "Minted");
  await shows(fact(page, `Collateral ${Collateral}`), tokens(50));
  await sees(card(page, "Your balance"), "Seizable if frozen");

  await net.token.postPrice({ pricer, collateral, price: PAR });
  await page.getByText("minting against it waits").waitFor();
  await page.goto(host.url);
  await sees(card(page, "Vault"), "Price has jumped");
  await sees(fact(page, "Not invested, at least"), "25%");
  assert.equal(await fact(page, "Shortfall").count(), 0);
  await shows(fact(page, "Loss not booked yet"), tokens(75));
  await net.cli("price", "accept", "fund", "1");
  await shows(fact(page, "Shortfall"), tokens(75));
  assert.deepEqual([await flaws(page), faults], [[], []]);
  await net.cli("price", "accept", "fund", "2");
});

it("a holder is told of a loss before signing, and is paid what the page says", async () => {
  const [key, { page, faults }] = [await holder(net), await newTab(browser, { viewport: PHONE })];
  const shaky = await createToken(net, 6, key.address, tokens(1_000));
  await net.configure(`[[collaterals]]\nname = "shaky"\nmint = "${shaky}"\ncap = 1000`);
  await net.token.mint({ from: key, color: "blue", amount: tokens(400), collateral: shaky });
  const [usdc = assert.fail()] = (await net.token.readVault()).collaterals;
  const wallet = await installWallet(page, key);
  const status = page.getByRole("status", { name: "Network status" });

  await setReserveFrozen(net, shaky, true);
  await page.goto(host.url);
  await sees(card(page, "Vault"), "Frozen by its issuer");
  await net.cli("write-down", "shaky", "50");
  await sees(card(page, "Vault"), "Written down by 50%");
  await sees(status, "The reserves cover 80% of the supply");
  assert.deepEqual(await flaws(page), []);
  await goTo(page, "Transparency");
  await sees(card(page, "Reserves against supply"), "Written down by 50%");
  await shows(fact(page, "Missing"), -tokens(200));
  assert.deepEqual(await flaws(page), []);

  await goTo(page, "Holder");
  await connect(page, WALLET_NAME);
  await sees(await fill(page, "Mint", {}), "Minting waits until the reserves cover the supply");
  const redeem = await act(page, "Redeem", { Amount: "100" });
  await shows(fact(redeem, "Your share of the loss"), tokens(20));
  await shows(fact(redeem, "You receive"), tokens(80));
  await sees(redeem, "100 tokens pay only 80");
  assert.deepEqual([wallet.signatures, await flaws(page)], [0, []]);

  // What was agreed to is that loss, and not a deeper one.
  await net.cli("write-down", "shaky", "75");
  await shows(fact(redeem, "You receive"), tokens(70));
  await redeem.getByRole("button", { name: "Continue anyway" }).click();
  await sees(redeem, "100 tokens pay only 70");
  assert.equal(wallet.signatures, 0);
  await redeem.getByRole("button", { name: "Continue anyway" }).click();
  await sees(redeem, "Redeemed 100.00");
  assert.equal(await net.token.readCollateralBalance(key.address, usdc), tokens(10_070));

  for (const name of ["usdc", "tbill", "fund"]) await net.cli("pause", "collateral", name);
  await sees(redeem, "choose the one to be paid in");
  await net.cli("pause", "redemptions");
  await sees(status, "The issuer has paused redemptions");
  await sees(redeem, "until the issuer resumes redemptions");
  host.faults.set("primary", "cut");
  await sees(redeem, "until primary answers");
  await sees(status, "Figures for primary are from");
  assert.deepEqual([wallet.signatures, await flaws(page), faults], [1, [], []]);
});
