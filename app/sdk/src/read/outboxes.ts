// The packets that a chain has sent, in a route's ring or in accounts of their own.

import { getAddressDecoder, getI64Decoder, getStructDecoder, getU32Decoder } from "@solana/kit";
import { getU64Decoder, getU8Decoder, type Address, type ReadonlyUint8Array } from "@solana/kit";

import type { Chain } from "../chain.js";
import * as token from "../generated/token/index.js";

const PLACE_BYTES = 168;
const [UNUSED, TAKEN] = [0, 1];
/** The start of `RingPlace`, which the IDL cannot describe. Its body follows. */
const placeDecoder = getStructDecoder([
  ["sequence", getU64Decoder()],
  ["sentSlot", getU64Decoder()],
  ["sentAt", getI64Decoder()],
  ["payer", getAddressDecoder()],
  ["nextFree", getU32Decoder()],
  ["state", getU8Decoder()],
]);

export interface SentPacket {
  packet: token.Packet;
  payer: Address;
  sentSlot: bigint;
  sentAt: bigint;
}

/** Each place of the ring that has been used. A freed one keeps its packet until it is used again. */
export async function readRing(
  source: Chain,
  destination: number,
): Promise<(SentPacket & { taken: boolean })[]> {
  const [account] = await source.accounts([source.at.ring(destination)]);
  if (!account) return [];
  const data: ReadonlyUint8Array = account.data;
  const [ring, start] = token.getRingDecoder().read(data, 0);
  const { sourceChain, destinationChain, mint, remoteMint } = ring;
  const path = { sourceChain, destinationChain, sourceMint: mint, destinationMint: remoteMint };
  const [places, bodies] = [[] as (SentPacket & { taken: boolean })[], token.getBodyDecoder()];
  for (let at = start; at + PLACE_BYTES <= data.length; at += PLACE_BYTES) {
    if (data[at + placeDecoder.fixedSize - 1] === UNUSED) continue;
    const [{ sequence, sentSlot, sentAt, payer, state }, bodyAt] = placeDecoder.read(data, at);
    const packet = { version: 1, path, sequence, body: bodies.decode(data, bodyAt) };
    places.push({ packet, payer, sentSlot, sentAt, taken: state === TAKEN });
  }
  return places;
}

/** Those of up to 100 packets that are still in the outbox, in the order asked for. */
export async function readOutboxes(
  source: Chain,
  destination: number,
  sequences: bigint[],
): Promise<SentPacket[]> {
  if (sequences.length === 0) return [];
  const taken = (await readRing(source, destination)).filter((place) => place.taken);
  const found = new Map<bigint, SentPacket>(taken.map((place) => [place.packet.sequence, place]));
  const missing = sequences.filter((sequence) => !found.has(sequence));
  const addresses = missing.map((sequence) => source.at.outbox(destination, sequence));
  for (const account of missing.length > 0 ? await source.accounts(addresses) : []) {
    const outbox = account && token.getOutboxDecoder().decode(account.data);
    if (outbox) found.set(outbox.packet.sequence, outbox);
  }
  return sequences.flatMap((sequence) => found.get(sequence) ?? []);
}
