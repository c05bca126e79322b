import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { setRoutePaused } from "../support/admin.js";
import { act, card, fill, flaws, goTo, PHONE, sees } from "../support/browser.js";
import { holder, tokens } from "../support/network.js";
import { connectAs, host, MARKUP, net, page } from "./scene.js";

describe("a send's memo", () => {
  it("is refused before the wallet asks, if no packet can carry it", async () => {
    const key = await holder(net, "blue", tokens(20));
    const wallet = await connectAs(key);
    const form = await act(page, "Send", { Amount: "5", Memo: "é".repeat(17) });
    await sees(form, "at most 32 bytes");
    await sees(await act(page, "Send", { Amount: "1", Memo: "" }), "arrived on east");
    const { balance } = await net.token.readWallet(key.address);
    assert.deepEqual([wallet.signatures, balance], [1, tokens(19)]);
  });

  it("is not sent if it changed while the wallet asked", async () => {
    const key = await holder(net, "blue", tokens(20));
    const wallet = await connectAs(key);
    wallet.whileAsking = async () => {
      await fill(page, "Send", { Memo: "Order 8" });
    };
    await sees(await act(page, "Send", { Amount: "5", Memo: "Order 7" }), "nothing was sent");
    assert.equal((await net.token.readWallet(key.address)).balance, tokens(20));
  });

  it("shows as text with its sender on a phone, from slices of the ring", async (test) => {
    const [from, to] = [await holder(net, "blue", tokens(20)), await holder(net)];
    const ring = await net.token.primary.at.ring(net.token.chain("west").id);
    const reads: string[] = [];
    page.on("request", (request) => {
      const body = request.postData() ?? "";
      if (body.includes(ring) && /"get(MultipleAccounts|AccountInfo)"/.test(body)) reads.push(body);
    });
    await setRoutePaused(net, "west", "primary", true);
    test.after(() => setRoutePaused(net, "west", "primary", false));
    await page.setViewportSize(PHONE);
    const wallet = await connectAs(from, to);
    const fields = { To: "west", Recipient: to.address, Amount: "5", Memo: MARKUP };
    const form = await act(page, "Send", fields);
    await form.getByRole("button", { name: "Continue anyway" }).click();
    const onTheWay = card(page, "On the way");
    await sees(onTheWay, `Memo: ${MARKUP}`);
    assert.equal(await form.getByLabel("Memo").inputValue(), "");

    // With the far chain down no route is listed, so the browser alone remembers it.
    host.faults.set("west", "cut");
    await page.reload();
    await sees(onTheWay, `Memo: ${MARKUP}`);
    host.faults.clear();

    await wallet.switchTo(to);
    await sees(onTheWay, `Sent by ${from.address}`);
    await sees(onTheWay, `Memo: ${MARKUP}`);
    assert.deepEqual(await flaws(page), []);
    await goTo(page, "Transparency");
    const packet = card(page, "Packets in flight")
      .getByRole("row")
      .filter({ hasText: MARKUP })
      .filter({ hasText: "primary → west" });
    await packet.getByTitle(from.address).waitFor();
    assert.deepEqual([await flaws(page), await page.locator("img[src=x]").count()], [[], 0]);
    assert.deepEqual(
      [reads.length > 0, reads.filter((it) => !it.includes("dataSlice"))],
      [true, []],
    );
  });
});
