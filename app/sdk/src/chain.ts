import { createSolanaRpc, isSolanaError, parseBase64RpcAccount } from "@solana/kit";
import {
  SOLANA_ERROR__JSON_RPC__SERVER_ERROR_MIN_CONTEXT_SLOT_NOT_REACHED as NODE_IS_BEHIND,
  SOLANA_ERROR__JSON_RPC__SERVER_ERROR_TRANSACTION_HISTORY_NOT_AVAILABLE as NO_HISTORY,
  SOLANA_ERROR__RPC__TRANSPORT_HTTP_ERROR as HTTP_ERROR,
} from "@solana/kit";
import type { Address, EncodedAccount, PendingRpcRequest, Rpc, SolanaRpcApi } from "@solana/kit";

import { Addresses } from "./addresses.js";
import { NoHistoryError, UnreachableError } from "./errors.js";
import type { ChainConfig, Programs } from "./network.js";
import { checkKeys, CLIENT_KEYS } from "./options.js";
import { DEFAULT_FEE_CAP, LONGEST_THROTTLE_MS } from "./policy.js";

const ACCOUNTS_PER_CALL = 100;
/** Together they outlast a public endpoint's window of 10 s, as a browser may hide `Retry-After`. */
const BACKOFF_MS = [250, 1_000, 3_000, 6_000];

export interface Options {
  /** Makes a chain's RPC client, for custom headers or transports. */
  createRpc?: (chain: ChainConfig) => Rpc<SolanaRpcApi>;
  /** A fixed priority fee, in micro-lamports per compute unit. By default it follows the market. */
  priorityFee?: bigint;
  /** How far it follows: by default the chain's `maxPriorityFee` in `network.json`, or 100,000. */
  maxPriorityFee?: bigint;
  /** Runs when a call starts to wait for an endpoint that is busy or limits its rate. */
  onWait?: (wait: { chain: string; milliseconds: number }) => void;
  /** How long one request may take. 15 seconds by default. */
  requestTimeoutMs?: number;
  /** How long to wait for a transaction's outcome, or a payment's finality. 2 minutes by default. */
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
  readonly maxPriorityFee: bigint;
  #lastWriteSlot = 0n;
  #throttledUntil = 0;

  constructor(
    config: ChainConfig,
    readonly programs: Programs,
    readonly options: Options,
  ) {
    checkKeys(options, CLIENT_KEYS);
    this.id = config.id;
    this.name = config.name;
    this.primary = config.primary;
    this.at = new Addresses(programs, config.mint);
    this.rpc = options.createRpc?.(config) ?? createSolanaRpc(config.rpc);
    this.pollMs = options.pollMs ?? 400;
    this.maxPriorityFee =
      options.maxPriorityFee ?? BigInt(config.maxPriorityFee ?? DEFAULT_FEE_CAP);
  }

  /** Asks for confirmed state that includes every transaction that this client has confirmed. */
  get fresh(): { commitment: "confirmed"; minContextSlot: bigint } {
    return { commitment: "confirmed", minContextSlot: this.#lastWriteSlot };
  }

  /** Records that a transaction landed, so that no later read comes from before it. */
  wroteAt(slot: bigint): void {
    if (slot > this.#lastWriteSlot) this.#lastWriteSlot = slot;
  }

  /** Makes a request, and tries again while the endpoint is busy, behind or limits its rate. */
  async call<T>(
    request: PendingRpcRequest<T>,
    isWellFormed: (answer: T) => boolean = () => true,
  ): Promise<T> {
    const [patience, backoff] = [Date.now() + LONGEST_THROTTLE_MS, [...BACKOFF_MS]];
    for (let pause = 0; ;) {
      if (this.#throttledUntil > patience) throw new UnreachableError(this.name, "HTTP 429");
      const milliseconds = Math.max(pause, this.#throttledUntil - Date.now());
      if (milliseconds > 0) {
        this.options.onWait?.({ chain: this.name, milliseconds });
        await sleep(milliseconds);
      }
      try {
        const abortSignal = AbortSignal.timeout(this.options.requestTimeoutMs ?? 15_000);
        const answer = await request.send({ abortSignal });
        if (!isWellFormed(answer)) throw new TypeError("The answer is malformed");
        return answer;
      } catch (error) {
        if (isSolanaError(error, NO_HISTORY)) throw new NoHistoryError(this.name, error);
        const http = isSolanaError(error, HTTP_ERROR) ? error.context : undefined;
        const isBusy = http !== undefined && (http.statusCode === 429 || http.statusCode >= 500);
        const asked = isBusy ? Number(http.headers.get("retry-after")) * 1_000 : 0;
        // One pause rests the whole endpoint, and does not count as failing.
        if (asked > 0) this.#throttledUntil = Date.now() + Math.min(asked, 2 * LONGEST_THROTTLE_MS);
        const next = asked > 0 ? 0 : backoff.shift();
        if (next === undefined || !(isBusy || isSolanaError(error, NODE_IS_BEHIND))) {
          throw new UnreachableError(this.name, error);
        }
        pause = next;
      }
    }
  }

  /** Reads confirmed accounts that hold data. Each hundred comes from one slot. */
  async accounts(wanted: readonly (Address | Promise<Address>)[]): Promise<Accounts> {
    // Anyone can send lamports to an address. That does not make it one of our accounts.
    return (await this.allAccounts(wanted)).map((it) => (it?.data.length ? it : undefined));
  }

  /** As `accounts`, with those that hold only lamports. */
  async allAccounts(wanted: readonly (Address | Promise<Address>)[]): Promise<Accounts> {
    const addresses = await Promise.all(wanted.map((address) => Promise.resolve(address)));
    const accounts: Accounts = [];
    for (let start = 0; start < addresses.length; start += ACCOUNTS_PER_CALL) {
      const batch = addresses.slice(start, start + ACCOUNTS_PER_CALL);
      const { value } = await this.call(
        this.rpc.getMultipleAccounts(batch, { ...this.fresh, encoding: "base64" }),
        (answer) => answer.value.length === batch.length,
      );
      for (const [index, address] of batch.entries()) {
        const account = value[index];
        accounts.push(account?.lamports ? parseBase64RpcAccount(address, account) : undefined);
      }
    }
    return accounts;
  }

  /** Reads part of a confirmed account's data, or as much of that part as it has. */
  async slice(address: Address, offset: number, length: number): Promise<Accounts[number]> {
    const config = { ...this.fresh, encoding: "base64", dataSlice: { offset, length } } as const;
    const { value } = await this.call(
      this.rpc.getMultipleAccounts([address], config),
      (answer) => answer.value.length === 1,
    );
    return value[0]?.lamports ? parseBase64RpcAccount(address, value[0]) : undefined;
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
