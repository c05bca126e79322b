// Following one signed transaction until it has landed or never can.

import { isSignature } from "@solana/kit";
import type { Base64EncodedWireTransaction, Signature, TransactionError } from "@solana/kit";

import { MAX_AMOUNT } from "./amounts.js";
import { sleep, type Chain } from "./chain.js";
import { ExpiredError, InvalidInputError, NoHistoryError, UnconfirmedError } from "./errors.js";
import type { PendingTransaction, StoredTransaction } from "./errors.js";
import { BLOCKHASH_BLOCKS, CONFIRM_TIMEOUT_MS, hasOutlived } from "./policy.js";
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

/** A transaction whose blockhash is not known, so that nothing can prove its expiry. */
export function unexpiring(chain: Chain, signature: Signature): PendingTransaction {
  return { signature, chain: chain.id, lastValidBlockHeight: `${MAX_AMOUNT}` };
}

export function checkStored(stored: unknown): void {
  const { signature, lastValidBlockHeight, slot } = Object(stored) as StoredTransaction;
  const isWhole = (value: unknown): boolean => /^\d+$/.test(String(value));
  const isSigned = typeof signature === "string" && isSignature(signature);
  if (!isSigned || !isWhole(lastValidBlockHeight) || !isWhole(slot ?? 0)) {
    throw new InvalidInputError("Pass all that onSigned gave, with its signature and its numbers");
  }
}

/**
 * Waits for a transaction's outcome on the one of `chains` that has it. It has expired only when
 * each of them proves so, and none of `others` has a trace of it. Given its bytes, it broadcasts
 * those same bytes meanwhile.
 */
export async function confirm(
  chains: readonly [Chain, ...Chain[]],
  pending: StoredTransaction,
  { wire, others = [] }: { wire?: Base64EncodedWireTransaction; others?: readonly Chain[] },
): Promise<Landed> {
  const [[first], { signature }] = [chains, pending];
  const deadline = Date.now() + (first.options.confirmTimeoutMs ?? CONFIRM_TIMEOUT_MS);
  for (let poll = 0; ; poll++) {
    // No failure from here on proves anything, a garbled answer included. Only a verdict counts.
    if (wire && poll % POLLS_PER_BROADCAST === 0) {
      const config = { encoding: "base64", skipPreflight: true } as const;
      await first.call(first.rpc.sendTransaction(wire, config)).catch(() => undefined);
    }
    let [isOpen, why]: [boolean, string?] = [false];
    for (const chain of [...chains, ...others]) {
      const ask = chains.includes(chain) ? judge : trace;
      const verdict = await ask(chain, pending).catch((error: unknown): Verdict =>
        error instanceof NoHistoryError ? { unknowable: error.message } : "pending",
      );
      if (typeof verdict === "string") isOpen ||= verdict === "pending";
      else if ("unknowable" in verdict) why = verdict.unknowable;
      else return conclude(chain, signature, verdict);
    }
    if (!isOpen && why === undefined) throw new ExpiredError(signature);
    if (!isOpen || Date.now() >= deadline) {
      if (chains.length > 1) why ??= "It names no chain: if you know it, add it as `chain`";
      throw new UnconfirmedError(pending, why);
    }
    await sleep(first.pollMs);
  }
}

async function conclude(chain: Chain, signature: Signature, status: Execution): Promise<Landed> {
  // The record has the log, and the last word on a failure that would be tried again.
  const record = status.err && (await recordOf(chain, signature).catch(() => undefined));
  const { slot, err, logs } = record ?? status;
  chain.wroteAt(slot);
  if (err) throw decodeRefusal(chain.programs, err, logs ?? [], signature);
  return { signature, slot };
}

/** For a chain that it is not thought to be on, whose heights say nothing of it. */
async function trace(chain: Chain, { signature, blockhash }: StoredTransaction): Promise<Verdict> {
  const request = blockhash && chain.rpc.isBlockhashValid(blockhash, { commitment: "confirmed" });
  const answer: { value: unknown } = request ? await chain.call(request) : { value: false };
  return (
    (await statusOf(chain, signature, true)).found ??
    (answer.value === false ? "expired" : "pending")
  );
}

async function judge(chain: Chain, pending: StoredTransaction): Promise<Verdict> {
  const { rpc } = chain;
  const { signature, blockhash } = pending;
  const recent = await statusOf(chain, signature, false);
  if (recent.found) return recent.found;

  // Without the slot, the height at signing stands in: no block's height is above its slot.
  const height = BigInt(pending.lastValidBlockHeight);
  const read = { height, slot: BigInt(pending.slot ?? height - BLOCKHASH_BLOCKS) };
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

async function recordOf(chain: Chain, signature: Signature): Promise<Execution | undefined> {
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
