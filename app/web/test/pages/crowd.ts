import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { act, card, fact, flaws, row, sees, shows } from "../support/browser.js";
import { balanceOf, holder, newAddress, tokens } from "../support/network.js";
import { addCollateral, registerColor } from "../support/admin.js";
import { connectAs, host, net, page } from "./scene.js";

describe("a crowded network", () => {
  it("groups the smallest colors in the chart, lists all on request, and numbers twins", async () => {
    const [from, names] = [
      await net.key("funder"),
      ["red", "\u202Edetrevni", ..."a b c d e f g h i".split(" ")],
    ];
    for (const name of names) {
      const color = await registerColor(net, name);
      await net.token.mint({ from, to: await newAddress(), color, amount: tokens(color) });
    }
    await page.goto(host.url);
    const table = card(page, "Attribution");
    await table.getByRole("img", { name: /^Share of mint: .*, 8 others/ }).waitFor();
    await shows(row(table, "red #2").getByRole("cell").nth(2), tokens(500));
    assert.equal(await table.getByRole("rowheader").count(), 12);
    await table.getByRole("button", { name: "Show all 15" }).click();
    await shows(row(table, "red #5"), tokens(5), tokens(5), 0n);
    assert.deepEqual(await flaws(page), []);
  });

  it("lets a holder choose a collateral, and keeps what it is too coarse to pay", async () => {
    const key = await holder(net);
    const cents = await addCollateral(net, 2, key.address, 5_000n);
    const Collateral = `${cents.slice(0, 4)}…${cents.slice(-4)}`;
    await connectAs(key);
    await sees(await act(page, "Mint", { Collateral, Amount: "30" }), "Minted");
    await shows(fact(page, `Collateral ${Collateral}`), tokens(20));
    await shows(row(card(page, "Your balance"), "primary"), tokens(30));
    await sees(await act(page, "Redeem", { Collateral, Amount: "10.019" }), "Redeemed 10.01 ");
    await shows(fact(page, `Collateral ${Collateral}`), tokens("30.01"));
    assert.equal(await balanceOf(net, key.address), tokens("19.99"));
  });
});
