// Finding the packets that a chain has sent, in a route's ring or where an earlier release put them.

import type { Address } from "@solana/kit";

import { max } from "../amounts.js";
import type { Chain } from "../chain.js";
import { getOutboxDecoder } from "../generated/token/index.js";
import { range, readRoute } from "./accounts.js";
import { searchRing, type SentPacket } from "./ring.js";

/** How often a packet is looked for, while the ring changes under the search. */
const SEARCHES = 4;
/** How many packets `readSentIn` reads at a time. */
const NEWEST = 32n;

export interface Outboxes {
  /** How many packets the route had sent. An earlier one that does not wait was reclaimed. */
  sent: bigint;
  /** Those that wait for receipts, by number. */
  waiting: Map<bigint, SentPacket>;
  /** Those, and the reclaimed ones whose places in the ring have not been used again. */
  known: Map<bigint, SentPacket>;
}

/** Looks for the packets `sequences`. What it reads grows with them, and not with the ring. */
export async function readOutboxes(
  source: Chain,
  destination: Chain,
  sequences: readonly bigint[],
): Promise<Outboxes> {
  let route = await readRoute(source, destination);
  const sent = route.sent.packets;
  const hasNumbered = sent - route.reclaimedPackets > route.ringUsed;
  const wanted = sequences.filter((sequence) => sequence < sent);
  const [waiting, freed] = [new Map<bigint, SentPacket>(), new Map<bigint, SentPacket>()];
  let missing = wanted;
  for (let round = 0; round < SEARCHES && missing.length > 0 && route.ringPlaces > 0; round++) {
    const { packets, isTorn } = await searchRing(source, route, missing);
    for (const packet of packets.filter(({ sequence }) => missing.includes(sequence))) {
      (packet.taken ? waiting : freed).set(packet.sequence, packet);
    }
    missing = missing.filter((sequence) => !waiting.has(sequence) && !freed.has(sequence));
    if (missing.length === 0) break;
    const searched = route.ringPlaces;
    route = await readRoute(source, destination);
    if (!isTorn && route.ringPlaces === searched) break;
  }
  // Release 2 restored a packet to an account, even while a freed place still showed it.
  const numbered = hasNumbered ? wanted.filter((sequence) => !waiting.has(sequence)) : [];
  const addresses = numbered.map((sequence) => source.at.outbox(destination.id, sequence));
  for (const account of await source.accounts(addresses)) {
    const outbox = account && getOutboxDecoder().decode(account.data);
    if (outbox) waiting.set(outbox.sequence, { ...outbox, sender: outbox.payer, memo: "" });
  }
  return { sent, waiting, known: new Map([...freed, ...waiting]) };
}

/** The packets that `sender` sent in `slot`, by number. It reads from the newest back to that slot. */
export async function readSentIn(
  source: Chain,
  destination: Chain,
  sender: Address,
  slot: bigint,
): Promise<SentPacket[]> {
  const own: SentPacket[] = [];
  for (let end = (await readRoute(source, destination)).sent.packets; end > 0n; end -= NEWEST) {
    const numbers = range(Number(max(end - NEWEST, 0n)), Number(end)).map(BigInt);
    const { known } = await readOutboxes(source, destination, numbers);
    const found = numbers.flatMap((sequence) => known.get(sequence) ?? []);
    own.unshift(...found.filter((it) => it.sender === sender && it.sentSlot === slot));
    if (found.length === 0 || found.some(({ sentSlot }) => sentSlot < slot)) break;
  }
  return own;
}
