// The packets of a network that release 2 left, before anything is converted.

import assert from "node:assert/strict";
import { join } from "node:path";
import { it } from "node:test";

import { getSysvarClockEncoder, SYSVAR_CLOCK_ADDRESS } from "@solana/sysvars";

import { ColorTrace, formatAmount } from "../src/index.js";
import { answer, through } from "./support/faults.js";
import { readJson, ROOT } from "./support/localnet.js";

interface Recording {
  slot: number;
  accounts: Partial<Record<string, { owner: string; data: string }>>;
}

type Row = Record<"source" | "destination" | "kind" | "state" | "amount", string> & {
  number: number;
  recipient: string | null;
};

const recorded = <T>(file: string) => readJson<T>(join(ROOT, "tests/release-2", file));
const time = { slot: 0n, epochStartTimestamp: 0n, epoch: 0n, leaderScheduleEpoch: 0n };
const clock = getSysvarClockEncoder().encode({ ...time, unixTimestamp: 0n } as never);

const token = new ColorTrace(
  await recorded("files/network.json"),
  through(async ({ chain, method, params }) => {
    const { slot, accounts } = await recorded<Recording>(`accounts/${chain}.json`);
    if (method === "getSlot") return answer(BigInt(slot));
    const [addresses, { dataSlice }] = params as [
      string[],
      { dataSlice?: Record<"offset" | "length", number> },
    ];
    const { offset = 0, length = Infinity } = dataSlice ?? {};
    const value = addresses.map((address) => {
      const { owner, data } = accounts[address] ?? {};
      const bytes =
        address === SYSVAR_CLOCK_ADDRESS ? Buffer.from(clock) : data && Buffer.from(data, "base64");
      if (!bytes) return null;
      return {
        owner,
        lamports: 1,
        data: [bytes.subarray(offset, offset + length).toString("base64"), "base64"],
      };
    });
    return answer({ context: { slot }, value });
  }),
);

const figures =
  await recorded<{ line: string; answer: { packets: Row[] } }[]>("steps/figures.json");
const rows = figures.find(({ line }) => line === "packets list")?.answer.packets ?? assert.fail();

it("lists what release 2 did, from its rings, its numbered outboxes and what it held", async () => {
  const ours: string[] = [];
  for (const source of token.chains) {
    for (const destination of token.chains.filter((other) => other !== source)) {
      for (const packet of await token.readPackets(source.id, destination.id)) {
        const { sequence, kind, state, amount, recipient, sender, memo } = packet;
        assert.deepEqual([sender !== undefined, memo], [state === "in-flight", undefined]);
        assert.equal(await token.readPacketState(packet), state);
        const ends = [source.name, destination.name];
        ours.push([...ends, sequence, kind, state, formatAmount(amount), recipient].join());
      }
    }
  }
  const theirs = rows.map(({ source, destination, number, kind, state, amount, recipient }) =>
    [source, destination, number, kind.replace(/ment$/, ""), state, amount, recipient].join(),
  );
  assert.deepEqual(ours.sort(), theirs.sort());
});

it("knows its packets that have landed or were voided", async () => {
  const state = (sequence: bigint) =>
    token.readPacketState({ source: 1, destination: 2, sequence });
  assert.deepEqual([await state(9n), await state(10n)], ["voided", "landed"]);
});
