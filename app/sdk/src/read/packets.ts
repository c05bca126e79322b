// Packets are found from each route's counters and the inbox's bitmap, never from history.

import type { Address } from "@solana/kit";
import { getSysvarClockDecoder, SYSVAR_CLOCK_ADDRESS } from "@solana/sysvars";

import { max, sum } from "../amounts.js";
import { ifReachable, sleep, type Chain } from "../chain.js";
import { NotArrivedError, NotFoundError, VoidedError, type PacketId } from "../errors.js";
import * as token from "../generated/token/index.js";
import { decodeMemo, hasFingerprint } from "../wire.js";
import { decode, readRoute } from "./accounts.js";
import { decodeInboxPage, inboxPageOf, type InboxPage } from "./inbox.js";
import { readOutboxes } from "./outboxes.js";

/** The most packets that one read lists per route, newest first. */
const MAX_LISTED_PACKETS = 99;
/** The size of a held transfer's account without its memo, which follows and ends at a zero. */
const HELD_TRANSFER_BYTES = 152;

/**
 * `in-flight` waits for finality on the source, and then for attesters and a relayer. `held` waits
 * on the destination, for a rate limit or for its recipient to be thawed. `blocked` waits for the
 * admin, as a false packet has taken its number. What was held of a `voided` one is destroyed.
 */
export type PacketState = "in-flight" | "held" | "landed" | "blocked" | "voided";

export interface PacketProgress {
  state: PacketState;
  /** Its source has finalized the send, so attesters sign it. Only one in flight can lack this. */
  final: boolean;
}

export interface Packet extends PacketId {
  kind: "transfer" | "sync" | "remint" | "announce" | "report";
  /** The tokens on board, or the total of the deficits. For a held packet, what is left. */
  amount: bigint;
  color?: number;
  /** Those that a report reads. */
  colors?: number[];
  recipient?: Address;
  /** That of a transfer, if it has one. Its sender chose it: show it as text. */
  memo?: string;
  /**
   * While it is in flight: the owner of a transfer's tokens, or who called for any other packet. For
   * a packet of an earlier release, who paid for it.
   */
  sender?: Address;
  state: Extract<PacketState, "in-flight" | "held">;
  /** Seconds since it was sent or, for a held packet, since it was held. */
  ageSeconds: bigint;
}

export interface WaitOptions {
  /** 5 minutes by default. */
  timeoutMs?: number;
  signal?: AbortSignal;
  /** Runs each time that the state changes, and when a packet in flight becomes final. */
  onProgress?: (state: PacketState, final: boolean) => void;
}

/** The packets of one route that are in flight, and then those that are held. */
export async function readPackets(source: Chain, destination: Chain): Promise<Packet[]> {
  // In this order, no packet can be counted as received without being counted as sent.
  const inbound = await readRoute(destination, source);
  const { packets: sent } = (await readRoute(source, destination)).sent;
  const flying: bigint[] = [];
  const held: bigint[] = [];
  const wanted = (count: bigint) => Math.min(Number(count), MAX_LISTED_PACKETS);
  const flyingCount = wanted(sent - inbound.received.packets);
  const heldCount = wanted(inbound.heldPackets);

  let page: InboxPage | undefined;
  for (let sequence = sent - 1n; sequence >= 0n; sequence--) {
    if (flying.length >= flyingCount && held.length >= heldCount) break;
    if (!page || inboxPageOf(sequence) !== inboxPageOf(sequence + 1n)) {
      page = await readInbox(destination, source.id, sequence);
    }
    const landing = page(sequence);
    if (!landing && flying.length < flyingCount) flying.push(sequence);
    if (landing?.state === "held" && held.length < heldCount) held.push(sequence);
  }

  const route = { source: source.id, destination: destination.id };
  const packets: Packet[] = [];
  const { waiting } = await readOutboxes(source, destination, flying);
  const outboxes = flying.flatMap((sequence) => waiting.get(sequence) ?? []);
  const now = outboxes.length > 0 ? await readTime(source) : 0n;
  for (const { sequence, body, memo, sender, sentAt } of outboxes) {
    packets.push({
      ...route,
      ...describe(body),
      sequence,
      sender,
      ...(memo !== "" && { memo }),
      state: "in-flight",
      ageSeconds: age(now, sentAt),
    });
  }
  if (held.length === 0) return packets;
  const there = await readTime(destination);
  const holds = held.map((sequence) => destination.at.held(source.id, sequence));
  for (const account of await destination.accounts(holds)) {
    if (!account) continue;
    const { pending, sequence, heldAt } = token.getHeldDecoder().decode(account.data);
    const body = describe(pending.throttled);
    const amount = body.amount + pending.unpaid;
    const memo = decodeMemo(account.data.slice(HELD_TRANSFER_BYTES)).replace(/\0+$/, "");
    packets.push({
      ...route,
      ...body,
      amount,
      sequence,
      ...(body.kind === "transfer" && memo !== "" && { memo }),
      state: "held",
      ageSeconds: age(there, heldAt),
    });
  }
  return packets;
}

export async function readPacketProgress(
  source: Chain,
  destination: Chain,
  sequence: bigint,
): Promise<PacketProgress> {
  const look = async () => (await readInbox(destination, source.id, sequence))(sequence);
  const first = await look();
  if (first && !first.fingerprint) return { state: first.state, final: true };
  const { sent, waiting, known } = await readOutboxes(source, destination, [sequence]);
  const [flying, packet] = [waiting.get(sequence), known.get(sequence)];
  if (flying && !first) {
    const finalized = await source.call(source.rpc.getSlot({ commitment: "finalized" }));
    return { state: "in-flight", final: flying.sentSlot <= finalized };
  }
  // A packet is reclaimed after its delivery, which may have happened since the first look.
  const landing = first ?? (await look());
  if (packet && landing?.fingerprint && !(await hasFingerprint(packet, landing.fingerprint))) {
    return { state: "blocked", final: true };
  }
  // One that a false receipt has erased is still owed, and lands once it is restored.
  if (landing || sequence < sent) return { state: landing?.state ?? "in-flight", final: true };
  throw new NotFoundError(`${source.name} has sent no packet ${sequence} to ${destination.name}`);
}

const STUCK: Partial<Record<PacketState, string>> = {
  held: "is held, for a rate limit or until its recipient is thawed",
  blocked: "is blocked by a false one, until the issuer reopens its number",
};

/** Waits until a packet is applied in full. A chain that is down meanwhile is waited for too. */
export async function waitForArrival(
  source: Chain,
  destination: Chain,
  sequence: bigint,
  { timeoutMs = 300_000, signal, onProgress }: WaitOptions,
): Promise<void> {
  const packet = { source: source.id, destination: destination.id, sequence };
  const deadline = Date.now() + timeoutMs;
  let last: PacketProgress | undefined;
  for (;;) {
    const now = await ifReachable(readPacketProgress(source, destination, sequence));
    if (now && (now.state !== last?.state || now.final !== last.final)) {
      onProgress?.(now.state, now.final);
      last = now;
    }
    if (now?.state === "landed") return;
    if (now?.state === "voided") throw new VoidedError(packet);
    if (signal?.aborted || Date.now() >= deadline)
      throw new NotArrivedError(packet, last && STUCK[last.state]);
    await sleep(destination.pollMs);
  }
}

async function readInbox(destination: Chain, source: number, sequence: bigint): Promise<InboxPage> {
  const [account] = await destination.accounts([destination.at.inbox(source, sequence)]);
  return decodeInboxPage(account);
}

async function readTime(chain: Chain): Promise<bigint> {
  const [clock] = await chain.accounts([SYSVAR_CLOCK_ADDRESS]);
  return decode(clock, getSysvarClockDecoder(), `${chain.name} has no clock`).unixTimestamp;
}

function age(now: bigint, since: bigint): bigint {
  return max(now - since, 0n);
}

function describe(
  body: token.Body,
): Pick<Packet, "kind" | "amount" | "color" | "colors" | "recipient"> {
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
    case "Report":
      return { kind: "report", amount: 0n, colors: body.fields[0].readings.map((it) => it.color) };
  }
}
