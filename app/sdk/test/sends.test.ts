// A send names nothing that moves, and its sender is told the truth about it.

import assert from "node:assert/strict";
import { after, it } from "node:test";

import { planSend, UnconfirmedError, viaRing, VoidedError } from "../src/index.js";
import type { PacketState } from "../src/index.js";
import { execute, holder, holding, newAddress } from "./support/actions.js";
import { answer, through } from "./support/faults.js";
import { Localnet, until } from "./support/localnet.js";

const net = await Localnet.start("--chains", "2", "--no-keeper", "--no-relayer");
after(net.stop);
const { token } = net;
const [primary = assert.fail(), east = assert.fail()] = token.chains;
const toChain = east.id;

const noLogs = through((request, forward) =>
  request.method === "getTransaction" ? answer(null) : forward(),
);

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
  const { packet } = await net.client(noLogs).send({ from, to, toChain, amount: 50n, onSigned });
  const listed = (await token.readPackets(primary.id, toChain)).find(
    ({ sequence }) => sequence === packet.sequence,
  );
  assert.deepEqual([prompts, listed?.amount, listed?.state], [1, 50n, "in-flight"]);
  await net.deliver(packet);
  assert.equal(await token.readPacketState(packet), "landed");
  assert.equal((await token.readWallet(to, toChain)).balance, 50n);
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

it("a plan goes stale with its number, and not through the ring", async () => {
  const input = { from: await holder(net, "blue"), to: await newAddress(), amount: 1n };
  const numbered = await planSend(primary, east, input);
  const { instructions, packet } = await viaRing(primary, numbered);
  await token.send({ ...input, toChain });
  const refusal = "StaleSequence";
  await assert.rejects(execute(primary, input.from, ...numbered.instructions), { refusal });
  const before = await holding(token, input.from.address);
  await execute(primary, input.from, ...instructions);
  assert.notDeepEqual(await holding(token, input.from.address), before);
  assert.equal(packet, undefined);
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
  const { packet } = await token.send({ from, to, toChain, amount: 5n });
  await net.deliver(packet);
  await net.cli("pause", "route", east.name, primary.name);
  await net.cli("packets", "void", primary.name, east.name, `${packet.sequence}`, "--yes");
  assert.equal(await token.readPacketState(packet), "voided");
  await assert.rejects(token.waitForArrival(packet), VoidedError);
});
