import type { Signature } from "@solana/kit";

import type { ProgramRefusal } from "./generated/refusals.js";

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

/** Why a transaction was refused: our programs' errors, and those that a holder meets in others. */
export type Refusal =
  ProgramRefusal | "ColorChanged" | "InsufficientSol" | "OutOfCompute" | "Other";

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

/** A signed transaction, and the block height after which it can no longer land. */
export interface PendingTransaction {
  signature: Signature;
  lastValidBlockHeight: bigint;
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

  constructor(readonly pending: PendingTransaction) {
    super(`Transaction ${pending.signature} may have landed; check it before paying again`);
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

  constructor(readonly packet: PacketId) {
    super(`Packet ${packet.sequence} is still on its way; wait again, and do not send again`);
  }
}
