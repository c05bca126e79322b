// Reports and claims, with no keeper. Each step builds on the last.

import assert from "node:assert/strict";
import { after, describe, it } from "node:test";

import { generateKeyPairSigner } from "@solana/kit";

import { colorToken, colorVault, MAX_AMOUNT, parseAmount as tokens } from "../src/index.js";
import { planClaim, planFund, quoteYield, submit } from "../src/index.js";
import type { ColorTrace, PendingTransaction } from "../src/index.js";
import { assertRefused, configureVault, execute, holder } from "./support/actions.js";
import { answer, lost, through } from "./support/faults.js";
import { Localnet, until } from "./support/localnet.js";

const DEBTORS = Array.from({ length: 16 }, (_, index) => `debtor${index}`);
const COLORS = ["blue", "red", "green", ...DEBTORS];
const net = await Localnet.start("--chains", "2", "--no-keeper", "--colors", COLORS.join());
after(net.stop);
const { token } = net;
const { at } = token.primary;
const east = token.chain("east");
const [admin, funder] = [await net.key("admin"), await net.key("funder")];
const [red, green] = [await net.key("red"), await net.key("green")];
const [usdc = assert.fail()] = (await token.readVault()).collaterals;
await configureVault(net, { streamSeconds: 2 });

const standing = async (color: string, client: ColorTrace = token) =>
  (await client.readAttribution()).colors.find(({ name }) => name === color) ?? assert.fail();
const packetsSent = async () => (await token.readChain("east")).routes[0]?.sent.packets;
const onSigned = () => assert.fail("It was signed");

/** Each color loses up to a unit to rounding. */
function assertNear(actual: bigint, expected: bigint): void {
  assert(actual <= expected && expected - actual <= COLORS.length, `${actual} of ${expected}`);
}

async function stream<T>(fund: () => Promise<T>): Promise<T> {
  await net.waitOutSpans();
  const funded = await fund();
  await until("it has streamed", async () => (await token.readVault()).yieldNextDay === 0n);
  return funded;
}

describe("a color that has won its tokens from many, and never reminted", () => {
  const owners = new Map<string, Awaited<ReturnType<typeof holder>>>();

  it("has earned it all, with nothing set aside", async () => {
    for (const color of DEBTORS) {
      const owner = await holder(net, color, tokens("100"));
      await token.pin({ owner, color: "red" });
      owners.set(color, owner);
    }
    assert.deepEqual(
      (await stream(() => token.fund({ from: funder, amount: tokens("16") }))).unreported,
      [],
    );
    const { earned, claimable, waiting, setAside, debtors, awaited } = await standing("red");
    assertNear(earned, tokens("16"));
    assertNear(claimable, earned);
    assert.deepEqual(
      [claimable + waiting, setAside, debtors.length, awaited],
      [earned, 0n, 16, []],
    );
    const debtor = await standing("debtor0");
    assertNear(debtor.setAside, tokens("1"));
    assert.deepEqual([debtor.earned, debtor.claimable], [0n, 0n]);
  });

  it("pays for no report when its claim is refused", async () => {
    const { books } = (await token.readVault()).basis;
    await assertRefused(token.claim({ minter: green, color: "red", onSigned }), "Unauthorized");
    const { address: to } = await generateKeyPairSigner();
    const strict = token.claim({ minter: red, color: "red", to, strict: true, onSigned });
    await assert.rejects(strict, { name: "WarningError" });
    assert.deepEqual((await token.readVault()).basis.books, books);
  });

  it("is not told that it claimed when only a report may have landed", async () => {
    const mute = through(({ method }, forward) =>
      ["sendTransaction", "getSignatureStatuses"].includes(method) ? lost() : forward(),
    );
    const claim = net
      .client({ ...mute, confirmTimeoutMs: 300 })
      .claim({ minter: red, color: "red", onSigned });
    await assert.rejects(claim, { name: "UnreachableError" });
    assert.equal((await standing("red")).claimed, 0n);
  });

  it("is paid by one call, which reports the debtors that do not fit first", async () => {
    const { unreported } = await planClaim(token.primary, { minter: red, color: "red" });
    assert(unreported.length > 8 && unreported.length < 16, `${unreported.length}`);
    const { claimable, waiting } = await standing("red");
    const [before, signed] = [await token.readCollateralBalance(red.address, usdc), [] as string[]];
    const note = ({ signature }: PendingTransaction) => void signed.push(signature);
    const claimed = await token.claim({ minter: red, color: "red", onSigned: note });
    assert.deepEqual(
      [claimed.paid, claimed.waiting, signed],
      [claimable, waiting, [claimed.signature]],
    );
    assert.equal((await token.readCollateralBalance(red.address, usdc)) - before, claimable);
  });

  it("does not wait for what rounding left out", async () => {
    const sent = await packetsSent();
    await assertRefused(token.claim({ minter: red, color: "red", wait: true }), "NothingToClaim");
    assert.equal(await packetsSent(), sent);
  });

  it("loses half of its tokens to a color on another chain", async () => {
    // As a keeper would, since a report that spans two fundings is priced at their mean rate.
    const idle = await token.report({ caller: green, chain: "east", colors: ["red", "green"] });
    await token.waitForArrival(idle.packets[0] ?? assert.fail());
    for (const from of [...owners.values()].slice(0, 8)) {
      await token.send({ from, to: green.address, toChain: "east", amount: tokens("100") });
    }
    const balance = async () => (await token.readWallet(green.address, "east")).balance;
    await until("all have arrived", async () => (await balance()) === tokens("800"));
    await token.pin({ owner: green, color: "green", chain: "east" });
  });
});

describe("a color that circulates on another chain", () => {
  const down = net.client(through(({ chain }, forward) => (chain === "east" ? lost() : forward())));

  it("is reported before a funding, and is shown what it will be paid, net of its share", async () => {
    const accounts = { admin, deployment: await at.deployment(), vault: await at.vault() };
    const input = { ...accounts, vaultColor: await at.vaultColor(3), bps: 1_000 };
    await execute(token.primary, admin, colorVault.getSetIssuerShareInstruction(input));
    await net.faucet(funder.address);
    const sent = (await packetsSent()) ?? assert.fail();
    await assertRefused(token.fund({ from: red, amount: 1n }), "Unauthorized");
    assert.equal(await packetsSent(), sent);
    assert.deepEqual((await stream(() => token.fund({ from: funder, amount: 1n }))).unreported, []);
    assert.equal(await packetsSent(), sent + 1n);
    await until("it has landed", async () => (await token.readPackets("east", 1)).length === 0);

    // A plan reports nothing, so none of this funding is in a report.
    const plan = () => planFund(token.primary, { from: funder, amount: tokens("20") - 1n });
    await stream(() => submit(token.primary, funder, plan));
    const { earned, claimable, waiting, awaited, issuerShareBps } = await standing("green");
    assertNear(earned, tokens("9"));
    assert.deepEqual([claimable, waiting, issuerShareBps], [0n, earned, 1_000]);
    assert.deepEqual(awaited, [{ chain: east.id, colors: [3] }]);
  });

  it("is shown no more when that chain is read later than the vault", async () => {
    const vault = await token.readVault();
    await net.waitOutSpans();
    assertNear(quoteYield(vault, [await token.readChain("east")])[2]?.earned ?? 0n, tokens("9"));
  });

  it("is shown as of its last report, by the vault alone or while that chain is down", async () => {
    const { time, colors, basis } = await token.readVault();
    const entry = basis.books.payees[2]?.entries.find(({ chain }) => chain === east.id);
    const reportedAt = entry?.point.time ?? assert.fail();
    assert(reportedAt < time && (await standing("green")).asOf >= time - 1n);
    for (const color of [colors[2], await standing("green", down)]) {
      assert.deepEqual([color?.earned, color?.asOf], [0n, reportedAt]);
    }
  });

  it("is told what waits, and is paid it with wait, even by a node that keeps no log", async () => {
    const { earned } = await standing("green");
    await assert.rejects(token.claim({ minter: green, color: "green", onSigned }), {
      refusal: "NothingToClaim",
      message: /(9|8\.9+\d*) waits for reports from other chains; pass wait: true/,
    });
    const forgetful = through(({ method }, forward) =>
      method === "getTransaction" ? answer(null) : forward(),
    );
    const { paid, waiting } = await net
      .client(forgetful)
      .claim({ minter: green, color: "green", wait: true });
    assertNear(paid, earned);
    assert.equal(paid + waiting, earned);

    // The issuer's share has left what the vault owes as yield.
    await token.report({ caller: green });
    await token.report({ caller: green, colors: ["green"] });
    const vault = await token.readVault();
    assertNear(vault.issuerOwed, tokens("1"));
    assert.equal(vault.supply + vault.yieldOwed + vault.issuerOwed, vault.collateral);
    assert.equal(vault.coverage.backing, vault.collateral);
  });

  it("does not hold up a funding while that chain is down", async () => {
    assert.deepEqual(
      (await stream(() => down.fund({ from: funder, amount: tokens("2") }))).unreported,
      ["east"],
    );
    const { paid, asOf } = await down.claim({ minter: red, color: "red", wait: true });
    assert(paid > 0n && asOf < (await token.readVault()).time - 1n);
  });
});

describe("a report", () => {
  it("takes as many packets as its colors need, which are listed while in flight", async () => {
    await net.cli("pause", "chain", "primary");
    const colors = ["green", "red", "blue", "debtor0", "red"];
    const { packets, ...reported } = await token.report({ caller: green, chain: "east", colors });
    assert.deepEqual([reported.colors, reported.transactions.length], [[3, 2, 1, 4], 2]);
    const listed = (await token.readPackets("east", 1)).reverse();
    assert.deepEqual(
      listed.map(({ kind, colors, sequence }) => [kind, colors, sequence]),
      [
        ["report", [3, 2, 1], packets[0]?.sequence],
        ["report", [4], packets[1]?.sequence],
      ],
    );
    await net.cli("resume", "chain", "primary");
    for (const packet of packets) await token.waitForArrival(packet);
  });

  it("covers every color on the primary chain by default, with no packet", async () => {
    const { colors, transactions, packets } = await token.report({ caller: green });
    assert.deepEqual([colors.length, transactions.length, packets], [COLORS.length, 3, []]);
  });

  it("names what is wrong before it signs", async () => {
    for (const [colors, message] of [
      [["blue", "mauve"], /no color "mauve"/],
      [[0], /redeemed has no meter/],
      ["blue", /must be a list/],
    ] as const) {
      await assert.rejects(
        token.report({ caller: green, colors: colors as never, onSigned }),
        message,
      );
    }
    const limit = { capacity: MAX_AMOUNT, periodSeconds: 1 };
    const limits = { outbound: limit, inbound: limit, attribution: limit };
    const syncPolicy = colorToken.SyncPolicy.Open;
    const settings = { deliveryFee: 1, retired: false, syncPolicy, ...limits };
    const route = { admin, deployment: await east.at.deployment(), route: await east.at.route(1) };
    await execute(east, admin, colorToken.getConfigureRouteInstruction({ ...route, settings }));
    const capped = { caller: green, chain: "east", maxDeliveryFee: 0n, onSigned };
    await assertRefused(token.report(capped), "FeeAboveCap");
  });
});
