// A packet's bytes, as docs/reference/wire.md specifies them.

import { containsBytes, getStructCodec, getU64Codec, getU8Codec } from "@solana/kit";
import type { ReadonlyUint8Array } from "@solana/kit";

import { InvalidInputError } from "./errors.js";
import { getBodyCodec, getPathCodec, type Body, type Path } from "./generated/token/index.js";

/** The longest memo of a send, in bytes. */
export const MAX_PACKET_MEMO_BYTES = 32;
const VERSION = 1;

const headCodec = getStructCodec([
  ["version", getU8Codec()],
  ["path", getPathCodec()],
  ["sequence", getU64Codec()],
  ["body", getBodyCodec()],
]);
const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);

export interface WirePacket {
  path: Path;
  sequence: bigint;
  body: Body;
  /** Empty if it has none. */
  memo: string;
}

/** Returns a memo that a send can carry, and refuses any other. */
export function checkSendMemo(memo: unknown): string {
  // Half of a surrogate pair has no UTF-8, and would arrive as another character.
  const isText = typeof memo === "string" && !/[\p{Cc}\p{Cs}]/u.test(memo);
  if (isText && utf8(memo).length <= MAX_PACKET_MEMO_BYTES) return memo;
  throw new InvalidInputError(
    `A send's memo is at most ${MAX_PACKET_MEMO_BYTES} bytes of text without control characters`,
  );
}

/** Kit's decoder would drop a byte order mark, which is part of the digest. */
export function decodeMemo(bytes: ReadonlyUint8Array): string {
  return new TextDecoder("utf-8", { ignoreBOM: true }).decode(Uint8Array.from(bytes));
}

export function decodePacket(bytes: ReadonlyUint8Array): WirePacket {
  const [{ path, sequence, body }, end] = headCodec.read(bytes, 0);
  return { path, sequence, body, memo: decodeMemo(bytes.slice(end)) };
}

export async function hasFingerprint(
  packet: WirePacket,
  fingerprint: ReadonlyUint8Array,
): Promise<boolean> {
  const head = headCodec.encode({ ...packet, version: VERSION });
  const hashed = Uint8Array.of(...utf8("colortrace:packet"), ...head, ...utf8(packet.memo));
  const digest = await crypto.subtle.digest("SHA-256", hashed);
  return containsBytes(new Uint8Array(digest), fingerprint, 0);
}
