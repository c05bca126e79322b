// Acts at most once. A new transaction is signed only when the last was refused or has expired.

import {
  AccountRole,
  appendTransactionMessageInstructions,
  compileTransaction,
  createTransactionMessage,
  getAddressDecoder,
  getBase64EncodedWireTransaction,
  getSignatureFromTransaction,
  getTransactionSize,
  pipe,
  setTransactionMessageFeePayerSigner,
  setTransactionMessageLifetimeUsingBlockhash,
  signTransactionMessageWithSigners,
} from "@solana/kit";
import type {
  Base64EncodedWireTransaction,
  Instruction,
  Signature,
  TransactionSigner,
} from "@solana/kit";
import {
  getSetComputeUnitLimitInstruction,
  getSetComputeUnitPriceInstruction,
} from "@solana-program/compute-budget";

import { ifReachable, sleep, type Chain } from "./chain.js";
import { ExpiredError, InvalidInputError, RefusedError, UnconfirmedError } from "./errors.js";
import type { PendingTransaction, Refusal } from "./errors.js";
import { decodeRefusal } from "./refusals.js";

const MAX_TRANSACTION_BYTES = 1_232;
const MAX_COMPUTE_UNITS = 1_400_000;
const MAX_ATTEMPTS = 8;
const POLLS_PER_BROADCAST = 5;
/** The refusals that mean the chain moved on between building and landing. */
const STALE: readonly Refusal[] = ["ColorChanged", "MissingColor", "OutOfCompute", "StaleSequence"];

/** A transaction that the chain has confirmed. */
export interface Receipt {
  signature: Signature;
  slot: bigint;
}

export interface SubmitOptions {
  /** Runs after signing and before sending. Store `pending` here to survive a crash. */
  onSigned?: (pending: PendingTransaction) => void | Promise<void>;
}

/** Instructions, with whatever else their builder learned from the chain. */
export interface Plan {
  instructions: Instruction[];
}

/** Builds, simulates, signs, sends and confirms. A plan that went stale is built again. */
export async function submit<T extends Plan>(
  chain: Chain,
  payer: TransactionSigner,
  build: () => Promise<T>,
  { onSigned }: SubmitOptions = {},
): Promise<Receipt & Omit<T, "instructions">> {
  let expiries = 0;
  for (let attempt = 1; ; attempt++) {
    try {
      const { instructions, ...details } = await build();
      const { pending, wire } = await sign(chain, payer, instructions);
      await onSigned?.(pending);
      return { ...details, ...(await confirm(chain, pending, wire)) };
    } catch (error) {
      const stale = error instanceof RefusedError && STALE.includes(error.refusal);
      // An expiry takes more than a minute on a public cluster, so it is retried only once.
      const expired = error instanceof ExpiredError && expiries++ === 0;
      if (!(stale || expired) || attempt === MAX_ATTEMPTS) throw error;
      // Senders that race for one packet number must not retry in step.
      await sleep(Math.random() * chain.pollMs * attempt);
    }
  }
}

async function sign(
  chain: Chain,
  payer: TransactionSigner,
  instructions: Instruction[],
): Promise<{ pending: PendingTransaction; wire: Base64EncodedWireTransaction }> {
  const { rpc, options } = chain;
  const latest = await chain.call(rpc.getLatestBlockhash({ commitment: "confirmed" }));
  const withBudget = (units: number) =>
    pipe(
      createTransactionMessage({ version: 0 }),
      (message) => setTransactionMessageFeePayerSigner(payer, message),
      (message) => setTransactionMessageLifetimeUsingBlockhash(latest.value, message),
      (message) =>
        appendTransactionMessageInstructions(
          [...budget(units, options.priorityFee), ...instructions],
          message,
        ),
    );

  const trial = compileTransaction(withBudget(MAX_COMPUTE_UNITS));
  const size = getTransactionSize(trial);
  if (size > MAX_TRANSACTION_BYTES) {
    throw new InvalidInputError(`The transaction takes ${size} bytes of ${MAX_TRANSACTION_BYTES}`);
  }
  const { value: simulation } = await chain.call(
    rpc.simulateTransaction(getBase64EncodedWireTransaction(trial), {
      ...chain.fresh,
      encoding: "base64",
      replaceRecentBlockhash: true,
    }),
  );
  if (simulation.err) {
    throw decodeRefusal(chain.programs, simulation.err, simulation.logs ?? []);
  }

  // The margin covers a recoloring that the simulation did not need.
  const used = Number(simulation.unitsConsumed ?? MAX_COMPUTE_UNITS);
  const units = Math.min(Math.ceil(used * 1.1) + 5_000, MAX_COMPUTE_UNITS);
  const signed = await signTransactionMessageWithSigners(withBudget(units));
  // A wallet may have replaced the blockhash, and then the signed transaction knows best.
  const lifetime = signed.lifetimeConstraint;
  const lastValidBlockHeight =
    "lastValidBlockHeight" in lifetime ? lifetime.lastValidBlockHeight : 2n ** 64n - 1n;
  return {
    pending: { signature: getSignatureFromTransaction(signed), lastValidBlockHeight },
    wire: getBase64EncodedWireTransaction(signed),
  };
}

function budget(units: number, microLamports = 0n): Instruction[] {
  // Two equal payments under one blockhash would be one transaction, and both would report
  // success. A random address, which the budget program ignores, keeps them apart.
  const address = getAddressDecoder().decode(crypto.getRandomValues(new Uint8Array(32)));
  const accounts = [{ address, role: AccountRole.READONLY }];
  const limit = { ...getSetComputeUnitLimitInstruction({ units }), accounts };
  return microLamports ? [limit, getSetComputeUnitPriceInstruction({ microLamports })] : [limit];
}

/** Waits for a transaction's outcome. Given its bytes, it broadcasts those same bytes meanwhile. */
export async function confirm(
  chain: Chain,
  pending: PendingTransaction,
  wire?: Base64EncodedWireTransaction,
): Promise<Receipt> {
  const deadline = Date.now() + (chain.options.confirmTimeoutMs ?? 120_000);
  for (let poll = 0; ; poll++) {
    if (wire && poll % POLLS_PER_BROADCAST === 0) {
      // An error here proves nothing: the reply may be what was lost. Only the status counts.
      const config = { encoding: "base64", skipPreflight: true } as const;
      await ifReachable(chain.call(chain.rpc.sendTransaction(wire, config)));
    }
    const receipt = await ifReachable(outcome(chain, pending));
    if (receipt) return receipt;
    if (Date.now() >= deadline) throw new UnconfirmedError(pending);
    await sleep(chain.pollMs);
  }
}

async function outcome(
  chain: Chain,
  { signature, lastValidBlockHeight }: PendingTransaction,
): Promise<Receipt | undefined> {
  const { rpc } = chain;
  // The height is read first, so that the status comes from after the expiry.
  const final = await chain.call(rpc.getEpochInfo({ commitment: "finalized" }));
  const expired = final.blockHeight > lastValidBlockHeight;
  const { context, value } = await chain.call(
    rpc.getSignatureStatuses([signature], { searchTransactionHistory: expired }),
  );
  const [status] = value;
  if (!status) {
    // A node that lags behind the one that gave the height may not have seen the transaction.
    if (expired && context.slot >= final.absoluteSlot) throw new ExpiredError(signature);
    return undefined;
  }
  // A processed transaction, failed or not, may be on a fork that loses.
  if (status.confirmationStatus === "processed") return undefined;
  chain.wroteAt(status.slot);
  if (!status.err) return { signature, slot: status.slot };
  const config = {
    commitment: "confirmed",
    encoding: "base64",
    maxSupportedTransactionVersion: 0,
  } as const;
  const landed = await ifReachable(chain.call(rpc.getTransaction(signature, config)));
  throw decodeRefusal(chain.programs, status.err, landed?.meta?.logMessages ?? [], signature);
}
