// An inbox page: what a chain has recorded of the packets that reached it.

import type { EncodedAccount, ReadonlyUint8Array } from "@solana/kit";

import * as token from "../generated/token/index.js";

/** How many packets one page covers. */
export const INBOX_PAGE_PACKETS = 8_192n;
const NOTE_BYTES = 16;
const FINGERPRINT_KIND = 0;

/** What a page says of a number under which something has arrived. */
export interface Landing {
  state: "held" | "landed" | "voided";
  /** Of what arrived. An old packet may have none, as the keeper drops them. */
  fingerprint?: ReadonlyUint8Array;
}

/** Answers for any number on one page. */
export type InboxPage = (sequence: bigint) => Landing | undefined;

export function inboxPageOf(sequence: bigint): bigint {
  return sequence / INBOX_PAGE_PACKETS;
}

export function decodeInboxPage(account: EncodedAccount | undefined): InboxPage {
  if (!account) return () => undefined;
  const { data } = account;
  const [page, start] = token.getInboxPageDecoder().read(data, 0);
  const [fingerprints, voided] = [new Map<number, ReadonlyUint8Array>(), new Set<number>()];
  for (let at = start; at + NOTE_BYTES <= data.length; at += NOTE_BYTES) {
    const [low = 0, high = 0, kind] = data.subarray(at);
    const bit = low + 256 * high;
    if (kind === FINGERPRINT_KIND) fingerprints.set(bit, data.subarray(at + 4, at + NOTE_BYTES));
    else voided.add(bit);
  }
  return (sequence) => {
    const bit = Number(sequence % INBOX_PAGE_PACKETS);
    const isSet = (bits: ReadonlyUint8Array) => ((bits[bit >> 3] ?? 0) & (1 << (bit & 7))) !== 0;
    if (!isSet(page.delivered)) return undefined;
    const state = isSet(page.held) ? "held" : voided.has(bit) ? "voided" : "landed";
    return { state, fingerprint: fingerprints.get(bit) };
  };
}
