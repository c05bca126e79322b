// Packets are found from each route's counters and the inbox's bitmap, never from history.

import type { Address, ReadonlyUint8Array } from "@solana/kit";
import { getSysvarClockDecoder, SYSVAR_CLOCK_ADDRESS } from "@solana/sysvars";

import { INBOX_PAGE_PACKETS } from "../addresses.js";
import { max, sum } from "../amounts.js";
import { ifReachable, sleep, type Chain } from "../chain.js";
import { NotArrivedError, NotFoundError, type PacketId } from "../errors.js";
import * as token from "../generated/token/index.js";
import { decode, readRoute } from "./accounts.js";

/** The most packets that one read lists per route, newest first. */
export const MAX_LISTED_PACKETS = 99;

/**
 * `sent` waits for finality on the source, and `final` for attesters and a relayer. `held` has
 * landed, and waits for a rate limit or for its recipient to be thawed.
 */
export type PacketStatus = "sent" | "final" | "held" | "delivered";

export interface Packet extends PacketId {
  kind: "transfer" | "sync" | "remint" | "announce";
  /** The tokens on board, or the total of the deficits. For a held packet, what is left. */
  amount: bigint;
  color?: number;
  recipient?: Address;
  held: boolean;
  /** Seconds since it was sent or, for a held packet, since it landed. */
  ageSeconds: bigint;
}

export interface WaitOptions {
  /** 5 minutes by default. */
  timeoutMs?: number;
  signal?: AbortSignal;
  /** Runs each time that the status changes. */
  onProgress?: (status: PacketStatus) => void;
}

/** The packets of one route that have not landed, and then those that are held. */
export async function readPackets(source: Chain, destination: Chain): Promise<Packet[]> {
  // In this order, no packet can be counted as received without being counted as sent.
  const inbound = await readRoute(destination, source);
  const { packets: sent } = (await readRoute(source, destination)).sent;
  const flying: bigint[] = [];
  const held: bigint[] = [];
  const wanted = (count: bigint) => Math.min(Number(count), MAX_LISTED_PACKETS);
  const flyingCount = wanted(sent - inbound.received.packets);
  const heldCount = wanted(inbound.heldPackets);

  let page: token.InboxPage | undefined;
  for (let sequence = sent - 1n; sequence >= 0n; sequence--) {
    if (flying.length >= flyingCount && held.length >= heldCount) break;
    if (sequence === sent - 1n || (sequence + 1n) % INBOX_PAGE_PACKETS === 0n) {
      page = await readInbox(destination, source.id, sequence);
    }
    if (!isSet(page?.delivered, sequence) && flying.length < flyingCount) flying.push(sequence);
    if (isSet(page?.held, sequence) && held.length < heldCount) held.push(sequence);
  }

  const route = { source: source.id, destination: destination.id };
  const outboxes = flying.map((sequence) => source.at.outbox(destination.id, sequence));
  const holds = held.map((sequence) => destination.at.held(source.id, sequence));
  return [
    ...(await readAged(source, outboxes, (data, now): Packet => {
      const { packet, sentAt } = token.getOutboxDecoder().decode(data);
      const { sequence, body } = packet;
      return { ...route, ...describe(body), sequence, held: false, ageSeconds: age(now, sentAt) };
    })),
    ...(await readAged(destination, holds, (data, now): Packet => {
      const { pending, sequence, heldAt } = token.getHeldDecoder().decode(data);
      const body = describe(pending.throttled);
      const amount = body.amount + pending.unpaid;
      return { ...route, ...body, amount, sequence, held: true, ageSeconds: age(now, heldAt) };
    })),
  ];
}

export async function readPacketStatus(
  source: Chain,
  destination: Chain,
  sequence: bigint,
): Promise<PacketStatus> {
  const landed = async () => {
    const page = await readInbox(destination, source.id, sequence);
    if (!isSet(page?.delivered, sequence)) return undefined;
    return isSet(page?.held, sequence) ? "held" : "delivered";
  };
  const status = await landed();
  if (status) return status;
  const [account] = await source.accounts([source.at.outbox(destination.id, sequence)]);
  if (account) {
    const final = await source.call(source.rpc.getSlot({ commitment: "finalized" }));
    return token.getOutboxDecoder().decode(account.data).sentSlot <= final ? "final" : "sent";
  }
  // An outbox closes after delivery, which may have happened since the first look.
  const late = await landed();
  if (late) return late;
  throw new NotFoundError(`${source.name} has sent no packet ${sequence} to ${destination.name}`);
}

/** Waits until a packet is applied in full. A chain that is down meanwhile is waited for too. */
export async function waitForArrival(
  source: Chain,
  destination: Chain,
  sequence: bigint,
  { timeoutMs = 300_000, signal, onProgress }: WaitOptions,
): Promise<void> {
  const deadline = Date.now() + timeoutMs;
  let last: PacketStatus | undefined;
  for (;;) {
    const status = await ifReachable(readPacketStatus(source, destination, sequence));
    if (status && status !== last) onProgress?.(status);
    if (status === "delivered") return;
    last = status ?? last;
    if (signal?.aborted || Date.now() >= deadline) {
      throw new NotArrivedError({ source: source.id, destination: destination.id, sequence });
    }
    await sleep(destination.pollMs);
  }
}

async function readInbox(
  destination: Chain,
  source: number,
  sequence: bigint,
): Promise<token.InboxPage | undefined> {
  const [account] = await destination.accounts([destination.at.inbox(source, sequence)]);
  return account && token.getInboxPageDecoder().decode(account.data);
}

/** Decodes the accounts that still exist, each with the time on its chain. */
async function readAged(
  chain: Chain,
  addresses: Promise<Address>[],
  toPacket: (data: ReadonlyUint8Array, now: bigint) => Packet,
): Promise<Packet[]> {
  if (addresses.length === 0) return [];
  const [clock, ...accounts] = await chain.accounts([SYSVAR_CLOCK_ADDRESS, ...addresses]);
  const now = decode(clock, getSysvarClockDecoder(), `${chain.name} has no clock`).unixTimestamp;
  return accounts.flatMap((account) => (account ? [toPacket(account.data, now)] : []));
}

function isSet(bitmap: ReadonlyUint8Array | undefined, sequence: bigint): boolean {
  const bit = Number(sequence % INBOX_PAGE_PACKETS);
  return ((bitmap?.[bit >> 3] ?? 0) & (1 << (bit & 7))) !== 0;
}

function age(now: bigint, since: bigint): bigint {
  return max(now - since, 0n);
}

function describe(body: token.Body): Pick<Packet, "kind" | "amount" | "color" | "recipient"> {
  const total = (deficits: token.Deficit[]) => sum(deficits.map(({ amount }) => amount));
  switch (body.__kind) {
    case "Transfer": {
      const { amount, color, recipient } = body.fields[0];
      return { kind: "transfer", amount, color, recipient };
    }
    case "Sync":
      return { kind: "sync", amount: total(body.fields[0].deficits) };
    case "Remint":
      return {
        kind: "remint",
        amount: total(body.fields[0].deficits),
        color: body.fields[0].color,
      };
    case "Announce":
      return { kind: "announce", amount: 0n, color: body.fields[0].color };
  }
}
