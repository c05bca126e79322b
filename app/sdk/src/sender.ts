// Acts at most once. A new transaction is signed only when the last was refused or has expired.

import {
  AccountRole,
  appendTransactionMessageInstructions,
  compileTransaction,
  containsBytes,
  createTransactionMessage,
  getAddressDecoder,
  getBase64EncodedWireTransaction,
  getSignatureFromTransaction,
  getTransactionSize,
  isWritableRole,
  pipe,
  setTransactionMessageFeePayerSigner,
  setTransactionMessageLifetimeUsingBlockhash,
  signTransactionMessageWithSigners,
} from "@solana/kit";
import type { Base64EncodedWireTransaction, Blockhash, Instruction } from "@solana/kit";
import type { TransactionSigner } from "@solana/kit";
import {
  getSetComputeUnitLimitInstruction,
  getSetComputeUnitPriceInstruction,
  getSetLoadedAccountsDataSizeLimitInstruction,
} from "@solana-program/compute-budget";

import { sleep, type Chain } from "./chain.js";
import { confirm, unexpiring, type Landed } from "./confirm.js";
import { ExpiredError, InvalidInputError, WarningError } from "./errors.js";
import type { PendingTransaction, Warning } from "./errors.js";
import * as token from "./generated/token/index.js";
import { checkKeys, SUBMIT_KEYS } from "./options.js";
import { isStale, loadedLimit, MAX_ATTEMPTS, MAX_COMPUTE_UNITS } from "./policy.js";
import { priorityFee, unitLimit } from "./policy.js";
import { decodeRefusal } from "./refusals.js";

const MAX_TRANSACTION_BYTES = 1_232;
/** Stands in where a transaction is only measured or simulated. */
const NO_LIFETIME = { blockhash: "1".repeat(32) as Blockhash, lastValidBlockHeight: 0n };
const RING_CALLS = [
  token.SEND_TRANSFER_DISCRIMINATOR,
  token.SEND_WITH_MEMO_DISCRIMINATOR,
  token.SEND_SYNC_DISCRIMINATOR,
  token.SEND_REMINT_DISCRIMINATOR,
  token.SEND_REPORT_DISCRIMINATOR,
  token.SEND_ANNOUNCEMENT_DISCRIMINATOR,
  token.RECLAIM_OUTBOX_DISCRIMINATOR,
  token.RESTORE_PACKET_DISCRIMINATOR,
  token.GROW_RING_DISCRIMINATOR,
];

export interface SubmitOptions {
  /** Runs after signing and before sending. Store all of `pending` here to survive a crash. */
  onSigned?: (pending: PendingTransaction) => void | Promise<void>;
  /** Runs before signing, with the warnings that it has not seen yet. It may wait, or throw. */
  onWarnings?: (warnings: Warning[]) => void | Promise<void>;
  /** Refuses whatever draws a warning, even an allowed one, with a `WarningError`. */
  strict?: boolean;
}

/** Instructions, with whatever else their builder learned from the chain. */
export interface Plan {
  instructions: Instruction[];
  /** What is suspect about them. */
  warnings?: Warning[];
}

/**
 * Builds, simulates, signs, sends and confirms. A plan that went stale is built again. `prepare`
 * sends what must come first: it runs once, past the warnings, and the plan is then built anew.
 */
export async function submit<T extends Plan>(
  chain: Chain,
  payer: TransactionSigner,
  build: () => Promise<T>,
  options: SubmitOptions = {},
  prepare?: (plan: T) => Promise<void>,
): Promise<Landed & Omit<T, "instructions">> {
  checkKeys(options, SUBMIT_KEYS);
  const { onSigned, onWarnings, strict } = options;
  const seen = new Set<string>();
  async function reviewed(): Promise<T> {
    const plan = await build();
    const warnings = plan.warnings?.filter(({ message }) => !seen.has(message)) ?? [];
    if (strict && warnings.length > 0) throw new WarningError(warnings);
    if (warnings.length > 0) await onWarnings?.(warnings);
    for (const { message } of warnings) seen.add(message);
    return plan;
  }

  if (prepare) await prepare(await reviewed());
  let expiries = 0;
  for (let attempt = 1; ; attempt++) {
    try {
      const { instructions, ...details } = await reviewed();
      const { pending, wire } = await sign(chain, payer, instructions);
      await onSigned?.(pending);
      return { ...details, ...(await confirm([chain], pending, { wire })) };
    } catch (error) {
      // An expiry is slow, so only the first is retried.
      const expired = error instanceof ExpiredError && expiries++ === 0;
      if (!(isStale(error) || expired) || attempt === MAX_ATTEMPTS) throw error;
      // Payers that change a wallet's color under each other must not retry in step.
      await sleep(Math.random() * chain.pollMs * attempt);
    }
  }
}

/** Whether these fit one transaction, with a priority fee and every limit. */
export function fits(payer: TransactionSigner, instructions: Instruction[]): boolean {
  const limit = getSetLoadedAccountsDataSizeLimitInstruction({ accountDataSizeLimit: 1 });
  return sizeOf(payer, [...budgetOf(1, 1n), limit, ...instructions]) <= MAX_TRANSACTION_BYTES;
}

/** Runs instructions with no signature, and throws their refusal. Returns what they used. */
export async function simulate(
  chain: Chain,
  payer: TransactionSigner,
  instructions: Instruction[],
): Promise<{ units: number; loaded: number }> {
  const budget = budgetOf(MAX_COMPUTE_UNITS, chain.options.priorityFee ?? 0n);
  const size = sizeOf(payer, [...budget, ...instructions]);
  if (size > MAX_TRANSACTION_BYTES) {
    throw new InvalidInputError(`The transaction takes ${size} bytes of ${MAX_TRANSACTION_BYTES}`);
  }
  // The priority fee is left out: on the largest budget, the payer might not afford it.
  const trial = messageOf(payer, [...budgetOf(MAX_COMPUTE_UNITS, 0n), ...instructions]);
  const { value: simulation } = await chain.call(
    chain.rpc.simulateTransaction(getBase64EncodedWireTransaction(compileTransaction(trial)), {
      ...chain.fresh,
      encoding: "base64",
      replaceRecentBlockhash: true,
    }),
    ({ value }) => "err" in value,
  );
  if (simulation.err) {
    throw decodeRefusal(chain.programs, simulation.err, simulation.logs ?? []);
  }
  // Its type says a number, and it may arrive as a bigint.
  const sized: { loadedAccountsDataSize?: number | bigint | null } = simulation;
  const units = Number(simulation.unitsConsumed ?? MAX_COMPUTE_UNITS);
  return { units, loaded: Number(sized.loadedAccountsDataSize ?? 0) };
}

function messageOf(payer: TransactionSigner, instructions: Instruction[], lifetime = NO_LIFETIME) {
  return pipe(
    createTransactionMessage({ version: 0 }),
    (message) => setTransactionMessageFeePayerSigner(payer, message),
    (message) => setTransactionMessageLifetimeUsingBlockhash(lifetime, message),
    (message) => appendTransactionMessageInstructions(instructions, message),
  );
}

function sizeOf(payer: TransactionSigner, instructions: Instruction[]): number {
  return getTransactionSize(compileTransaction(messageOf(payer, instructions)));
}

async function sign(
  chain: Chain,
  payer: TransactionSigner,
  instructions: Instruction[],
): Promise<{ pending: PendingTransaction; wire: Base64EncodedWireTransaction }> {
  const { rpc } = chain;
  const price = await marketPrice(chain, instructions);
  const latest = await chain.call(
    rpc.getLatestBlockhash(chain.fresh),
    ({ context, value }) => context.slot >= 0n && value.lastValidBlockHeight >= 0n,
  );
  const { units: used, loaded } = await simulate(chain, payer, instructions);
  const units = unitLimit(used);
  const limit = { accountDataSizeLimit: loadedLimit(loaded, instructions.some(loadsARing)) };
  const limits = loaded > 0 ? [getSetLoadedAccountsDataSizeLimitInstruction(limit)] : [];
  // What fitted without them must still fit, so the limit and the market's price give way.
  const budget = [[...budgetOf(units, price), ...limits], budgetOf(units, price)].find(
    (choice) => sizeOf(payer, [...choice, ...instructions]) <= MAX_TRANSACTION_BYTES,
  );
  const signed = await signTransactionMessageWithSigners(
    messageOf(payer, [...(budget ?? budgetOf(units, 0n)), ...instructions], latest.value),
  );
  const signature = getSignatureFromTransaction(signed);
  // A wallet may have replaced the blockhash, and then nothing can prove its expiry.
  const lifetime = signed.lifetimeConstraint;
  const { blockhash, lastValidBlockHeight } = latest.value;
  const isOurs = "blockhash" in lifetime && lifetime.blockhash === blockhash;
  const pending = isOurs
    ? {
        signature,
        chain: chain.id,
        blockhash,
        lastValidBlockHeight: `${lastValidBlockHeight}`,
        slot: `${latest.context.slot}`,
      }
    : unexpiring(chain, signature);
  return { pending, wire: getBase64EncodedWireTransaction(signed) };
}

function loadsARing({ data }: Instruction): boolean {
  return data !== undefined && RING_CALLS.some((call) => containsBytes(data, call, 0));
}

/** What others have lately paid to write these accounts. A node that does not say holds up nothing. */
async function marketPrice(chain: Chain, instructions: Instruction[]): Promise<bigint> {
  if (chain.options.priorityFee !== undefined) return chain.options.priorityFee;
  if (chain.maxPriorityFee === 0n) return 0n;
  const accounts = instructions.flatMap((instruction) => instruction.accounts ?? []);
  const written = accounts.filter(({ role }) => isWritableRole(role)).map((it) => it.address);
  try {
    const recent = await chain.call(chain.rpc.getRecentPrioritizationFees([...new Set(written)]));
    const fees = recent.map(({ prioritizationFee }) => BigInt(prioritizationFee));
    return priorityFee(fees, chain.maxPriorityFee);
  } catch {
    return 0n;
  }
}

function budgetOf(units: number, microLamports: bigint): Instruction[] {
  // Two equal payments under one blockhash would be one transaction, and both would report
  // success. A random address, which the budget program ignores, keeps them apart.
  const address = getAddressDecoder().decode(crypto.getRandomValues(new Uint8Array(32)));
  const accounts = [{ address, role: AccountRole.READONLY }];
  const limit = { ...getSetComputeUnitLimitInstruction({ units }), accounts };
  return microLamports ? [limit, getSetComputeUnitPriceInstruction({ microLamports })] : [limit];
}
