// A ring stops nobody, and what is read of it does not grow with it.

import assert from "node:assert/strict";
import { after, it } from "node:test";

import { getAddressEncoder, getBase58Encoder } from "@solana/kit";
import { getCompiledTransactionMessageDecoder, getTransactionDecoder } from "@solana/kit";

import { colorToken, planSend, type Chain, type ColorTrace } from "../src/index.js";
import { loadedLimit } from "../src/policy.js";
import { readRoute } from "../src/read/accounts.js";
import { readSentIn } from "../src/read/outboxes.js";
import { bucketOf } from "../src/read/ring.js";
import { execute, holder, holding, newAddress, setDeliveryFee } from "./support/actions.js";
import { edited, through } from "./support/faults.js";
import { Localnet } from "./support/localnet.js";
import { Quorum } from "./support/quorum.js";
import { sendRecord, toHex } from "./support/wire.js";

const PLACES_PER_GROWTH = 60;
const SET_LOADED_LIMIT = 4;

const net = await Localnet.start("--chains", "3", "--no-keeper", "--no-relayer", "--no-indexer");
after(net.stop);
const { token } = net;
const [primary, east, west] = [token.primary, token.chain("east"), token.chain("west")];
const admin = await net.key("admin");

async function grow(destination: Chain, places: number): Promise<void> {
  const { at } = primary;
  const step = colorToken.getGrowRingInstruction({
    payer: admin,
    authority: admin,
    deployment: await at.deployment(),
    route: await at.route(destination.id),
    ring: await at.ring(destination.id),
    places,
  });
  const lacking = async () => places - (await readRoute(primary, destination)).ringPlaces;
  for (let left = await lacking(); left > 0; left = await lacking()) {
    const length = Math.min(Math.ceil(left / PLACES_PER_GROWTH), 16);
    await execute(primary, admin, ...Array.from({ length }, () => step));
  }
}

/** What a read answers, and how many bytes of the ring to east it takes. */
async function measured<T>(read: (client: ColorTrace) => Promise<T>): Promise<[T, number]> {
  const ring = await primary.at.ring(east.id);
  let bytes = 0;
  const counting = through(({ method, params }, forward) => {
    const index = method === "getMultipleAccounts" ? (params[0] as string[]).indexOf(ring) : -1;
    if (index < 0) return forward();
    return edited(forward, (found: { value: { data: [string] }[] }) => {
      bytes += Buffer.from(found.value[index]?.data[0] ?? "", "base64").length;
      return found;
    });
  });
  return [await read(net.client(counting)), bytes];
}

it("a send leaves the record that the wire format gives, with its owner as the sender", async () => {
  const [from, payer, to] = [await holder(net, "blue"), await holder(net), await newAddress()];
  await setDeliveryFee(net, "primary", "east", 5_000n);
  const transfer = { to, amount: 3n, memo: "Order 7" };
  const { signature, packet } = await token.send({ from, payer, toChain: east.id, ...transfer });
  const config = { ...primary.fresh, encoding: "json", maxSupportedTransactionVersion: 0 } as const;
  const found = await primary.rpc.getTransaction(signature, config).send();
  const last = found?.meta?.innerInstructions?.at(-1)?.instructions.at(-1) ?? assert.fail();
  const record = sendRecord(
    5_000n,
    getAddressEncoder().encode(from.address),
    new Quorum(net, admin, primary, east).bytesOf({ ...packet, ...transfer }),
  );
  assert.equal(toHex(getBase58Encoder().encode(last.data)), toHex(record));
});

it("a send leaves room in its loaded data for the ring to grow, and a transfer does not", async () => {
  const input = { from: await holder(net, "blue"), to: await newAddress(), amount: 1n };
  let [loaded, limit] = [0, 0];
  const watching = through(({ method, params }, forward) => {
    if (method === "sendTransaction") {
      const sent = getTransactionDecoder().decode(Buffer.from(String(params[0]), "base64"));
      const message = getCompiledTransactionMessageDecoder().decode(sent.messageBytes);
      const calls = "instructions" in message ? message.instructions : [];
      const { data = [] } = calls.find((it) => it.data?.[0] === SET_LOADED_LIMIT) ?? {};
      limit = Buffer.from([...data]).readUInt32LE(1);
    }
    if (method !== "simulateTransaction") return forward();
    return edited(forward, (found: { value: { loadedAccountsDataSize: bigint } }) => {
      loaded = Number(found.value.loadedAccountsDataSize);
      return found;
    });
  });
  const client = net.client(watching);
  for (const memo of [undefined, "7"]) {
    await client.send({ ...input, toChain: east.id, memo });
    assert.equal(limit, loadedLimit(loaded, true));
  }
  await client.transfer(input);
  assert.equal(limit, loadedLimit(loaded, false));
});

it("reads as little of a large ring as of a small one", async () => {
  const input = { from: await holder(net, "blue"), to: await newAddress(), amount: 1n };
  const { packet } = await token.send({ ...input, toChain: east.id });
  const read = () =>
    measured(async (client) => ({
      state: await client.readPacketState(packet),
      newest: (await client.readPackets(primary.id, east.id))[0]?.sequence,
    }));
  const [answers, bytes] = await read();
  assert.deepEqual(answers, { state: "in-flight", newest: packet.sequence });
  assert(bytes > 0 && bytes < 12_000, `${bytes} bytes`);
  await grow(east, 2_048);
  assert.deepEqual(await read(), [answers, bytes]);
});

it("a packet is blocked by one with another memo, even once a false receipt has freed its place", async () => {
  const [from, to] = [await holder(net, "blue"), await newAddress()];
  const quorum = new Quorum(net, admin, primary, east);
  async function send(memo: string) {
    const { packet } = await token.send({ from, to, toChain: east.id, amount: 5n, memo });
    return { ...packet, to, amount: 5n, memo };
  }
  const all = [await send("\uFEFFOrder 7"), await send("Order 8"), await send("Order 9")] as const;
  const states = () => Promise.all(all.map((packet) => token.readPacketState(packet)));
  await quorum.deliver(all[0]);
  await quorum.deliver({ ...all[1], memo: "Order 1" });
  assert.deepEqual(await states(), ["landed", "blocked", "in-flight"]);

  const before = (await readRoute(primary, east)).ringUsed;
  await quorum.reclaim(...all.map(({ sequence }) => sequence));
  assert.equal((await readRoute(primary, east)).ringUsed, before - 3);
  assert.deepEqual(await states(), ["landed", "blocked", "in-flight"]);
  await assert.rejects(token.readPacketState({ ...all[2], sequence: all[2].sequence + 1n }), {
    name: "NotFoundError",
  });
});

it("finds a sender's packets of one slot, behind many later ones", async () => {
  const [from, other, to] = [await holder(net, "blue"), await holder(net, "blue"), admin.address];
  const plan = async (owner: typeof from) =>
    (await planSend(primary, east, { from: owner, payer: from, to, amount: 1n })).instructions;
  const [own, others] = [await plan(from), await plan(other)];
  const { signature, slot } = await execute(primary, from, ...own, ...others, ...own);
  await net.waitOutTimelock();
  for (let round = 0; round < 5; round++) {
    await execute(primary, from, ...Array.from({ length: 8 }, () => own).flat());
  }
  const [first, , third] = await token.readPacketsSent(signature);
  assert.deepEqual(
    (await readSentIn(primary, east, from.address, slot)).map(({ sequence }) => sequence),
    [first?.sequence, third?.sequence],
  );
});

it("a plan lands on a full ring, which grows by its place", async () => {
  const input = { from: await holder(net, "blue", 1_000n), to: await newAddress(), amount: 1n };
  const { instructions } = await planSend(primary, west, input);
  const { ringPlaces, ringUsed } = await readRoute(primary, west);
  for (let free = ringPlaces - ringUsed; free > 0; free -= 8) {
    const batch = Array.from({ length: Math.min(free, 8) }, () => instructions);
    await execute(primary, input.from, ...batch.flat());
  }
  const { signature } = await execute(primary, input.from, ...instructions);
  const grown = await readRoute(primary, west);
  assert.deepEqual([grown.ringPlaces, grown.ringUsed], [ringPlaces + 1, ringPlaces + 1]);
  const spent = BigInt(ringPlaces - ringUsed + 1);
  assert.deepEqual(await holding(token, input.from.address), ["blue", 1_000n - spent]);
  const [packet = assert.fail()] = await token.readPacketsSent(signature);
  assert.deepEqual(
    (await token.readPackets(primary.id, west.id)).map(({ sequence }) => sequence),
    Array.from({ length: 99 }, (_, back) => packet.sequence - BigInt(back)),
  );
});

it("finds a packet that moves to another bucket during the search", async () => {
  const input = { from: await holder(net, "blue"), to: await newAddress(), amount: 7n };
  const { ringPlaces, sent } = await readRoute(primary, west);
  await new Quorum(net, admin, primary, west).reclaim(sent.packets - 1n);
  const { packet } = await token.send({ ...input, toChain: west.id });
  const larger = ringPlaces + PLACES_PER_GROWTH;
  assert.notEqual(bucketOf(packet.sequence, ringPlaces), bucketOf(packet.sequence, larger));
  let growth: Promise<void> | undefined;
  const overtaken = through(async ({ params }, forward) => {
    if ("dataSlice" in Object(params[1])) await (growth ??= grow(west, larger));
    return forward();
  });
  const [newest] = await net.client(overtaken).readPackets(primary.id, west.id);
  assert.equal((await readRoute(primary, west)).ringPlaces, larger);
  assert.deepEqual([newest?.sequence, newest?.amount], [packet.sequence, 7n]);
});
