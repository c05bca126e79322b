// A send names nothing that moves, and its sender is told the truth about it.

import assert from "node:assert/strict";
import { after, it } from "node:test";

import { colorToken, planSend, UnconfirmedError, VoidedError } from "../src/index.js";
import type { PacketState } from "../src/index.js";
import { assertRefused, execute, holder, holding, newAddress } from "./support/actions.js";
import { answer, edited, through } from "./support/faults.js";
import { Localnet, until } from "./support/localnet.js";

const net = await Localnet.start("--chains", "3", "--no-keeper", "--no-relayer");
after(net.stop);
const { token } = net;
const [primary, east, west] = [token.primary, token.chain("east"), token.chain("west")];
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

it("a plan stays valid while others land, and its transaction tells its packets", async () => {
  const input = { from: await holder(net, "blue"), to: await newAddress(), amount: 1n };
  const plans = [await planSend(primary, east, input), await planSend(primary, west, input)];
  assert(plans.every(({ packet }) => packet === undefined));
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

it("a transaction's packets come only from our program's own, whole log", async () => {
  const input = { from: await holder(net, "blue"), to: await newAddress(), toChain, amount: 1n };
  const { signature } = await token.send(input);
  const withLog = (change: (log: string[]) => string[]) => {
    const edit = (found: { meta: { logMessages: string[] } }) => ({
      ...found,
      meta: { ...found.meta, logMessages: change(found.meta.logMessages) },
    });
    return net.client(through((_, forward) => edited(forward, edit))).readPacketsSent(signature);
  };
  const { token: ours, vault: another } = primary.programs;
  assert.deepEqual(await withLog((log) => log.map((line) => line.replace(ours, another))), []);
  await assert.rejects(
    withLog((log) => [...log.slice(0, 3), "Log truncated"]),
    { name: "UnconfirmedError", message: /did not keep all of its log/ },
  );
  await assert.rejects(net.client(noLogs).readPacketsSent(signature), {
    name: "UnconfirmedError",
    message: /has no record of it/,
  });
});

it("a plan names a number once the ring is full, and goes stale with it", async () => {
  const input = { from: await holder(net, "blue", 1_000n), to: await newAddress(), amount: 1n };
  const { instructions } = await planSend(primary, west, input);
  const route = await colorToken.fetchRoute(
    primary.rpc,
    await primary.at.route(west.id),
    primary.fresh,
  );
  for (let free = route.data.ringPlaces - route.data.ringUsed; free > 0; free -= 8) {
    const batch = Array.from({ length: Math.min(free, 8) }, () => instructions);
    await execute(primary, input.from, ...batch.flat());
  }
  const numbered = await planSend(primary, west, input);
  const { packet } = await token.send({ ...input, toChain: west.id });
  assert.deepEqual(numbered.packet, packet);
  const before = await holding(token, input.from.address);
  await assertRefused(execute(primary, input.from, ...instructions), "RingFull");
  await assertRefused(execute(primary, input.from, ...numbered.instructions), "StaleSequence");
  assert.deepEqual(await holding(token, input.from.address), before);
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
