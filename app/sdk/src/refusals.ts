// Turns a chain's transaction error into a refusal with a name and advice.

import { getSolanaErrorFromTransactionError } from "@solana/kit";
import type { Signature, TransactionError } from "@solana/kit";
import { SYSTEM_PROGRAM_ADDRESS } from "@solana-program/system";
import { ASSOCIATED_TOKEN_PROGRAM_ADDRESS, TOKEN_PROGRAM_ADDRESS } from "@solana-program/token";

import { TOKEN_2022_PROGRAM_ADDRESS } from "./addresses.js";
import { RefusedError } from "./errors.js";
import { PROGRAM_REFUSALS, TOKEN_REFUSALS, type ProgramRefusal } from "./generated/refusals.js";
import type { Programs } from "./network.js";

const INSUFFICIENT_FUNDS = 1;
/** The system program's codes end here, so a later one needs no log to be known as a token's. */
const LAST_SYSTEM_CODE = 8;
/** Token-2022 resolved a hook account that the transaction does not carry. */
const INCORRECT_HOOK_ACCOUNT = 2_724_315_840;
/** Token-2022 found no tag to read a color from: it was closed after the plan was made. */
const MISSING_TAG = 2_724_315_855;
/** From Anchor: the program has no such instruction. */
const UNKNOWN_INSTRUCTION = 101;

const MESSAGES = {
  ColorChanged: "A wallet changed color while the transaction was on its way; try again",
  InsufficientSol: "The payer has too little SOL for the fees and the rent",
  OldProgram: "The chain's program is older than this client; the issuer must upgrade it",
  OutOfCompute: "The transaction ran out of compute units; try again",
};

/** For the programs' messages that give only the cause. */
const REMEDIES: Partial<Record<Own, string>> = {
  BelowParFloor: "use a collateral at par, or less of this one",
  CollateralClosed: "use another",
  InsufficientCollateral: "name another collateral, or take less",
};

type Own = ProgramRefusal | keyof typeof MESSAGES;

/** The refusal of this name, as the chain would give it. */
export function refused(
  refusal: Own,
  logs: readonly string[] = [],
  signature?: Signature,
): RefusedError {
  const ours = PROGRAM_REFUSALS.find(({ name }) => name === refusal);
  const message = ours?.message ?? MESSAGES[refusal as keyof typeof MESSAGES];
  const remedy = REMEDIES[refusal];
  return new RefusedError(refusal, remedy ? `${message}; ${remedy}` : message, logs, signature);
}

export function decodeRefusal(
  programs: Programs,
  error: TransactionError,
  logs: readonly string[],
  signature?: Signature,
): RefusedError {
  const failure = failureOf(error, logs);
  const own = ownName(programs, error, failure);
  if (own) return refused(own, logs, signature);
  const theirs = tokenRefusal(failure);
  if (theirs) return new RefusedError(theirs.name, theirs.message, logs, signature);
  const told = firstMatch(logs, /^Program log: AnchorError.* Error Message: (.*)/)?.[1];
  const reason = told ?? getSolanaErrorFromTransactionError(error).message;
  return new RefusedError("Other", `The chain refused the transaction: ${reason}`, logs, signature);
}

interface Failure {
  /** An instruction's own code, or the name of one of the runtime's errors. */
  cause: number | string | undefined;
  /** Each program numbers its own errors, and the innermost one fails first. */
  program: string | undefined;
  isExhausted: boolean;
}

/** Lines are matched from their start, since a memo puts anybody's text in the log. */
function firstMatch(logs: readonly string[], pattern: RegExp): RegExpExecArray | undefined {
  return logs.map((line) => pattern.exec(line)).find((found) => found !== null);
}

function failureOf(error: TransactionError, logs: readonly string[]): Failure {
  const [, program, why = ""] = firstMatch(logs, /^Program (\w+) failed: (.*)/) ?? [];
  const inner =
    typeof error === "object" && "InstructionError" in error && error.InstructionError[1];
  // RPC clients widen a code to a bigint, whatever its declared type.
  const code =
    typeof inner === "object" && "Custom" in inner ? Number(String(inner.Custom)) : undefined;
  const cause = typeof inner === "string" ? inner : code;
  return { cause, program, isExhausted: why.includes("CUs meter") };
}

function ownName(programs: Programs, error: TransactionError, failure: Failure): Own | undefined {
  const { cause, program, isExhausted } = failure;
  const name = typeof error === "string" ? error : Object.keys(error).join();
  const unfunded = ["AccountNotFound", "InsufficientFundsForFee", "InsufficientFundsForRent"];
  if (unfunded.includes(name)) return "InsufficientSol";
  if (program === SYSTEM_PROGRAM_ADDRESS && cause === INSUFFICIENT_FUNDS) return "InsufficientSol";
  if (name === "MaxLoadedAccountsDataSizeExceeded") return "OutOfCompute";
  if (isExhausted || cause === "ComputationalBudgetExceeded") return "OutOfCompute";
  if (cause === INCORRECT_HOOK_ACCOUNT || cause === MISSING_TAG) return "ColorChanged";
  const ours = program === undefined || program === programs.token || program === programs.vault;
  if (ours && cause === UNKNOWN_INSTRUCTION) return "OldProgram";
  return ours ? PROGRAM_REFUSALS.find(({ code }) => code === cause)?.name : undefined;
}

function tokenRefusal({ cause, program }: Failure): (typeof TOKEN_REFUSALS)[number] | undefined {
  const find = (key: unknown) => TOKEN_REFUSALS.find((refusal) => refusal.cause === key);
  if (program === TOKEN_PROGRAM_ADDRESS || program === TOKEN_2022_PROGRAM_ADDRESS)
    return find(cause);
  if (program === ASSOCIATED_TOKEN_PROGRAM_ADDRESS) {
    return find(cause === 0 ? "associated" : typeof cause === "string" && cause);
  }
  const isPastSystem = typeof cause === "number" && cause > LAST_SYSTEM_CODE;
  return program === undefined && isPastSystem ? find(cause) : undefined;
}
