import assert from "node:assert/strict";
import { describe, it } from "node:test";

import {
  card,
  eventually,
  fact,
  flaws,
  goTo,
  PAGES,
  PHONE,
  row,
  sees,
  shows,
  WIDE,
} from "../support/browser.js";
import { tokens } from "../support/network.js";
import { bar, connectAs, host, HUGE, MARKUP, net, page, UNBROKEN } from "./scene.js";

describe("the figures", () => {
  it("put circulation beside mint, exactly", async () => {
    await page.goto(host.url);
    const table = card(page, "Attribution");
    await shows(row(table, MARKUP), tokens(1_250), tokens(1_000), tokens(250));
    await shows(row(table, "red"), tokens(200), tokens(500), -tokens(300));
    await shows(row(table, UNBROKEN), HUGE, HUGE, 0n);
    await shows(fact(page, "Supply"), HUGE + tokens(1_460));
    for (const { name, circulation, mint } of (await net.token.readAttribution()).colors) {
      await shows(row(table, name).getByRole("cell").nth(1), circulation);
      await shows(row(table, name).getByRole("cell").nth(2), mint);
    }
  });

  it("show each chain's deltas, Δθ, the pool and the packets", async () => {
    await page.goto(`${host.url}#/chains`);
    for (const chain of ["primary", "east"]) {
      const { colors, theta } = await net.token.readChain(chain);
      assert.equal(theta, chain === "primary" ? tokens(100) : -tokens(90));
      await shows(bar(card(page, chain), "Δθ"), theta);
      for (const { name, delta } of colors.filter((color) => color.delta !== 0n)) {
        await shows(bar(card(page, chain), name), delta);
      }
    }
    await shows(bar(card(page, "Remint pool"), "redeemed"), -tokens(40));
    await shows(row(card(page, "Packets in flight"), "east → west"), tokens(10));
  });

  it("name the token and its collateral, a route's pause at each end, and a holder's send", async () => {
    const [alice, bob] = [await net.key("alice"), await net.key("bob")];
    await connectAs(alice);
    await shows(fact(page, /^In flight for .* on west$/), tokens(10));
    await goTo(page, "Chains");
    await sees(fact(card(page, "east"), "Route to west"), "Paused at the far end");
    await sees(fact(card(page, "west"), "Route to east"), "Paused at this end");
    for (const { address } of [alice, bob])
      await card(page, "Packets in flight").getByTitle(address).waitFor();
    await goTo(page, "Overview");
    await page.getByText("Every Color Dollar carries").waitFor();
    await shows(fact(page, /^Reserve of tbill/), 0n);
  });

  it("set the reserves against the supply, and show the roles and both ends of a route", async () => {
    await page.goto(`${host.url}#/transparency`);
    const supply = HUGE + tokens(1_460);
    await shows(fact(page, "Owed to holders"), supply);
    const reserves = card(page, "Reserves against supply");
    await shows(row(reserves, "usdc"), supply, supply);
    await sees(row(reserves, "usdc"), "100.0%");
    await shows(row(reserves, "tbill"), 0n, 0n);
    const ends = (route: string) =>
      row(card(page, "Routes"), route).getByRole("cell").allInnerTexts();
    await eventually(() => ends("east ↔ west"), ["east Open", "west Paused"]);
    await eventually(() => ends("primary ↔ east"), ["primary Open", "east Open"]);
    await sees(card(page, "Roles"), "On primary, east, west");
    for (const [role, key] of [
      [/^Admin/, "admin"],
      [/^Keeper/, "keeper"],
      [/^Funder/, "funder"],
      [/^Attesters: 2 of 3/, "attester-3"],
    ] as const) {
      await sees(fact(page, role), (await net.key(key)).address);
    }
    await shows(row(card(page, "Packets in flight"), "east → west"), tokens(10));
    assert.equal(await page.getByText("Δθ").filter({ visible: true }).count(), 0);
  });

  it("tell a surplus from a deficit by side, fill and sign, and colors by shape", async () => {
    await page.goto(`${host.url}#/chains`);
    const drawn = (name: string) =>
      bar(card(page, "primary"), name).evaluate((item) => {
        const part = (selector: string) => item.querySelector(selector) ?? item;
        const [track, box] = [".track", ".bar"].map((s) => part(s).getBoundingClientRect());
        return {
          right: box && track && box.x + box.width / 2 > track.x + track.width / 2,
          hatched: getComputedStyle(part(".bar")).backgroundImage !== "none",
          sign: part("data").textContent[0],
          shape: part("path").getAttribute("d"),
        };
      });
    const [surplus, deficit] = [await drawn(MARKUP), await drawn("red")];
    assert.deepEqual([surplus.right, surplus.hatched, surplus.sign], [true, false, "+"]);
    assert.deepEqual([deficit.right, deficit.hatched, deficit.sign], [false, true, "−"]);
    assert.notEqual(surplus.shape, deficit.shape);
  });
});

describe("every page", () => {
  for (const [screen, viewport, colorScheme] of [
    ["a wide light screen", WIDE, "light"],
    ["a tablet", { width: 800, height: 1_000 }, "light"],
    ["a phone in the dark", PHONE, "dark"],
  ] as const) {
    it(`fits ${screen}, passes axe, and keeps names as text`, async () => {
      await page.setViewportSize(viewport);
      await page.emulateMedia({ colorScheme });
      const whale = await net.key("red");
      const wallet = await connectAs(await net.key("alice"));
      for (const name of PAGES) {
        await goTo(page, name);
        if (name === "Minter") {
          await page.getByRole("combobox", { name: "Color" }).selectOption({ label: MARKUP });
          await shows(fact(page, "Mint gained"), tokens(160));
          await page.getByRole("figure", { name: "Yield" }).waitFor();
        } else {
          await sees(page.locator(".color-label"), MARKUP);
          if (name === "Holder") await row(card(page, "Activity"), "Minted").waitFor();
        }
        assert.deepEqual(await flaws(page), [], name);
        assert.equal(await page.locator("img[src=x], i").count(), 0);
      }
      for (const name of ["Pay", "Send", "Redeem", "Pin"]) {
        await page.getByRole("tab", { name }).click();
        assert.deepEqual(await flaws(page), [], name);
      }
      await wallet.switchTo(whale);
      await sees(page.locator(".color-label"), UNBROKEN);
      assert.deepEqual(await flaws(page), [], "the longest name and balance");
    });
  }

  it("would not pass with faint text, or with something too wide", async () => {
    await page.goto(host.url);
    await page
      .getByRole("heading", { name: "Overview" })
      .evaluate(({ style }) => (style.color = "#ddd"));
    await page.getByRole("contentinfo").evaluate(({ style }) => (style.minWidth = "200vw"));
    const kinds = (await flaws(page)).map((flaw) => flaw.split(":")[0]);
    assert.deepEqual(kinds, ["color-contrast", "spills"]);
  });
});
