// Under the defaults, a client pays what was meant, once, or nothing.

import assert from "node:assert/strict";
import { after, describe, it } from "node:test";

import { generateKeyPairSigner, getProgramDerivedAddress, type Address } from "@solana/kit";

import * as sdk from "../src/index.js";
import { holder, holding, newAddress } from "./support/actions.js";
import { answer, lost, through } from "./support/faults.js";
import { Localnet, until } from "./support/localnet.js";

const net = await Localnet.start("--chains", "2", "--no-keeper", "--seizable");
after(net.stop);
const { token } = net;
const [primary, east] = [token.primary, token.chain("east")];
const invalid = (message: RegExp) => ({ name: "InvalidInputError", message });
const warned = (kind: string) => ({
  name: "WarningError",
  message: RegExp(`allow: \\[.*"${kind}"`),
});
const onSigned = () => assert.fail("signed");
const balance = async (owner: Address, chain?: string) =>
  (await token.readWallet(owner, chain)).balance;

/** As a multisig's vault is: an address with no key. */
async function keyless(): Promise<Address> {
  return (await getProgramDerivedAddress({ programAddress: await newAddress(), seeds: [] }))[0];
}

describe("what is pending", async () => {
  const [from, to] = [await holder(net, "blue"), await newAddress()];
  await token.sendAndWait({ from, to: from.address, toChain: "east", amount: 20n });
  const signed: sdk.PendingTransaction[] = [];
  const input = { from, to, chain: "east", amount: 5n };
  const { slot } = await token.transfer({ ...input, onSigned: (it) => void signed.push(it) });
  const crash = (it: sdk.PendingTransaction) => (signed.push(it), assert.fail("crashed"));
  await assert.rejects(token.transfer({ ...input, onSigned: crash }), /crashed/);
  const [landed = assert.fail(), unsent = assert.fail()] = signed;
  for (const { rpc } of token.chains) {
    const last = BigInt(unsent.lastValidBlockHeight) + 60n;
    await until("both are old", async () => (await rpc.getBlockHeight().send()) > last);
  }
  const nameless = ({ signature, lastValidBlockHeight }: sdk.PendingTransaction) => ({
    signature,
    lastValidBlockHeight: BigInt(lastValidBlockHeight),
  });

  it("is confirmed on its own chain, after JSON and a restart", async () => {
    const restored = (it: unknown) => JSON.parse(JSON.stringify(it)) as sdk.PendingTransaction;
    assert.equal((await net.client().confirm(landed)).slot, slot);
    assert.equal((await net.client().confirm(restored(landed))).slot, slot);
    await assert.rejects(token.confirm(restored(unsent)), sdk.ExpiredError);
    await assert.rejects(token.confirm(landed, "primary"), invalid(/for east, and not primary/));
    await assert.rejects(token.confirm({} as never), invalid(/signature/));
    assert.equal(await balance(to, "east"), 5n);
  });

  it("and names no chain is looked for on each", async () => {
    for (const chain of [undefined, "primary", "east"]) {
      assert.equal((await token.confirm(nameless(landed), chain)).slot, slot);
      await assert.rejects(token.confirm(nameless(unsent), chain), sdk.ExpiredError);
    }
  });

  it("and names no chain has not expired while any chain is silent", async () => {
    const down = through(({ chain }, forward) => (chain === "east" ? lost() : forward()));
    const client = net.client({ ...down, confirmTimeoutMs: 500 });
    for (const chain of [undefined, "primary"]) {
      await assert.rejects(client.confirm(nameless(landed), chain), sdk.UnconfirmedError);
    }
  });
});

describe("an unknown key", () => {
  it("is refused by name, and nothing is paid", async () => {
    const [from, to] = [await holder(net, "blue"), await newAddress()];
    for (const key of ["dryRun", "chainId", "ammount"]) {
      const input = { from, to, amount: 5n, [key]: 2 };
      await assert.rejects(token.transfer(input), invalid(RegExp(`"${key}"`)));
    }
    assert.deepEqual([await balance(from.address), await balance(to)], [100n, 0n]);
  });

  it("is refused by every call that takes options", async () => {
    const [odd, owner] = [{ dryRun: true } as never, await newAddress()];
    const indexer = new sdk.Indexer(net.rpcUrl, primary.at.mint);
    const packet = { source: 1, destination: 2, sequence: 0n };
    const actions = [
      ...["open", "mint", "redeem", "transfer", "send", "sendAndWait", "pin", "unpin"],
      ...["remint", "sync", "settle", "report", "claim", "fund", "sweep", "exchange", "postPrice"],
      ...["seize", "review", "verifyPayment"],
    ] as "open"[];
    const plans = Object.entries(sdk).filter(([name]) => name.startsWith("plan"));
    const calls: (() => unknown)[] = [
      ...actions.map((name) => () => token[name](odd)),
      ...plans.map(([, found]) => () => {
        const plan = found as (...parts: unknown[]) => unknown;
        return plan(...[primary, east].slice(0, plan.length - 1), odd);
      }),
      () => new sdk.ColorTrace(net.network, odd),
      () => sdk.ColorTrace.connect(net.rpcUrl, odd),
      async () => sdk.submit(primary, await generateKeyPairSigner(), onSigned, odd),
      () => token.waitForArrival(packet, odd),
      () => indexer.readStatement(1, odd),
      () => indexer.readStatementCsv(1, odd),
      () => indexer.readSeries(1, odd),
      () => indexer.readActivity(owner, odd),
    ];
    for (const call of calls) {
      await assert.rejects(Promise.resolve().then(call), invalid(/"dryRun"/), String(call));
    }
  });
});

describe("a warning of loss", () => {
  it("stops a payment to an unused address that can have no key", async () => {
    const [from, to] = [await holder(net, "blue"), await keyless()];
    const input = { from, to, amount: 5n };
    for (const attempt of [
      () => token.transfer(input),
      () => token.transfer({ ...input, allow: ["recipient-frozen"] }),
      () => token.send({ ...input, toChain: "east" }),
      () => token.redeem(input),
      () => sdk.planTransfer(primary, input),
    ]) {
      await assert.rejects(attempt, warned("keyless-address"));
    }
    for (const allow of [["keyless"], "keyless-address"] as never[]) {
      await assert.rejects(token.transfer({ ...input, allow }), invalid(/"keyless"|a list/));
    }
    const allowed = { ...input, allow: ["keyless-address"] } as const;
    await assert.rejects(token.transfer({ ...allowed, strict: true }), sdk.WarningError);
    assert.equal(await balance(from.address), 100n);
    await token.transfer(allowed);
    assert.equal(await balance(to), 5n);
  });

  it("stops a send to a multisig that exists only on the source", async () => {
    const [from, to] = [await holder(net, "blue"), await keyless()];
    await token.open({ payer: from, owner: to });
    const send = token.send({ from, to, toChain: "east", amount: 5n });
    await assert.rejects(send, warned("only-on-source"));
    assert.equal(await balance(from.address), 100n);
  });

  it("stops a send that cannot be checked", async () => {
    const from = await holder(net, "blue");
    const down = through(({ chain }, forward) => (chain === "east" ? lost() : forward()));
    const input = { from, to: from.address, toChain: "east", amount: 5n };
    await assert.rejects(net.client(down).send(input), warned("destination-unchecked"));
    assert.equal(await balance(from.address), 100n);
  });

  it("stops a send to a frozen owner, and one that is allowed never arrives", async () => {
    const [from, { address: to }] = [await holder(net, "blue"), await holder(net)];
    await net.cli("freeze", to, "--chain", "east");
    const input = { from, to, toChain: "east", amount: 5n };
    await assert.rejects(token.send(input), warned("recipient-frozen"));
    assert.equal(await balance(from.address), 100n);

    const patience = new AbortController();
    const held = token.sendAndWait({
      ...input,
      allow: ["recipient-frozen"],
      signal: patience.signal,
      onProgress: (state) => state === "held" && patience.abort(),
    });
    await assert.rejects(held, { name: "NotArrivedError", message: /is held/ });
    assert.equal(await balance(to, "east"), 0n);

    const [admin, order] = [await net.key("admin"), "Order 7"];
    const seizure = { compliance: admin, admin, from: to, order, chain: "east" };
    await assert.rejects(
      token.seize({ ...seizure, to: await keyless() }),
      warned("keyless-address"),
    );
    assert.equal(await balance(to, "east"), 0n);
  });

  it("stops a mint to a new multisig that would earn for another color", async () => {
    const [from, to] = [await holder(net), await keyless()];
    await net.faucet(to);
    await net.configure('[house]\ncolor = "red"');
    const mint = token.mint({ from, to, color: "blue", amount: 5n });
    await assert.rejects(mint, warned("keeps-color"));
    assert.deepEqual(await holding(token, to), [undefined, 0n]);
  });
});

it("a send that has left is never reported as not sent", async () => {
  const from = await holder(net, "blue");
  let hasLeft = false;
  const empty = { context: { slot: 2n ** 40n }, value: [null] };
  const forgetful = through(({ method, params }, forward) => {
    hasLeft ||= method === "sendTransaction";
    const isSingle = method === "getMultipleAccounts" && (params[0] as unknown[]).length === 1;
    return hasLeft && isSingle ? answer(empty) : forward();
  });
  const input = { from, to: from.address, toChain: "east", amount: 5n };
  await assert.rejects(net.client(forgetful).sendAndWait(input), sdk.NotArrivedError);
  assert.equal(await balance(from.address), 95n);
});

it("an order is paid only once its payment is final", async () => {
  const [from, to] = [await holder(net, "blue"), await newAddress()];
  const { signature } = await token.transfer({ from, to, amount: 5n });
  const order = { to, amount: 5n, signature };
  const finalAfter = (looks: number) =>
    through(({ params }, forward) =>
      !JSON.stringify(params).includes("confirmed") && looks-- > 0 ? answer(null) : forward(),
    );
  await assert.rejects(
    net.client({ ...finalAfter(Infinity), confirmTimeoutMs: 300 }).verifyPayment(order),
    { name: "NotFoundError", message: /not final/ },
  );
  assert.equal((await net.client(finalAfter(3)).verifyPayment(order)).amount, 5n);
});
