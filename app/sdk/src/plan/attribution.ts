// What moves attribution and no tokens: remint, sync and settle.

import type { Address, Instruction, TransactionSigner } from "@solana/kit";

import { associatedTokenAddress } from "../addresses.js";
import { checkAmount, sum } from "../amounts.js";
import { sleep, type Chain } from "../chain.js";
import { NotFoundError, RefusedError } from "../errors.js";
import * as token from "../generated/token/index.js";
import * as vault from "../generated/vault/index.js";
import { checkInput } from "../options.js";
import { quoteRemint } from "../quotes.js";
import { findColor, readChain, type ChainState, type ColorRef } from "../read/chain.js";
import { readVault } from "../read/vault.js";
import { refused } from "../refusals.js";
import { MAX_DEFICITS, REDEEMED, remintFee } from "../rules.js";
import type { Plan } from "../sender.js";
import { departure, ledgers, onToken, onVault, tokenAccount, withRemaining } from "./parts.js";

/** How long a remint or a sync waits for the next slot. */
const SLOT_PATIENCE_MS = 5_000;

export interface DeficitInput {
  color: ColorRef;
  amount: bigint;
}

export interface RemintInput {
  /** Anyone. It pays the fee and prepays a packet's delivery, unless it is the keeper. */
  caller: TransactionSigner;
  color: ColorRef;
  /** Exactly these. By default it takes the quote's, or less if they shrink on the way. */
  deficits?: readonly DeficitInput[];
  /** The highest fee to accept, in our units. The present fee by default. */
  maxFee?: bigint;
  /** The most to prepay for a packet, in lamports. The present fee by default. */
  maxDeliveryFee?: bigint;
}

export interface SyncInput {
  /** It prepays the delivery, unless it is the keeper. */
  caller: TransactionSigner;
  deficits: readonly DeficitInput[];
  /** Take what can be synced now, even if that is less than the list. Off by default. */
  allowPartial?: boolean;
  /** The most to prepay, in lamports. The present fee by default. */
  maxDeliveryFee?: bigint;
}

export interface SettleInput {
  caller: TransactionSigner;
  color: ColorRef;
}

/** On the primary chain a remint applies at once. Elsewhere it leaves as a packet. */
export async function planRemint(chain: Chain, primary: Chain, input: RemintInput): Promise<Plan> {
  checkInput("remint", input);
  const { caller } = input;
  const state = await readSettled(chain);
  const quote = quoteRemint(state, input.color);
  const deficits = input.deficits ? resolve(state, input.deficits) : quote.deficits;
  const total = sum(deficits.map(({ amount }) => amount));
  const isEarly = total === 0n || (total > quote.surplus - quote.locked && total <= quote.surplus);
  if (isEarly && quote.locked > 0n) throw refused("SurplusTooRecent");
  if (total === 0n) throw refused("NothingToRemint");
  const fee = remintFee(state.settings, quote.color, total);
  const maxFee = checkAmount(input.maxFee ?? fee, "maxFee", 0n);
  const args = { color: quote.color, deficits, allowPartial: !input.deficits, maxFee };
  const [paying, setup] = await feePayment(chain, state, caller, fee);
  const colors = [quote.color, ...deficits.map(({ color }) => color)];
  const deltas = await ledgers(chain, colors, state.sharedLedger);

  if (!chain.primary) {
    const leaving = await departure(chain, primary, caller, input.maxDeliveryFee);
    const send = token.getSendRemintInstruction(
      { ...leaving, ...paying, caller, args },
      onToken(chain),
    );
    return { instructions: [...setup, withRemaining(send, deltas)] };
  }
  const registered = colors.filter((color) => color !== REDEEMED);
  const mints = await Promise.all(registered.map((color) => chain.at.vaultColor(color)));
  const remint = vault.getRemintInstruction(
    {
      ...paying,
      vault: await chain.at.vault(),
      deployment: await chain.at.deployment(),
      colorTokenProgram: chain.programs.token,
      caller,
      ...args,
    },
    onVault(chain),
  );
  return { instructions: [...setup, withRemaining(remint, [...deltas, ...mints])] };
}

export async function planSync(source: Chain, destination: Chain, input: SyncInput): Promise<Plan> {
  checkInput("sync", input);
  const { caller, allowPartial = false } = input;
  const state = await readSettled(source);
  const deficits = resolve(state, input.deficits);
  const deltas = await Promise.all(deficits.map(({ color }) => source.at.colorDelta(color)));
  if (state.sharedLedger) deltas.push(state.sharedLedger);
  const leaving = await departure(source, destination, caller, input.maxDeliveryFee);
  const sync = token.getSendSyncInstruction(
    { ...leaving, caller, theta: await source.at.theta(), deficits, allowPartial },
    onToken(source),
  );
  return { instructions: [withRemaining(sync, deltas)] };
}

export async function planSettle(primary: Chain, input: SettleInput): Promise<Plan> {
  checkInput("settle", input);
  const { id } = findColor((await readVault(primary)).colors, input.color);
  const accounts = {
    vault: await primary.at.vault(),
    deployment: await primary.at.deployment(),
    vaultColor: await primary.at.vaultColor(id),
  };
  return { instructions: [vault.getSettleInstruction(accounts, onVault(primary))] };
}

/** Reads a chain in a later slot than the caller's last move, which counts only from then. */
async function readSettled(chain: Chain): Promise<ChainState> {
  const deadline = Date.now() + SLOT_PATIENCE_MS;
  let state = await readChain(chain);
  const { slot, colors } = state;
  const isFresh = colors.some((it) => it.remintable - it.slashable !== it.delta);
  while (isFresh && state.slot <= slot && Date.now() < deadline) {
    await sleep(chain.pollMs);
    state = await readChain(chain);
  }
  return state;
}

function resolve(state: ChainState, deficits: readonly DeficitInput[]): token.Deficit[] {
  if (deficits.length === 0 || deficits.length > MAX_DEFICITS) throw refused("DeficitCount");
  return deficits.map(({ color, amount }) => ({
    color: findColor(state.colors, color).id,
    amount: checkAmount(amount),
  }));
}

type FeeAccounts = Record<"feeSource" | "feeDestination" | "feeMint" | "feeTokenProgram", Address>;

/** The accounts that a remint's fee moves between, and what must be created first. */
async function feePayment(
  chain: Chain,
  { settings: { feeMint, treasury, keeper } }: ChainState,
  caller: TransactionSigner,
  fee: bigint,
): Promise<[Partial<FeeAccounts>, Instruction[]]> {
  if (fee === 0n || caller.address === keeper) return [{}, []];
  const [mintAccount] = await chain.accounts([feeMint]);
  // The unset fee mint is the zero address, which is also the system program's.
  if (!mintAccount || mintAccount.executable) {
    throw new NotFoundError(`${chain.name} has no fee token yet; its admin can set one`);
  }
  const tokenProgram = mintAccount.programAddress;
  const feeSource = await associatedTokenAddress(caller.address, feeMint, tokenProgram);
  const feeToken = { mint: feeMint, tokenProgram };
  const [feeDestination, create] = await tokenAccount(caller, treasury, feeToken);
  const [source, destination] = await chain.accounts([feeSource, feeDestination]);
  if (!source) {
    const message = `${caller.address} holds none of the fee token ${feeMint} on ${chain.name}`;
    throw new RefusedError("InsufficientBalance", message);
  }
  const accounts = { feeSource, feeDestination, feeMint, feeTokenProgram: tokenProgram };
  return [accounts, destination ? [] : [create]];
}
