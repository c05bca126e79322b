// One success is one payment, whatever a node says.

import assert from "node:assert/strict";
import { after, it } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import {
  getBase64Encoder,
  getCompiledTransactionMessageDecoder,
  getTransactionDecoder,
} from "@solana/kit";

import { max } from "../src/amounts.js";
import { ColorTraceError, UnconfirmedError, type PendingTransaction } from "../src/index.js";
import { holder, holding, newAddress } from "./support/actions.js";
import { answer, http, lost, pruned, through, tooHigh, type Fault } from "./support/faults.js";
import { Localnet, until } from "./support/localnet.js";

const net = await Localnet.start("--chains", "1", "--no-keeper", "--no-relayer");
after(net.stop);
const { token } = net;
const { rpc } = token.primary;

const outlive = (last: bigint) =>
  until("it has expired", async () => (await rpc.getBlockHeight().send()) > last + 40n);

const late = (forward: () => Promise<unknown>, milliseconds: number) => {
  sleep(milliseconds)
    .then(forward)
    .catch(() => undefined);
  return answer("accepted");
};

it("a node without the history proves no expiry of a payment that landed", async () => {
  const [from, to] = [await holder(net, "blue"), await newAddress()];
  const signed: PendingTransaction[] = [];
  const { slot } = await token.transfer({
    from,
    to,
    amount: 5n,
    onSigned: (it) => void signed.push(it),
  });
  const [pending = assert.fail()] = signed;
  await outlive(BigInt(pending.lastValidBlockHeight));

  const forgetful: Fault = (request, forward) =>
    JSON.stringify(request.params).includes('"searchTransactionHistory":true')
      ? Promise.resolve({
          error: { code: -32011, message: "Transaction history is not available" },
        })
      : pruned(slot + 1n)(request, forward);
  // What a caller has stored may have only these two fields.
  const { signature, lastValidBlockHeight } = pending;
  for (const stored of [pending, { signature, lastValidBlockHeight }]) {
    for (const [fault, message] of [
      [pruned(slot + 1n), /has pruned what came before/],
      [forgetful, /keeps no transaction history/],
    ] as const) {
      await assert.rejects(net.client(through(fault)).confirm(stored), {
        name: "UnconfirmedError",
        message,
      });
    }
    assert.equal((await token.confirm(stored)).slot, slot);
  }
});

it("a height that cannot be true proves no expiry", async () => {
  const [from, to] = [await holder(net, "blue"), await newAddress()];
  const wrong = through(({ method }, forward) => {
    if (method === "sendTransaction") return late(forward, 3_000);
    return method === "getEpochInfo" ? tooHigh(forward) : forward();
  });
  let signed = 0;
  const onSigned = () => {
    signed++;
  };
  await net.client(wrong).transfer({ from, to, amount: 1n, onSigned });
  assert.deepEqual([signed, await holding(token, to)], [1, ["blue", 1n]]);
});

it("a pause that is asked for is waited out, and a 5xx is tried again", async () => {
  const faults = [() => http(429, { "retry-after": "5" }), () => http(503)];
  const waits: number[] = [];
  const onWait = ({ milliseconds }: { milliseconds: number }) => waits.push(milliseconds);
  const options = { ...through((_, forward) => (faults.shift() ?? forward)()), onWait };
  assert.equal((await net.client(options).readChain()).id, 1);
  assert.deepEqual([waits.length, (waits[0] ?? 0) > 3_000], [2, true]);
  const closed = net.client(through(() => http(429, { "retry-after": "100" })));
  await assert.rejects(closed.readChain(), { name: "UnreachableError" });
});

it("the priority fee follows the market under a cap, beside a limit on loaded data", async () => {
  const [from, to] = [await holder(net, "blue"), await newAddress()];
  const budget = new Map<number | undefined, bigint>();
  const market = through(({ method, params }, forward) => {
    if (method === "sendTransaction") {
      const { messageBytes } = getTransactionDecoder().decode(
        getBase64Encoder().encode(String(params[0])),
      );
      const message = getCompiledTransactionMessageDecoder().decode(messageBytes);
      for (const { data = new Uint8Array() } of "instructions" in message
        ? message.instructions.slice(0, 3)
        : []) {
        budget.set(
          data[0],
          [...data].slice(1).reduceRight((sum, byte) => sum * 256n + BigInt(byte), 0n),
        );
      }
    }
    const fees = [0, 1, 7_000, 7_000].map((prioritizationFee) => ({ slot: 1, prioritizationFee }));
    return method === "getRecentPrioritizationFees" ? answer(fees) : forward();
  });
  for (const [options, price] of [
    [{}, 7_000n],
    [{ maxPriorityFee: 9n }, 9n],
    [{ priorityFee: 5n }, 5n],
  ] as const) {
    await net.client({ ...market, ...options }).transfer({ from, to, amount: 1n });
    assert.deepEqual([budget.get(3), (budget.get(4) ?? 2n ** 26n) < 2n ** 23n], [price, true]);
  }
});

/** Drops, delays, prunes, throttles and garbles. */
function chaos(seed: number): Fault {
  let [state, floor] = [seed, 0n];
  const random = (range: number) => (state = (state * 48_271) % 2_147_483_647) % range;
  return async (request, forward) => {
    const { method, params } = request;
    if (random(400) === 0) floor = await rpc.getSlot().send();
    // Every copy of a transaction meets the same fate.
    const fate = method === "sendTransaction" ? String(params[0]).charCodeAt(8) % 4 : undefined;
    if (fate === 0) return answer("accepted");
    if (fate === 1) return late(forward, random(17_000));
    const faults = [
      lost,
      () => forward().then(lost),
      () => http(502),
      () => http(429, { "retry-after": "0.2" }),
      () => answer(null),
      () => answer({ context: { slot: 10 ** 9 }, value: [] }),
      () => answer({ context: { slot: 1 }, value: [{}] }),
    ];
    // Most payments should get as far as being sent.
    const fault = faults[random(/Status|Epoch|Transaction$/.test(method) ? 16 : 160)];
    if (fault) return fault();
    if (method === "getEpochInfo" && random(2) === 0) return tooHigh(forward);
    await sleep(random(50));
    return pruned(floor)(request, forward);
  };
}

it("tokens moved are the successes, and at most the unknowns", async (test) => {
  const [from, to] = [await holder(net, "blue", 4n ** 16n), await newAddress()];
  // Each payment has two bits of its own, so the balance says how often it landed.
  const amounts = Array.from({ length: 16 }, (_, index) => 4n ** BigInt(index));
  let last = 0n;
  const onSigned = (it: PendingTransaction) =>
    void (last = max(last, BigInt(it.lastValidBlockHeight)));
  const outcomes = await Promise.allSettled(
    amounts.map((amount, index) => {
      const client = net.client({
        ...through(chaos(7_919 * (index + 1))),
        pollMs: 300,
        confirmTimeoutMs: 30_000,
      });
      return client.transfer({ from, to, amount, onSigned });
    }),
  );
  await outlive(last);
  const { balance } = await token.readWallet(to);
  const names = outcomes.map((outcome, index) => {
    const times = (balance >> BigInt(2 * index)) % 4n;
    if (outcome.status === "fulfilled") return (assert.equal(times, 1n), "success");
    assert(outcome.reason instanceof ColorTraceError, String(outcome.reason));
    assert(times <= (outcome.reason instanceof UnconfirmedError ? 1n : 0n), outcome.reason.message);
    return outcome.reason.name;
  });
  test.diagnostic(names.join(" "));
  assert(names.includes("success"));
});
