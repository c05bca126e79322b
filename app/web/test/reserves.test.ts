// What the pages say of priced collateral, a shortfall and seizure.

import assert from "node:assert/strict";
import { appendFile } from "node:fs/promises";
import { join } from "node:path";
import { after, it } from "node:test";

import { PAR } from "@colortrace/sdk";

import { createToken } from "./support/admin.js";
import { act, card, connect, fact, flaws, launch, newTab, sees, shows } from "./support/browser.js";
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
    await holder(net),
    await net.key("admin"),
    await newTab(browser),
  ];
  const collateral = await createToken(net, 6, key.address, tokens(100));
  await appendFile(
    join(net.home, "target/localnet/colortrace.toml"),
    `[[collaterals]]\nname = "fund"\nmint = "${collateral}"\ncap = 1000\nprice = "posted"\n[reserves]\npar_floor_bps = 2500\n`,
  );
  await net.cli("apply", "--yes");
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
  await shows(fact(page, "Shortfall"), tokens(75));
  assert.deepEqual([await flaws(page), faults], [[], []]);
});
