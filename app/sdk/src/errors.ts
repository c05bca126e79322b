import type { Blockhash, Signature } from "@solana/kit";

import type { ProgramRefusal, TokenRefusal } from "./generated/refusals.js";

/** The base of every error that this package throws. A wallet's own errors pass through. */
export class ColorTraceError extends Error {
  override readonly name: string = "ColorTraceError";
}

/** An argument or the network file cannot be used. Nothing was sent. */
export class InvalidInputError extends ColorTraceError {
  override readonly name = "InvalidInputError";
}

/** A deployment, color, route or wallet does not exist on the chain. Nothing was sent. */
export class NotFoundError extends ColorTraceError {
  override readonly name = "NotFoundError";
}

/** A chain's RPC endpoint did not answer a read. */
export class UnreachableError extends ColorTraceError {
  override readonly name = "UnreachableError";

  constructor(
    readonly chain: string,
    cause: unknown,
  ) {
    super(`Cannot reach ${chain}`, { cause });
  }
}

/** The node runs without `--enable-rpc-transaction-history`, so it cannot look a transaction up. */
export class NoHistoryError extends UnreachableError {
  constructor(chain: string, cause: unknown) {
    super(chain, cause);
    this.message = `The node of ${chain} keeps no transaction history; use one that runs with --enable-rpc-transaction-history`;
  }
}

/** Something that the signer may not have meant. docs/reference/clients.md explains each kind. */
export interface Warning {
  kind:
    | "unused-address"
    | "keyless-address"
    | "only-on-source"
    | "destination-paused"
    | "recipient-frozen"
    | "destination-unchecked"
    | "keeps-color"
    | "reduced-payout"
    | "unbooked-loss";
  message: string;
}

/** An action drew a warning that was not allowed, or any under `strict`. Nothing was sent. */
export class WarningError extends ColorTraceError {
  override readonly name = "WarningError";

  constructor(
    readonly warnings: readonly Warning[],
    ...remedy: string[]
  ) {
    super([...warnings.map(({ message }) => message), ...remedy].join(". "));
  }
}

/** A transaction exists, and did not pay the order. */
export class UnpaidError extends ColorTraceError {
  override readonly name = "UnpaidError";

  constructor(
    readonly signature: Signature,
    why: string,
  ) {
    super(`Transaction ${signature} ${why}`);
  }
}

/** Why a transaction was refused: our programs' errors, the token programs', and the runtime's. */
export type Refusal =
  | ProgramRefusal
  | TokenRefusal
  | "ColorChanged"
  | "InsufficientSol"
  | "OldProgram"
  | "OutOfCompute"
  | "Other";

/** The chain refused a transaction, and no tokens moved. */
export class RefusedError extends ColorTraceError {
  override readonly name = "RefusedError";

  constructor(
    readonly refusal: Refusal,
    message: string,
    readonly logs: readonly string[] = [],
    /** Set if the transaction reached the chain, and so paid its network fee. */
    readonly signature?: Signature,
  ) {
    super(message);
  }
}

/** A signed transaction. It is plain JSON, so its large numbers are decimal text. */
export interface PendingTransaction {
  signature: Signature;
  /** The id of the chain that it was signed for. */
  chain: number;
  /** The block height after which it can no longer land. */
  lastValidBlockHeight: string;
  /** The slot that its blockhash was read in. Without it, proving an expiry takes more history. */
  slot?: string;
  blockhash?: Blockhash;
}

/** A `PendingTransaction` as any release has stored it. An older one names no chain. */
export interface StoredTransaction extends Pick<PendingTransaction, "signature" | "blockhash"> {
  chain?: number | string;
  lastValidBlockHeight: string | bigint;
  slot?: string | bigint;
}

/** The transaction did not land and never can, so it is safe to try again. */
export class ExpiredError extends ColorTraceError {
  override readonly name = "ExpiredError";

  constructor(readonly signature: Signature) {
    super(`Transaction ${signature} expired without landing; it is safe to try again`);
  }
}

/** The transaction may have landed. Pass `pending` to `confirm`; do not pay again. */
export class UnconfirmedError extends ColorTraceError {
  override readonly name = "UnconfirmedError";

  constructor(
    readonly pending: StoredTransaction,
    why?: string,
  ) {
    const fact = `Transaction ${pending.signature} may have landed; check it before paying again`;
    super(why === undefined ? fact : `${fact}. ${why}`);
  }
}

/** A packet: the ids of the chains that it travels between, and its number on that route. */
export interface PacketId {
  source: number;
  destination: number;
  sequence: bigint;
}

/** The wait for a packet ended. The packet is not lost, and can be waited for again. */
export class NotArrivedError extends ColorTraceError {
  override readonly name = "NotArrivedError";

  constructor(
    readonly packet: PacketId,
    fact = "is still on its way",
    options?: ErrorOptions,
  ) {
    super(`Packet ${packet.sequence} ${fact}; wait again, and do not send again`, options);
  }
}

/** The admin destroyed what was held of a packet. Those tokens will never arrive. */
export class VoidedError extends ColorTraceError {
  override readonly name = "VoidedError";

  constructor(readonly packet: PacketId) {
    super(`Packet ${packet.sequence} was voided by the issuer, and did not arrive in full`);
  }
}
