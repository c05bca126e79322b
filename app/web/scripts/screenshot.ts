// Retakes docs/images/overview.png from a local network that has lived a little. Given a folder,
// it puts every page there instead, wide and narrow.

import { join } from "node:path";

import type { KeyPairSigner } from "@solana/kit";
import type { Browser } from "playwright-core";

import {
  card,
  connect,
  goTo,
  launch,
  newTab,
  PAGES,
  PHONE,
  sees,
} from "../test/support/browser.js";
import { Host } from "../test/support/host.js";
import { setRoutePaused, setVault } from "../test/support/admin.js";
import { holder, Localnet, ROOT, tokens } from "../test/support/network.js";
import { installWallet, WALLET_NAME } from "../test/support/wallet.js";

const MINTS = {
  Exchange: 4_200_000,
  "Wallet app": 2_650_000,
  Payroll: 1_900_000,
  Lending: 1_550_000,
};
const WEEK_SECONDS = 604_800;
const WIDE = { width: 1200, height: 786 };

/** Four minters mint, their users pay each other on three chains, and the issuer funds a week. */
async function live(net: Localnet): Promise<void> {
  const { token } = net;
  const pay = async (from: string, to: string, amount: number, chain?: string): Promise<void> => {
    const [payer, { address }] = [await net.key(from), await net.key(to)];
    await token.transfer({ from: payer, to: address, amount: tokens(amount), chain });
  };
  const send = async (name: string, toChain: string, amount: number): Promise<void> => {
    const from = await net.key(name);
    await token.sendAndWait({ from, to: from.address, toChain, amount: tokens(amount) });
  };
  for (const [color, amount] of Object.entries(MINTS)) {
    await token.mint({ from: await net.key(fileName(color)), color, amount: tokens(amount) });
  }
  const [exchange = "", wallet = "", payroll = "", lending = ""] = Object.keys(MINTS).map(fileName);
  await pay(payroll, wallet, 612_480.5);
  await pay(exchange, wallet, 388_150.25);
  await Promise.all([send(wallet, "east", 840_000), send(exchange, "west", 1_150_000)]);
  await Promise.all([send(exchange, "east", 420_000), send(lending, "west", 510_000)]);
  await pay(exchange, wallet, 96_320, "east");
  await pay(exchange, lending, 274_900, "west");
  await token.redeem({ from: await net.key(wallet), amount: tokens(58_700) });
  await setVault(net, WEEK_SECONDS, 5);
  await token.fund({ from: await net.key("funder"), amount: tokens(8_400) });
}

function fileName(color: string): string {
  return color.replaceAll(" ", "+");
}

async function overview(browser: Browser, url: string): Promise<void> {
  const { page } = await newTab(browser, { viewport: WIDE, deviceScaleFactor: 2 });
  await page.goto(url);
  await card(page, "Supply by chain").getByText("Live").nth(2).waitFor();
  await page.screenshot({ path: join(ROOT, "docs/images/overview.png") });
}

async function everyPage(browser: Browser, url: string, key: KeyPairSigner, folder: string) {
  for (const [size, viewport] of Object.entries({ wide: WIDE, narrow: PHONE })) {
    const { page } = await newTab(browser, { viewport });
    await installWallet(page, key);
    await page.goto(`${url}#/holder`);
    await connect(page, WALLET_NAME);
    await sees(page, "Use all");
    for (const name of PAGES) {
      await goTo(page, name);
      await page.locator(".spin:visible").first().waitFor({ state: "hidden" });
      await page.screenshot({ path: join(folder, `${name}-${size}.png`), fullPage: true });
    }
  }
}

const folder = process.argv[2];
const net = await Localnet.start("--no-keeper", "--colors", Object.keys(MINTS).join());
const host = await Host.start(net.token.network);
const browser = await launch();
try {
  await live(net);
  if (folder === undefined) {
    await overview(browser, host.url);
  } else {
    const from = await holder(net, "Payroll", tokens(2_500));
    await setRoutePaused(net, "west", "primary", true);
    await net.token.send({ from, to: from.address, toChain: "west", amount: tokens(2_500) });
    await everyPage(browser, host.url, await net.key(fileName("Wallet app")), folder);
  }
} finally {
  await browser.close();
  host.stop();
  await net.stop();
}
