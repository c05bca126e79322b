// What a chain has recorded of the packets that reached it.

import { containsBytes, getUtf8Encoder, mergeBytes, type ReadonlyUint8Array } from "@solana/kit";

import { INBOX_PAGE_PACKETS } from "../addresses.js";
import type { Chain } from "../chain.js";
import * as token from "../generated/token/index.js";

const NOTE_BYTES = 16;
const FINGERPRINT_KIND = 0;

/** What one page says of a packet's number. */
export interface Landing {
  delivered: boolean;
  held: boolean;
  voided: boolean;
  /** Of what landed. Release 1 recorded none, and the keeper drops old ones. */
  fingerprint?: ReadonlyUint8Array;
}

/** Reads the page that covers `sequence`. The result answers for any number on that page. */
export async function readInbox(
  destination: Chain,
  source: number,
  sequence: bigint,
): Promise<(sequence: bigint) => Landing> {
  const [account] = await destination.accounts([destination.at.inbox(source, sequence)]);
  const [data, decoder] = [account?.data ?? new Uint8Array(), token.getInboxPageDecoder()];
  const page = account && decoder.decode(data);
  const notes = new Map<number, Partial<Landing>>();
  for (let at = decoder.fixedSize; at + NOTE_BYTES <= data.length; at += NOTE_BYTES) {
    const [low = 0, high = 0, kind] = data.subarray(at);
    const fingerprint = data.subarray(at + 4, at + NOTE_BYTES);
    const note = kind === FINGERPRINT_KIND ? { fingerprint } : { voided: true };
    notes.set(low + 256 * high, { ...notes.get(low + 256 * high), ...note });
  }
  return (number) => {
    const bit = Number(number % INBOX_PAGE_PACKETS);
    const isSet = (bits?: ReadonlyUint8Array) => ((bits?.[bit >> 3] ?? 0) & (1 << (bit & 7))) !== 0;
    const [delivered, held] = [isSet(page?.delivered), isSet(page?.held)];
    return { delivered, held, voided: false, ...notes.get(bit) };
  };
}

export async function hasFingerprint(
  packet: token.Packet,
  fingerprint: ReadonlyUint8Array,
): Promise<boolean> {
  const domain = getUtf8Encoder().encode("colortrace:packet");
  const parts = [domain, token.getPacketEncoder().encode(packet)].map((it) => Uint8Array.from(it));
  const digest = await crypto.subtle.digest("SHA-256", Uint8Array.from(mergeBytes(parts)));
  return containsBytes(new Uint8Array(digest), fingerprint, 0);
}
