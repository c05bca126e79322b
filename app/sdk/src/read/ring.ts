// Reading only those places of a ring that lead to some packets, through its hash table.

import { getAddressDecoder, getI64Decoder, getStructDecoder, getU16Decoder } from "@solana/kit";
import { getU64Decoder, getU8Decoder, type Address, type ReadonlyUint8Array } from "@solana/kit";

import type { Chain } from "../chain.js";
import * as token from "../generated/token/index.js";
import { decodeMemo, type WirePacket } from "../wire.js";
import { decode } from "./accounts.js";

/** From this version on, every packet is in a bucket. */
export const RING_VERSION = 2;
const HEAD_BYTES = token.getRingSize();
const PLACE_BYTES = 168;
/** The low bits of a place's `state`. The others have the length of its memo. */
const [STATE_BITS, STATE_MASK, UNUSED, TAKEN] = [2, 3, 0, 1];
/** Places are read in windows of this many, since neighbors tend to be needed together. */
const WINDOW = 16;
/** The most windows in one call, which is 86 kB. */
const WINDOWS_PER_CALL = 32;
const CONCURRENT_CALLS = 8;

/** The start of `RingPlace`, which the IDL cannot describe. Its body and memo follow. */
const placeDecoder = getStructDecoder([
  ["sequence", getU64Decoder()],
  ["sentSlot", getU64Decoder()],
  ["sentAt", getI64Decoder()],
  ["sender", getAddressDecoder()],
  ["nextFree", getU16Decoder()],
  ["bucket", getU16Decoder()],
  ["state", getU8Decoder()],
]);
const [bodyDecoder, linkDecoder] = [token.getBodyDecoder(), getU16Decoder()];

export interface SentPacket extends WirePacket {
  sender: Address;
  sentSlot: bigint;
  sentAt: bigint;
}

export interface RingPacket extends SentPacket {
  /** It waits for a receipt. A freed place keeps its packet until it is used again. */
  taken: boolean;
}

/** A place's bytes. A link is one more than the index of a place, or zero for none. */
type Place = ReadonlyUint8Array;

interface Walk {
  found: Place[];
  unreadWindows: Set<number>;
  /** A place has moved to another bucket between two reads, so something may have been missed. */
  isTorn: boolean;
}

/** The place whose bucket leads to packet `sequence`, in a ring of so many `places`. */
export function bucketOf(sequence: bigint, places: number): number {
  const mask = 2 ** (32 - Math.clz32(places)) - 1;
  const bucket = Number(sequence & BigInt(mask));
  return bucket < places ? bucket : bucket & (mask >> 1);
}

/** The packets `sequences` among a few others, and whether a change may have hidden one. */
export async function searchRing(
  source: Chain,
  route: token.Route,
  sequences: readonly bigint[],
): Promise<{ packets: RingPacket[]; isTorn: boolean }> {
  const address = await source.at.ring(route.chain);
  const [head, { found, isTorn }] = await Promise.all([
    source.slice(address, 0, HEAD_BYTES),
    search(source, address, route.ringPlaces, sequences),
  ]);
  const missing = `${source.name} has no ring for chain ${route.chain}`;
  const ring = decode(head, token.getRingDecoder(), missing);
  if (ring.version >= RING_VERSION) return { packets: packetsIn(ring, found), isTorn };
  // Until it is converted, release 2's packets are in no bucket.
  const [whole] = await source.accounts([address]);
  return { packets: packetsIn(ring, placesIn(whole?.data.slice(HEAD_BYTES))), isTorn: false };
}

async function search(
  source: Chain,
  ring: Address,
  size: number,
  sequences: readonly bigint[],
): Promise<Omit<Walk, "unreadWindows">> {
  const buckets = new Set(sequences.map((sequence) => bucketOf(sequence, size)));
  const [read, asked] = [new Map<number, Place>(), new Set<number>()];
  for (;;) {
    const { found, unreadWindows, isTorn } = walk(read, buckets, size);
    // A window that was read before the ring grew lacks its newest places.
    const windows = [...unreadWindows].filter((window) => !asked.has(window));
    if (windows.length === 0) return { found, isTorn: isTorn || unreadWindows.size > 0 };
    for (const [index, place] of await readWindows(source, ring, windows)) read.set(index, place);
    for (const window of windows) asked.add(window);
  }
}

/** What some buckets hold, by the places that have been read. */
function walk(read: Map<number, Place>, buckets: Set<number>, size: number): Walk {
  const walked: Walk = { found: [], unreadWindows: new Set(), isTorn: false };
  const follow = (link: number): Place | undefined => {
    const place = read.get(link - 1);
    if (link > 0 && !place) walked.unreadWindows.add(Math.floor((link - 1) / WINDOW));
    return place;
  };
  for (const bucket of buckets) {
    const [start, seen] = [follow(bucket + 1), new Set<Place>()];
    let place = start && follow(placeDecoder.decode(start).bucket);
    while (place) {
      if (bucketOf(placeDecoder.decode(place).sequence, size) !== bucket || seen.has(place)) {
        walked.isTorn = true;
        break;
      }
      seen.add(place);
      place = follow(linkDecoder.decode(place, PLACE_BYTES - linkDecoder.fixedSize));
    }
    walked.found.push(...seen);
  }
  return walked;
}

/** The places in `windows`, each with its index. */
async function readWindows(
  source: Chain,
  ring: Address,
  windows: readonly number[],
): Promise<[number, Place][]> {
  const runs: { first: number; count: number }[] = [];
  for (const window of [...windows].sort((a, b) => a - b)) {
    const last = runs.at(-1);
    if (last && last.first + last.count === window && last.count < WINDOWS_PER_CALL) last.count++;
    else runs.push({ first: window, count: 1 });
  }
  const places: [number, Place][] = [];
  while (runs.length > 0) {
    const calls = runs.splice(0, CONCURRENT_CALLS).map(async ({ first, count }) => {
      const bytes = WINDOW * PLACE_BYTES;
      const part = await source.slice(ring, HEAD_BYTES + first * bytes, count * bytes);
      placesIn(part?.data).forEach((place, at) => places.push([first * WINDOW + at, place]));
    });
    await Promise.all(calls);
  }
  return places;
}

function placesIn(data: ReadonlyUint8Array = new Uint8Array()): Place[] {
  const length = Math.floor(data.length / PLACE_BYTES);
  return Array.from({ length }, (_, at) => data.slice(at * PLACE_BYTES, (at + 1) * PLACE_BYTES));
}

function packetsIn(ring: token.Ring, places: readonly Place[]): RingPacket[] {
  const { sourceChain, destinationChain, mint, remoteMint } = ring;
  const path = { sourceChain, destinationChain, sourceMint: mint, destinationMint: remoteMint };
  return places.flatMap((place) => {
    const [{ sequence, sentSlot, sentAt, sender, state }, bodyAt] = placeDecoder.read(place, 0);
    if (state === UNUSED) return [];
    const [body, memoAt] = bodyDecoder.read(place, bodyAt);
    const memo = decodeMemo(place.slice(memoAt, memoAt + (state >> STATE_BITS)));
    const taken = (state & STATE_MASK) === TAKEN;
    return { path, sequence, body, memo, sender, sentSlot, sentAt, taken };
  });
}
