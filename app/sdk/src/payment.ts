// A merchant's check that a transaction paid an order. `validateTransfer` of @solana/pay cannot do
// this: it takes the hook's accounts for references.

import { getBase58Encoder, getUtf8Encoder } from "@solana/kit";
import type { Address, ReadonlyUint8Array, Signature } from "@solana/kit";
import { getTransferCheckedInstructionDataDecoder } from "@solana-program/token";
import { TRANSFER_CHECKED_DISCRIMINATOR } from "@solana-program/token";

import { MEMO_PROGRAM_ADDRESS, TOKEN_2022_PROGRAM_ADDRESS } from "./addresses.js";
import { checkAmount, formatAmount, max, min } from "./amounts.js";
import { sleep, type Chain } from "./chain.js";
import type { Landed } from "./confirm.js";
import { InvalidInputError, NotFoundError, UnpaidError, UnreachableError } from "./errors.js";
import { checkAddress } from "./network.js";
import { CONFIRM_TIMEOUT_MS } from "./policy.js";

/** Anyone can name a reference, so the search for a payment is bounded. */
const MAX_CANDIDATES = 100;
const MEMO_PROGRAMS = [MEMO_PROGRAM_ADDRESS, "Memo1UhkJRfHyvLMcVucJwxXeuD728EqVDDwQDxFMNo"];

/** What a merchant asked for. */
export interface Order {
  /** The owner, whose associated token account is paid. */
  to: Address;
  /** The least that will do. */
  amount: bigint;
  /** The transfer must end with these accounts, in this order. */
  references?: readonly Address[];
  /** The instruction before the transfer must be this memo. */
  memo?: string;
  /** The transaction. By default, the oldest that has the references and paid the order. */
  signature?: Signature;
  /** `finalized` by default, since a fork can undo a payment that is only confirmed. */
  commitment?: "confirmed" | "finalized";
}

/** Record the signature, so that one transaction is not taken for two orders without references. */
export interface Payment extends Landed {
  /** What the transfer paid, which may be more than the order. */
  amount: bigint;
}

interface Call {
  programIdIndex: number;
  accounts: readonly number[];
  data: string;
}

type Balances = readonly { accountIndex: number; uiTokenAmount: { amount: string } }[];

/** Waits for a payment that is confirmed, and not yet final. */
export async function verifyPayment(chain: Chain, order: Order): Promise<Payment> {
  const { signature } = await find(chain, order);
  const deadline = Date.now() + (chain.options.confirmTimeoutMs ?? CONFIRM_TIMEOUT_MS);
  for (;;) {
    const paid = await check(chain, order, signature, order.commitment ?? "finalized");
    if (typeof paid === "string") throw new UnpaidError(signature, paid);
    if (paid) return paid;
    if (Date.now() >= deadline) {
      throw new NotFoundError(`Payment ${signature} is not final on ${chain.name} yet; look again`);
    }
    await sleep(chain.pollMs);
  }
}

async function find(chain: Chain, order: Order): Promise<Payment> {
  const { signature, references = [] } = order;
  checkAmount(order.amount);
  [order.to, ...references].forEach((key) => checkAddress(key, "The recipient and each reference"));
  const reference = references.at(-1);
  let candidates = signature ? [signature] : undefined;
  if (!candidates && reference) {
    const search = { commitment: "confirmed", limit: MAX_CANDIDATES } as const;
    const listed = await chain.call(chain.rpc.getSignaturesForAddress(reference, search));
    candidates = listed.flatMap((found) => (found.err ? [] : [found.signature])).reverse();
  }
  if (!candidates) throw new InvalidInputError("An order needs a signature or a reference");
  let refusal: Error = new NotFoundError(`${chain.name} shows no such payment yet; look again`);
  for (const candidate of candidates) {
    const paid = await check(chain, order, candidate, "confirmed");
    if (typeof paid === "string") refusal = new UnpaidError(candidate, paid);
    else if (paid) return paid;
  }
  throw refusal;
}

/** The payment, or why it is none. Nothing if the node does not have the transaction. */
async function check(
  chain: Chain,
  { to, amount: due, references = [], memo }: Order,
  signature: Signature,
  commitment: "confirmed" | "finalized",
): Promise<Payment | string | undefined> {
  const config = { commitment, encoding: "json", maxSupportedTransactionVersion: 1 } as const;
  const found = await chain.call(chain.rpc.getTransaction(signature, config));
  if (!found) return undefined;
  const { slot, meta, transaction } = found;
  if (!meta?.preTokenBalances || !meta.postTokenBalances) {
    throw new UnreachableError(chain.name, "Its answer lacks the balances");
  }
  if (meta.err !== null) return "failed, and paid nothing";
  const loaded = meta.loadedAddresses as typeof meta.loadedAddresses | undefined;
  const keys = [transaction.message.accountKeys, loaded?.writable, loaded?.readonly].flat();
  const wallet = await chain.at.wallet(to);

  // A new account has no earlier balance.
  const balance = (balances: Balances): bigint =>
    BigInt(balances.find((it) => keys[it.accountIndex] === wallet)?.uiTokenAmount.amount ?? 0);
  const gain = max(balance(meta.postTokenBalances) - balance(meta.preTokenBalances), 0n);
  if (gain < due)
    return `paid ${to} ${formatAmount(gain)}, and the order is for ${formatAmount(due)}`;

  // A transfer has one ending and one memo before it, so it cannot pay for two orders.
  const bytes = (call: Call): ReadonlyUint8Array => getBase58Encoder().encode(call.data);
  const hasMemo = (call: Call | undefined): boolean =>
    memo === undefined ||
    (call !== undefined &&
      MEMO_PROGRAMS.includes(keys[call.programIdIndex] ?? "") &&
      bytes(call).join() === getUtf8Encoder().encode(memo).join());
  const inner = (meta.innerInstructions ?? []).map(({ instructions }) => instructions);
  for (const calls of [transaction.message.instructions, ...inner] as (readonly Call[])[]) {
    for (const [index, call] of calls.entries()) {
      const accounts = call.accounts.map((place) => keys[place]);
      const ending = accounts.slice(Math.max(accounts.length - references.length, 4));
      const isOurs = keys[call.programIdIndex] === TOKEN_2022_PROGRAM_ADDRESS;
      if (!isOurs || accounts[2] !== wallet || ending.join() !== references.join()) continue;
      const data = bytes(call);
      if (data[0] !== TRANSFER_CHECKED_DISCRIMINATOR || !hasMemo(calls[index - 1])) continue;
      const { amount } = getTransferCheckedInstructionDataDecoder().decode(data);
      if (amount >= due) return { signature, slot, amount: min(amount, gain) };
    }
  }
  return "has no transfer with the order's amount, references and memo";
}
