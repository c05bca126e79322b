// A send names nothing that moves, and its sender is told the truth about it.

import assert from "node:assert/strict";
import { after, it } from "node:test";

import { getBase58Decoder } from "@solana/kit";
import { getTransferSolInstructionDataEncoder } from "@solana-program/system";

import { planSend, quoteRemint, quoteSync, UnconfirmedError, VoidedError } from "../src/index.js";
import type { Chain, PacketId, PacketState } from "../src/index.js";
import { readRoute } from "../src/read/accounts.js";
import { assertRefused, execute, holder, holding, newAddress } from "./support/actions.js";
import { setDeliveryFee } from "./support/actions.js";
import { answer, edited, through } from "./support/faults.js";
import { Localnet, until } from "./support/localnet.js";

const net = await Localnet.start("--chains", "3", "--no-keeper", "--no-relayer", "--seizable");
after(net.stop);
const { token } = net;
const [primary, east, west] = [token.primary, token.chain("east"), token.chain("west")];
const toChain = east.id;
const BARE_PAYMENT = getBase58Decoder().decode(
  getTransferSolInstructionDataEncoder().encode({ amount: 5_000_000 }),
);

const noHistory = through((request, forward) =>
  request.method === "getTransaction" ? answer(null) : forward(),
);

async function listed({ source, destination, sequence }: PacketId) {
  const packets = await token.readPackets(source, destination);
  return packets.find((packet) => packet.sequence === sequence) ?? assert.fail();
}

it("a slow signer is asked once, however many sends pass it", async () => {
  const [from, other, to] = [
    await holder(net, "blue"),
    await holder(net, "red"),
    await newAddress(),
  ];
  let prompts = 0;
  const onSigned = async () => {
    prompts++;
    for (const amount of [1n, 2n]) await token.send({ from: other, to, toChain, amount });
  };
  const { packet } = await net.client(noHistory).send({ from, to, toChain, amount: 50n, onSigned });
  const { amount, state, memo } = await listed(packet);
  assert.deepEqual([prompts, amount, state, memo], [1, 50n, "in-flight", undefined]);
  await net.deliver(packet);
  assert.equal(await token.readPacketState(packet), "landed");
  assert.equal((await token.readWallet(to, toChain)).balance, 50n);
});

it("without history, a send tells its packet from its sender's others, and from its payer's", async () => {
  const [one, other, payer] = [
    await holder(net, "blue"),
    await holder(net, "blue"),
    await holder(net),
  ];
  const [client, to] = [net.client(noHistory), await newAddress()];
  const sends = [one, other].flatMap((from) => ["7", "8"].map((memo) => ({ from, memo })));
  const sent = await Promise.all(
    sends.map((send) => client.send({ ...send, payer, to, toChain, amount: 1n })),
  );
  const packets = await Promise.all(sent.map(({ packet }) => listed(packet)));
  assert.deepEqual(
    packets.map(({ sender, memo }) => [sender, memo]),
    sends.map(({ from, memo }) => [from.address, memo]),
  );
});

it("a wait tells when a packet in flight becomes final, and when it lands", async () => {
  const input = { from: await holder(net, "blue"), to: await newAddress(), toChain, amount: 1n };
  const { packet } = await token.send(input);
  const seen: [PacketState, boolean][] = [];
  // Finality stays away until the wait has reported once.
  const stalled = through(({ method }, forward) =>
    method === "getSlot" && seen.length === 0 ? answer(0n) : forward(),
  );
  const arrival = net
    .client(stalled)
    .waitForArrival(packet, { onProgress: (state, final) => seen.push([state, final]) });
  await until("it is final", () => seen.length === 2);
  await Promise.all([net.deliver(packet), arrival]);
  assert.deepEqual(seen, [
    ["in-flight", false],
    ["in-flight", true],
    ["landed", true],
  ]);
});

it("equal sends at once learn different numbers", async () => {
  const input = { from: await holder(net, "blue"), to: await newAddress(), toChain, amount: 1n };
  const sent = await Promise.all(Array.from({ length: 8 }, () => token.send(input)));
  assert.equal(new Set(sent.map(({ packet }) => packet.sequence)).size, 8);
});

it("a plan stays valid while others land, and its transaction tells its packets", async () => {
  const input = { from: await holder(net, "blue"), to: await newAddress(), amount: 1n };
  const plans = [await planSend(primary, east, input), await planSend(primary, west, input)];
  const passing = [
    await token.send({ ...input, toChain }),
    await token.send({ ...input, toChain: west.id }),
  ];
  const instructions = plans.flatMap((plan) => plan.instructions);
  const { signature } = await execute(primary, input.from, ...instructions);
  assert.deepEqual(await holding(token, input.from.address), ["blue", 96n]);
  assert.deepEqual(
    await token.readPacketsSent(signature),
    passing.map(({ packet }) => ({ ...packet, sequence: packet.sequence + 1n })),
  );
});

it("a transaction's packets come from our program's own calls, or else from its whole log", async () => {
  interface Found {
    transaction: { message: { accountKeys: string[] } };
    meta: { logMessages: string[]; innerInstructions: { instructions: object[] }[] | null };
  }
  const input = { from: await holder(net, "blue"), to: await newAddress(), toChain, amount: 1n };
  const { signature, packet } = await token.send({ ...input, memo: "Order 7" });
  const { token: ours, vault: another } = primary.programs;
  const swapped = (texts: string[]) => texts.map((text) => text.replace(ours, another));
  const inner = ({ meta }: Found) => meta.innerInstructions?.[0]?.instructions ?? assert.fail();
  const changes = {
    cutLog: ({ meta }: Found) => meta.logMessages.splice(3, Infinity, "Log truncated"),
    noCalls: ({ meta }: Found) => (meta.innerInstructions = null),
    // As an earlier release paid.
    barePayment: (found: Found) => Object.assign(inner(found).at(-1) ?? {}, { data: BARE_PAYMENT }),
    // A copy of the payment, made by a program that ours called.
    deeperPayment: (found: Found) => {
      const calls = inner(found);
      calls.push({ ...calls.at(-1), stackHeight: 3n });
    },
    otherProgram: ({ transaction: { message }, meta }: Found) => {
      [message.accountKeys, meta.logMessages] = [
        swapped(message.accountKeys),
        swapped(meta.logMessages),
      ];
    },
  };
  const read = (...names: (keyof typeof changes)[]) => {
    const edit = (found: Found) => {
      for (const name of names) changes[name](found);
      return found;
    };
    return net.client(through((_, forward) => edited(forward, edit))).readPacketsSent(signature);
  };
  for (const name of ["cutLog", "noCalls", "barePayment", "deeperPayment"] as const) {
    assert.deepEqual(await read(name), [packet], name);
  }
  assert.deepEqual(await read("otherProgram"), []);
  for (const name of ["noCalls", "barePayment"] as const) {
    await assert.rejects(read(name, "cutLog"), {
      name: "UnconfirmedError",
      message: /did not keep all of its log/,
    });
  }
  await assert.rejects(net.client(noHistory).readPacketsSent(signature), {
    name: "UnconfirmedError",
    message: /has no record of it/,
  });
});

it("a memo is listed in flight and while held, and shows in the transaction that pays", async () => {
  const [from, to, admin] = [await holder(net, "blue"), await newAddress(), await net.key("admin")];
  const memo = "é".repeat(16);
  await net.cli("freeze", to, "--chain", east.name);
  const input = { from, to, toChain, amount: 5n, memo, allow: ["recipient-frozen"] } as const;
  const { packet } = await token.send(input);
  const shown = async () => {
    const { state, sender, memo } = await listed(packet);
    return [state, sender, memo];
  };
  assert.deepEqual(await shown(), ["in-flight", from.address, memo]);
  await net.deliver(packet);
  assert.deepEqual(await shown(), ["held", undefined, memo]);

  // A seizure pays in what is held first.
  const seizure = { compliance: admin, admin, from: to, to: from.address, order: "7" };
  await token.seize({ ...seizure, chain: toChain });
  assert.deepEqual(await holding(token, from.address, toChain), ["blue", 5n]);
  const history = await east.rpc
    .getSignaturesForAddress(await east.at.wallet(to), east.fresh)
    .send();
  const config = { ...east.fresh, encoding: "json", maxSupportedTransactionVersion: 0 } as const;
  const paid = await east.rpc.getTransaction(history[1]?.signature ?? assert.fail(), config).send();
  assert.match(paid?.meta?.logMessages?.join("\n") ?? "", RegExp(memo));
});

it("a memo that no packet can carry is refused before anything is signed", async () => {
  const input = { from: await holder(net, "blue"), to: await newAddress(), toChain, amount: 1n };
  const onSigned = () => assert.fail("It was signed");
  for (const memo of ["7".repeat(33), "a\nb", "\uD83E", 7, null]) {
    await assert.rejects(token.send({ ...input, onSigned, memo: memo as string }), {
      name: "InvalidInputError",
      message: /at most 32 bytes of text/,
    });
  }
  assert.deepEqual(await holding(token, input.from.address), ["blue", 100n]);
});

it("a sync and a remint prepay what their quotes show, and no more than their caps", async () => {
  const [caller, amount] = [await holder(net, "red", 200_000_000n), 200_000_000n];
  const { packet } = await token.send({
    from: caller,
    to: caller.address,
    toChain: west.id,
    amount,
  });
  await net.deliver(packet);
  await token.pin({ owner: caller, color: "green", chain: west.id });
  await net.waitOutTimelock();
  async function prepays(
    source: Chain,
    far: Chain,
    fee: bigint,
    act: (cap?: bigint) => Promise<unknown>,
  ) {
    const route = await source.at.route(far.id);
    const state = async () => ({
      lamports: BigInt((await source.rpc.getBalance(route, source.fresh).send()).value),
      packets: (await readRoute(source, far)).sent.packets,
    });
    const before = await state();
    await assertRefused(act(fee - 1n), "FeeAboveCap");
    assert.deepEqual(await state(), before);
    await act();
    assert.deepEqual(await state(), {
      lamports: before.lamports + fee,
      packets: before.packets + 1n,
    });
  }

  await setDeliveryFee(net, "west", "primary", 3_000n);
  await setDeliveryFee(net, "primary", "east", 7_000n);
  const quoted = quoteRemint(await token.readChain(west.id), "green");
  assert.equal(quoted.deliveryFee, 3_000n);
  await prepays(west, primary, quoted.deliveryFee, (maxDeliveryFee) =>
    token.remint({ caller, color: "green", chain: west.id, maxDeliveryFee }),
  );

  // The surplus leaves for east with its tokens, and the deficit stays on the primary chain.
  await token.mint({ from: caller, color: "red", amount });
  await token.pin({ owner: caller, color: "green" });
  await net.waitOutTimelock();
  const local = quoteRemint(await token.readChain(), "green");
  assert.deepEqual([local.gain, local.deliveryFee], [amount, 0n]);
  await net.deliver(
    (await token.send({ from: caller, to: caller.address, toChain, amount })).packet,
  );
  const ends = [await token.readChain(), await token.readChain(toChain)] as const;
  assert.equal(quoteSync(...ends, "green", ends[0].settings.keeper).deliveryFee, 0n);
  const { deficits, deliveryFee } = quoteSync(...ends, "green", caller.address);
  assert.equal(deliveryFee, 7_000n);
  await prepays(primary, east, deliveryFee, (maxDeliveryFee) =>
    token.sync({ caller, deficits, toChain, maxDeliveryFee }),
  );
});

it("a send whose number cannot be read is not reported as failed", async () => {
  const [from, ring] = [await holder(net, "blue"), await primary.at.ring(toChain)];
  const blind = through((request, forward) => {
    if (request.method === "getTransaction") return answer(null);
    const isRing =
      request.method === "getMultipleAccounts" && JSON.stringify(request.params[0]).includes(ring);
    return isRing ? answer({ context: { slot: 2n ** 40n }, value: [null] }) : forward();
  });
  const send = net.client(blind).send({ from, to: await newAddress(), toChain, amount: 1n });
  const error: unknown = await send.catch((error: unknown) => error);
  assert(error instanceof UnconfirmedError);
  await token.confirm(error.pending);
});

it("a voided packet has not arrived", async () => {
  const [from, to] = [await holder(net, "blue"), await newAddress()];
  await net.cli("freeze", to, "--chain", east.name);
  const { packet } = await token.send({
    from,
    to,
    toChain,
    amount: 5n,
    allow: ["recipient-frozen"],
  });
  await net.deliver(packet);
  await net.cli("pause", "route", east.name, primary.name);
  await net.cli("packets", "void", primary.name, east.name, `${packet.sequence}`, "--yes");
  assert.equal(await token.readPacketState(packet), "voided");
  await assert.rejects(token.waitForArrival(packet), VoidedError);
});
