// Chromium, and ways to read the page as a person would: by its labels and its text.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";

import axe from "axe-core";
import { chromium } from "playwright-core";
import type { Browser, BrowserContextOptions, Locator, Page } from "playwright-core";

export const WIDE = { width: 1280, height: 860 };
export const PHONE = { width: 360, height: 740 };
export const PAGES = ["Overview", "Transparency", "Chains", "Minter", "Holder"] as const;

const PATIENCE_MS = 90_000;
const OFFLINE_FLAGS = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-gpu",
  "--disable-quic",
  "--disable-sync",
  "--no-first-run",
];

export function launch(): Promise<Browser> {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((dir) => join(dir, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  assert(executablePath, "Install Chromium, or name a build of it in CHROMIUM");
  return chromium.launch({ executablePath, args: OFFLINE_FLAGS });
}

export interface Tab {
  page: Page;
  /** Uncaught errors, alert boxes and breaches of the content security policy. */
  faults: string[];
}

export async function newTab(browser: Browser, options: BrowserContextOptions = {}): Promise<Tab> {
  const page = await browser.newPage({ viewport: WIDE, reducedMotion: "reduce", ...options });
  const faults: string[] = [];
  page.setDefaultTimeout(PATIENCE_MS);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(`A dialog opened: ${dialog.message()}`));
  page.on("console", (message) => {
    if (message.text().includes("Content Security Policy")) faults.push(message.text());
  });
  // tsx wraps named functions in this helper, also in those that are sent to the page.
  await page.addInitScript("globalThis.__name = (named) => named");
  return { page, faults };
}

export async function goTo(page: Page, name: (typeof PAGES)[number]): Promise<void> {
  await page.getByRole("navigation").getByRole("link", { name }).click();
  await page.getByRole("heading", { name, level: 1 }).waitFor();
}

export async function connect(page: Page, wallet: string): Promise<void> {
  await page.getByRole("banner").getByRole("button", { name: "Connect wallet" }).click();
  await page.getByRole("button", { name: wallet }).click();
}

export function card(page: Page, name: string): Locator {
  return page.getByRole("region", { name, exact: true });
}

export function form(page: Page, name: string): Locator {
  return page.getByRole("form", { name, exact: true });
}

/** Opens one of the holder's forms, fills it in and submits it. */
export async function act(page: Page, name: string, fields: Record<string, string>) {
  const filled = await fill(page, name, fields);
  await filled.getByRole("button", { name, exact: true }).click();
  return filled;
}

/** Goes on past the review of a payment to an address that nobody has used. */
export async function payNew(page: Page, fields: Record<string, string>) {
  const pay = await act(page, "Pay", fields);
  await pay.getByRole("button", { name: "Continue anyway" }).click();
  return pay;
}

export async function fill(page: Page, name: string, fields: Record<string, string>) {
  await page.getByRole("tab", { name }).click();
  for (const [label, value] of Object.entries(fields)) {
    const field = form(page, name).getByLabel(label, { exact: true });
    const typed = ["Amount", "Recipient", "Memo"].includes(label);
    await (typed ? field.fill(value) : field.selectOption({ label: value }));
  }
  return form(page, name);
}

export async function sees(within: Page | Locator, text: string | RegExp): Promise<void> {
  await within.getByText(text).filter({ visible: true }).first().waitFor();
}

/** The figure that a label names. */
export function fact(within: Page | Locator, label: string | RegExp): Locator {
  const term = typeof label === "string" ? new RegExp(`^${label}$`) : label;
  return within.getByRole("term").filter({ hasText: term }).locator("..");
}

export function row(within: Locator, name: string): Locator {
  const header = within.page().getByRole("rowheader", { name });
  return within.getByRole("row").filter({ has: header });
}

/** The amounts that are printed in an element, in base units. */
export async function amounts(within: Locator): Promise<bigint[]> {
  const printed = await within.locator("data:visible").allInnerTexts();
  return printed
    .filter((text) => !text.endsWith("SOL"))
    .map((text) => {
      const [, sign, whole = "", fraction = ""] =
        /^([+−]?)(\d{1,3}(?:,\d{3})*)\.(\d{2,6})(?: \S+)?$/.exec(text) ?? assert.fail(text);
      const units = BigInt(whole.replaceAll(",", "") + fraction.padEnd(6, "0"));
      return sign === "−" ? -units : units;
    });
}

export async function eventually<T>(read: () => Promise<T>, expected: T): Promise<void> {
  const deadline = Date.now() + PATIENCE_MS;
  let actual = await read();
  while (!isDeepStrictEqual(actual, expected) && Date.now() < deadline) {
    await sleep(100);
    actual = await read();
  }
  assert.deepEqual(actual, expected);
}

export function shows(within: Locator, ...expected: bigint[]): Promise<void> {
  return eventually(() => amounts(within), expected);
}

/** Everything that axe finds, contrast included, and anything that spills out sideways. */
export async function flaws(page: Page): Promise<string[]> {
  await page.evaluate(axe.source);
  return page.evaluate(async () => {
    const { violations } = await (globalThis as unknown as { axe: typeof axe }).axe.run();
    const spills = [document.documentElement, ...document.querySelectorAll(".card")].filter(
      (box) => box.scrollWidth > box.clientWidth,
    );
    return [
      ...violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`)),
      ...spills.map((box) => `spills: ${box.textContent.slice(0, 60)}`),
    ];
  });
}
