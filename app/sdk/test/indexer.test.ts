// The indexer that a local network starts, through the client.

import assert from "node:assert/strict";
import { after, it } from "node:test";

import { Indexer, parseAmount, quoteSync } from "../src/index.js";
import { holder, newAddress } from "./support/actions.js";
import { Localnet, until } from "./support/localnet.js";

const net = await Localnet.start("--chains", "2", "--seizable", "--no-keeper");
const { token } = net;
const indexer = token.indexer ?? assert.fail();
after(() => net.stop());

it("reads a wallet's pages, and a statement that equals the vault's", async () => {
  const [from, to] = [await holder(net, "red", parseAmount("9007.199255")), await newAddress()];
  const [admin, minter] = [await net.key("admin"), await net.key("red")];
  const paid = await token.transfer({ from, to, amount: 1n });
  const { packet } = await token.sendAndWait({ from, to, toChain: "east", amount: 2n });
  await token.fund({ from: await net.key("funder"), amount: parseAmount("600") });
  await until(
    "red has earned",
    async () => ((await token.readVault()).colors[1]?.earned ?? 0n) > 0n,
  );
  // A report in mid-span can run ahead of the meter, which then stands until it has caught up. With
  // nearly all tokens redeemed next, it never would.
  await net.waitOutSpans();
  await token.claim({ minter, color: "red" });
  await token.redeem({ from, amount: parseAmount("9007.199252") });
  await net.cli("freeze", to);
  await token.seize({ admin, compliance: admin, from: to, to: admin.address, order: "7" });
  // Until a move is reported, the indexer counts it by seconds and the meter by slots.
  await net.waitOutSpans();
  await token.report({ caller: minter });
  const [report] = (await token.report({ caller: minter, chain: "east" })).packets;
  await token.waitForArrival(report ?? assert.fail());
  await net.waitForIndexer();

  const page = await indexer.readActivity(from.address, { limit: 2 });
  const older = await indexer.readActivity(from.address, { before: page.next });
  assert.deepEqual(
    [...page.items, ...older.items].map(({ kind, amount }) => [kind, amount]),
    [
      ["redeem", 9_007_199_252n],
      ["send", 2n],
      ["transfer", 1n],
      ["mint", 9_007_199_255n],
    ],
  );
  assert.deepEqual(page.items[1]?.packet, { ...packet, state: "landed" });
  const { signature, slot } = older.items[0] ?? assert.fail();
  assert.deepEqual([signature, slot, older.next], [paid.signature, paid.slot, undefined]);
  const seizure = (await indexer.readActivity(to)).items.find(({ chain }) => chain === 1);
  assert.deepEqual([seizure?.kind, seizure?.from, seizure?.to], ["seizure", to, admin.address]);

  // The stream goes on, so the vault's figure for `asOf` lies between two readings of it.
  const earned = async () => (await token.readAttribution()).colors[1] ?? assert.fail();
  const before = await earned();
  await net.waitForIndexer();
  const [{ totals, gaps, name, days, claimable = -1n }, later] = [
    await indexer.readStatement(2),
    await earned(),
  ];
  assert.deepEqual([name, gaps, totals.claimed], ["red", [], before.claimed]);
  const [low, stated, high] = [before.earned, totals.earned ?? assert.fail(), later.earned];
  assert(low <= stated && stated <= high, `${stated} is not from ${low} to ${high}`);
  assert(before.claimable <= claimable && claimable <= later.claimable, `${claimable}`);
  assert.deepEqual([days.at(-1)?.mint, days.at(-1)?.circulation], [3n, 3n]);
  assert.equal((await indexer.readSeries(2, { step: "minute" })).points[0]?.mint, 3n);
  assert.match(await indexer.readStatementCsv(2), /^"color","date",.*\n"red",/);
});

it("reads a day on which a color's yield was corrected downward", async (test) => {
  const page = { token: indexer.token, days: [{ earned: "-1.5" }], totals: {}, claimable: null };
  test.mock.method(globalThis, "fetch", () => Promise.resolve(Response.json(page)));
  const { days, claimable } = await indexer.readStatement(2);
  assert.deepEqual([days, claimable], [[{ earned: -1_500_000n }], undefined]);
});

it("names what is wrong with a request, or with the indexer", async () => {
  const stranger = new Indexer(indexer.url, await newAddress());
  for (const [read, name, message] of [
    [() => indexer.readStatement(2, { from: "yesterday" }), "InvalidInputError", /YYYY-MM-DD/],
    [() => indexer.readSeries(2, { limit: 5_000 }), "InvalidInputError", /from 1 to 1000/],
    [() => indexer.readSeries(1.5), "InvalidInputError", /by its id/],
    [() => indexer.readStatement(99), "NotFoundError", /no history of color 99/],
    [() => stranger.readSeries(2), "InvalidInputError", /another token/],
    [() => stranger.readStatementCsv(2), "InvalidInputError", /another token/],
    [
      () => new Indexer(`${indexer.url}x`, stranger.token).readSeries(2),
      "UnreachableError",
      /indexer/,
    ],
  ] as const) {
    await assert.rejects(read, { name, message });
  }
});

it("quotes the sync that the chain then accepts, and a small one to the keeper alone", async () => {
  const from = await holder(net, "blue", parseAmount("40"));
  await token.pin({ owner: from, color: "green" });
  await token.sendAndWait({ from, to: from.address, toChain: "east", amount: parseAmount("30") });
  const [primary, east] = [await token.readChain(), await token.readChain("east")];
  const { deficits, refusal } = quoteSync(primary, east, "green", from.address);
  assert.deepEqual([deficits, refusal], [[{ color: 1, amount: parseAmount("30") }], undefined]);

  const strict = { ...primary, settings: { ...primary.settings, syncMinimum: parseAmount("31") } };
  assert.equal(quoteSync(strict, east, "green", from.address).refusal, "SyncTooSmall");
  assert.equal(quoteSync(strict, east, "green", primary.settings.keeper).refusal, undefined);
  await token.waitForArrival(
    (await token.sync({ caller: from, toChain: "east", deficits })).packet,
  );
  assert.equal(quoteSync(primary, await token.readChain("east"), "green").unmatched, 0n);
});
