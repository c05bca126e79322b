// How a client spends, waits and retries. The Rust client follows the same rules, and
// tests/vectors.json holds the two together.

import { min } from "./amounts.js";
import { RefusedError, type Refusal } from "./errors.js";

/** How often one action is signed, at most. */
export const MAX_ATTEMPTS = 8;
/** The highest priority fee, in micro-lamports per compute unit, unless another is named. */
export const DEFAULT_FEE_CAP = 100_000n;
/** How long one call waits for an endpoint that asks for a pause. */
export const LONGEST_THROTTLE_MS = 60_000;
/** How long a transaction's outcome, or a payment's finality, is waited for by default. */
export const CONFIRM_TIMEOUT_MS = 120_000;
export const MAX_MEMO_BYTES = 256;
export const MAX_COMPUTE_UNITS = 1_400_000;
/** A blockhash lasts this many blocks, and so at least as many slots. */
export const BLOCKHASH_BLOCKS = 150n;
/** The size of a ring at its ceiling. */
const MAX_RING_BYTES = 120 + 16_384 * 168;

const STALE: readonly Refusal[] = ["ColorChanged", "MissingColor", "OutOfCompute"];

/** Whether the chain moved on after the transaction was built, so that a new one may succeed. */
export function isStale(error: unknown): boolean {
  return error instanceof RefusedError && STALE.includes(error.refusal);
}

/** The compute to ask for. The state can change before a transaction lands. */
export function unitLimit(used: number): number {
  return Math.min(used + Math.floor(used / 5) + 3_000, MAX_COMPUTE_UNITS);
}

/**
 * The account data to ask for. Accounts can be created before a transaction lands, and a ring can
 * grow to its ceiling.
 */
export function loadedLimit(loaded: number, hasRing: boolean): number {
  const spare = Math.floor(loaded / 8) + 2 ** 16 + (hasRing ? MAX_RING_BYTES : 0);
  return Math.min(loaded + spare, 2 ** 26);
}

/** The price that would have been enough in three of four recent slots, under the cap. */
export function priorityFee(recent: readonly bigint[], cap: bigint): bigint {
  const sorted = [...recent].sort((a, b) => Number(a - b));
  return min(sorted[Math.floor((sorted.length * 3) / 4)] ?? 0n, cap);
}

export interface Moment {
  slot: bigint;
  height: bigint;
}

/**
 * Whether `finalized` is past a blockhash that was read in `read.slot` and lasts until
 * `read.height`. A slot has at most one block, so a height that outran the slots is not believed.
 */
export function hasOutlived(read: Moment, finalized: Moment): boolean {
  const [slots, blocks] = [finalized.slot - read.slot, finalized.height - read.height];
  return slots > BLOCKHASH_BLOCKS && blocks >= 1n && blocks <= slots;
}
