import { createSolanaRpc, isSolanaError, parseBase64RpcAccount } from "@solana/kit";
import {
  SOLANA_ERROR__JSON_RPC__SERVER_ERROR_MIN_CONTEXT_SLOT_NOT_REACHED as NODE_IS_BEHIND,
  SOLANA_ERROR__RPC__TRANSPORT_HTTP_ERROR as HTTP_ERROR,
} from "@solana/kit";
import type { Address, EncodedAccount, PendingRpcRequest, Rpc, SolanaRpcApi } from "@solana/kit";

import { Addresses } from "./addresses.js";
import { UnreachableError } from "./errors.js";
import type { ChainConfig, Programs } from "./network.js";

const ACCOUNTS_PER_CALL = 100;
const BACKOFF_MS = [250, 1_000, 3_000];

export interface Options {
  /** Makes a chain's RPC client, for custom headers or transports. */
  createRpc?: (chain: ChainConfig) => Rpc<SolanaRpcApi>;
  /** The priority fee, in micro-lamports per compute unit. None by default. */
  priorityFee?: bigint;
  /** How long one request may take. 15 seconds by default. */
  requestTimeoutMs?: number;
  /** How long to wait for a transaction's outcome. 2 minutes by default. */
  confirmTimeoutMs?: number;
  /** The pause between two polls. 400 ms by default. */
  pollMs?: number;
}

/** Accounts in the order asked for, with `undefined` for one that does not exist. */
export type Accounts = (EncodedAccount | undefined)[];

/** One deployment, and the endpoint that serves it. */
export class Chain {
  readonly id: number;
  readonly name: string;
  readonly primary: boolean;
  readonly at: Addresses;
  readonly rpc: Rpc<SolanaRpcApi>;
  readonly pollMs: number;
  #lastWriteSlot = 0n;

  constructor(
    config: ChainConfig,
    readonly programs: Programs,
    readonly options: Options,
  ) {
    this.id = config.id;
    this.name = config.name;
    this.primary = config.primary;
    this.at = new Addresses(programs, config.mint);
    this.rpc = options.createRpc?.(config) ?? createSolanaRpc(config.rpc);
    this.pollMs = options.pollMs ?? 400;
  }

  /** Asks for confirmed state that includes every transaction that this client has confirmed. */
  get fresh(): { commitment: "confirmed"; minContextSlot: bigint } {
    return { commitment: "confirmed", minContextSlot: this.#lastWriteSlot };
  }

  /** Records that a transaction landed, so that no later read comes from before it. */
  wroteAt(slot: bigint): void {
    if (slot > this.#lastWriteSlot) this.#lastWriteSlot = slot;
  }

  /** Makes a request, and tries again while the endpoint is busy or behind. */
  async call<T>(request: PendingRpcRequest<T>): Promise<T> {
    for (let attempt = 0; ; attempt++) {
      try {
        const abortSignal = AbortSignal.timeout(this.options.requestTimeoutMs ?? 15_000);
        return await request.send({ abortSignal });
      } catch (error) {
        const busy = isSolanaError(error, HTTP_ERROR) && error.context.statusCode === 429;
        const pause = BACKOFF_MS[attempt];
        if (pause === undefined || !(busy || isSolanaError(error, NODE_IS_BEHIND))) {
          throw new UnreachableError(this.name, error);
        }
        await sleep(pause);
      }
    }
  }

  /** Reads confirmed accounts. Each hundred comes from one slot. */
  async accounts(wanted: readonly (Address | Promise<Address>)[]): Promise<Accounts> {
    const addresses = await Promise.all(wanted.map((address) => Promise.resolve(address)));
    const accounts: Accounts = [];
    for (let start = 0; start < addresses.length; start += ACCOUNTS_PER_CALL) {
      const batch = addresses.slice(start, start + ACCOUNTS_PER_CALL);
      const { value } = await this.call(
        this.rpc.getMultipleAccounts(batch, { ...this.fresh, encoding: "base64" }),
      );
      for (const [index, address] of batch.entries()) {
        const account = value[index];
        // Anyone can send lamports to an address. That does not make it one of our accounts.
        const parsed = account ? parseBase64RpcAccount(address, account) : undefined;
        accounts.push(parsed?.data.length ? parsed : undefined);
      }
    }
    return accounts;
  }
}

export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** The result of a read, or `undefined` if the chain did not answer. */
export async function ifReachable<T>(read: Promise<T>): Promise<T | undefined> {
  try {
    return await read;
  } catch (error) {
    if (error instanceof UnreachableError) return undefined;
    throw error;
  }
}
