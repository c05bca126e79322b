// Turns a chain's transaction error into a refusal with a name and advice.

import { getSolanaErrorFromTransactionError } from "@solana/kit";
import type { Signature, TransactionError } from "@solana/kit";
import { SYSTEM_PROGRAM_ADDRESS } from "@solana-program/system";
import { TOKEN_PROGRAM_ADDRESS } from "@solana-program/token";

import { TOKEN_2022_PROGRAM_ADDRESS } from "./addresses.js";
import { RefusedError, type Refusal } from "./errors.js";
import { PROGRAM_REFUSALS } from "./generated/refusals.js";
import type { Programs } from "./network.js";

const INSUFFICIENT_FUNDS = 1;
const ACCOUNT_FROZEN = 17;
/** Token-2022 resolved a hook account that the transaction does not carry. */
const INCORRECT_HOOK_ACCOUNT = 2_724_315_840;
/** Token-2022 found no tag to read a color from: it was closed after the plan was made. */
const MISSING_TAG = 2_724_315_855;

const MESSAGES = {
  ColorChanged: "A wallet changed color while the transaction was on its way; try again",
  InsufficientSol: "The payer has too little SOL for the fees and the rent",
  OutOfCompute: "The transaction ran out of compute units; try again",
};

/** The refusal of this name, as the chain would give it. */
export function refused(
  refusal: Exclude<Refusal, "Other">,
  logs: readonly string[] = [],
  signature?: Signature,
): RefusedError {
  const ours = PROGRAM_REFUSALS.find(({ name }) => name === refusal);
  const message = ours?.message ?? MESSAGES[refusal as keyof typeof MESSAGES];
  return new RefusedError(refusal, message, logs, signature);
}

export function decodeRefusal(
  programs: Programs,
  error: TransactionError,
  logs: readonly string[],
  signature?: Signature,
): RefusedError {
  const name = nameOf(programs, error, logs);
  if (name) return refused(name, logs, signature);
  const anchorMessage = logs.map((line) => /Error Message: (.*)/.exec(line)?.[1]).find(Boolean);
  const reason = anchorMessage ?? getSolanaErrorFromTransactionError(error).message;
  return new RefusedError("Other", `The chain refused the transaction: ${reason}`, logs, signature);
}

function nameOf(
  programs: Programs,
  error: TransactionError,
  logs: readonly string[],
): Exclude<Refusal, "Other"> | undefined {
  if (typeof error === "string") {
    const unfunded = error === "AccountNotFound" || error === "InsufficientFundsForFee";
    return unfunded ? "InsufficientSol" : undefined;
  }
  if ("InsufficientFundsForRent" in error) return "InsufficientSol";
  if (!("InstructionError" in error)) return undefined;
  const [, cause] = error.InstructionError;
  if (typeof cause === "string") {
    const exhausted = logs.some((line) => line.includes("exceeded CUs meter"));
    return exhausted || cause === "ComputationalBudgetExceeded" ? "OutOfCompute" : undefined;
  }
  if (!("Custom" in cause)) return undefined;
  // RPC clients widen this code to a bigint, whatever its declared type.
  const code = Number(String(cause.Custom));
  if (code === INCORRECT_HOOK_ACCOUNT || code === MISSING_TAG) return "ColorChanged";

  // Each program numbers its own errors, and the innermost one fails first.
  const program = logs.map((line) => /^Program (\w+) failed/.exec(line)?.[1]).find(Boolean);
  if (program === SYSTEM_PROGRAM_ADDRESS) {
    return code === INSUFFICIENT_FUNDS ? "InsufficientSol" : undefined;
  }
  if (program === TOKEN_PROGRAM_ADDRESS || program === TOKEN_2022_PROGRAM_ADDRESS) {
    if (code === ACCOUNT_FROZEN) return "WalletFrozen";
    return code === INSUFFICIENT_FUNDS ? "InsufficientBalance" : undefined;
  }
  const ours = program === undefined || program === programs.token || program === programs.vault;
  return ours ? PROGRAM_REFUSALS.find((refusal) => refusal.code === code)?.name : undefined;
}
