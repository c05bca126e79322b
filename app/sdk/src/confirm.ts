// Following one signed transaction until it has landed or never can.

import type { Base64EncodedWireTransaction, Signature, TransactionError } from "@solana/kit";

import { sleep, type Chain } from "./chain.js";
import { ExpiredError, NoHistoryError, UnconfirmedError } from "./errors.js";
import type { PendingTransaction } from "./errors.js";
import { BLOCKHASH_BLOCKS, hasOutlived } from "./policy.js";
import { decodeRefusal } from "./refusals.js";

const POLLS_PER_BROADCAST = 5;

/** A transaction that the chain has confirmed. */
export interface Landed {
  signature: Signature;
  slot: bigint;
}

interface Execution {
  slot: bigint;
  err: TransactionError | null;
  logs?: readonly string[] | null;
}

/** `unknowable` can no longer land, and the node cannot say whether it did. */
type Verdict = Execution | "pending" | "expired" | { unknowable: string };

/** Waits for a transaction's outcome. Given its bytes, it broadcasts those same bytes meanwhile. */
export async function confirm(
  chain: Chain,
  pending: PendingTransaction,
  wire?: Base64EncodedWireTransaction,
): Promise<Landed> {
  const { signature } = pending;
  const deadline = Date.now() + (chain.options.confirmTimeoutMs ?? 120_000);
  for (let poll = 0; ; poll++) {
    // No failure from here on proves anything, a garbled answer included. Only a verdict counts.
    if (wire && poll % POLLS_PER_BROADCAST === 0) {
      const config = { encoding: "base64", skipPreflight: true } as const;
      await chain.call(chain.rpc.sendTransaction(wire, config)).catch(() => undefined);
    }
    const verdict = await judge(chain, pending).catch((error: unknown): Verdict =>
      error instanceof NoHistoryError ? { unknowable: error.message } : "pending",
    );
    if (verdict === "expired") throw new ExpiredError(signature);
    if (verdict !== "pending") {
      if ("unknowable" in verdict) throw new UnconfirmedError(pending, verdict.unknowable);
      // The record has the log, and the last word on a failure that would be tried again.
      const record = verdict.err && (await recordOf(chain, signature).catch(() => undefined));
      const { slot, err, logs } = record ?? verdict;
      chain.wroteAt(slot);
      if (err) throw decodeRefusal(chain.programs, err, logs ?? [], signature);
      return { signature, slot };
    }
    if (Date.now() >= deadline) throw new UnconfirmedError(pending);
    await sleep(chain.pollMs);
  }
}

async function judge(chain: Chain, pending: PendingTransaction): Promise<Verdict> {
  const { rpc } = chain;
  const { signature, blockhash } = pending;
  const recent = await statusOf(chain, signature, false);
  if (recent.found) return recent.found;

  // One that was stored as JSON comes back with text for its numbers.
  const stored: { lastValidBlockHeight: bigint | string; slot?: bigint | string } = pending;
  // Without the slot, the height at signing stands in: no block's height is above its slot.
  const height = BigInt(stored.lastValidBlockHeight);
  const read = { height, slot: BigInt(stored.slot ?? height - BLOCKHASH_BLOCKS) };
  const final = await chain.call(rpc.getEpochInfo({ commitment: "finalized" }));
  if (!hasOutlived(read, { slot: final.absoluteSlot, height: final.blockHeight })) return "pending";
  const old = await statusOf(chain, signature, true);
  if (old.found) return old.found;
  // A node that lags behind the one that gave the height may not have seen the transaction.
  if (!(old.slot >= final.absoluteSlot)) return "pending";
  const record = await recordOf(chain, signature);
  if (record) return record;
  if (blockhash !== undefined) {
    // A second witness to the height.
    const config = {
      commitment: "confirmed",
      minContextSlot: read.slot + BLOCKHASH_BLOCKS,
    } as const;
    const answer: { value: unknown } = await chain.call(rpc.isBlockhashValid(blockhash, config));
    if (answer.value !== false) return "pending";
  }
  // Asked last, since pruning only moves forward. The node's own ledger must reach back too:
  // Agave answers a failed lookup in its long-term store with null.
  for (const request of [rpc.getFirstAvailableBlock(), rpc.minimumLedgerSlot()]) {
    const first: unknown = await chain.call(request);
    if (typeof first !== "bigint") return "pending";
    if (first > read.slot) {
      return { unknowable: `The node of ${chain.name} has pruned what came before slot ${first}` };
    }
  }
  return "expired";
}

/** `found` is absent only if the node says null, and `slot` is how far that node is. */
async function statusOf(
  chain: Chain,
  signature: Signature,
  searchTransactionHistory: boolean,
): Promise<{ slot: bigint; found?: Execution | "pending" }> {
  const request = chain.rpc.getSignatureStatuses([signature], { searchTransactionHistory });
  const { context, value } = await chain.call(request);
  const [status] = value;
  if (status === null && value.length === 1) return { slot: context.slot };
  // A processed transaction, failed or not, may be on a fork that loses.
  const isConfirmed = ["confirmed", "finalized"].includes(status?.confirmationStatus ?? "");
  return { slot: context.slot, found: status && isConfirmed ? checked(status) : "pending" };
}

export async function recordOf(chain: Chain, signature: Signature): Promise<Execution | undefined> {
  const config = {
    commitment: "confirmed",
    encoding: "base64",
    maxSupportedTransactionVersion: 1,
  } as const;
  const found = await chain.call(chain.rpc.getTransaction(signature, config));
  if (found === null) return undefined;
  return checked({ slot: found.slot, err: found.meta?.err, logs: found.meta?.logMessages });
}

function checked({
  slot,
  err,
  logs,
}: {
  slot: unknown;
  err: unknown;
  logs?: Execution["logs"];
}): Execution {
  const isError = typeof err === "object" || (typeof err === "string" && err !== "");
  if (typeof slot !== "bigint" || !isError) throw new TypeError("The answer is malformed");
  return { slot, err: err as TransactionError | null, logs };
}
