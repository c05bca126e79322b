// What several plans share. A plan reads the chain and returns instructions; it never sends.

import { AccountRole } from "@solana/kit";
import type { Address, Instruction, TransactionSigner } from "@solana/kit";
import { getCreateAssociatedTokenIdempotentInstruction } from "@solana-program/token";

import { associatedTokenAddress, TOKEN_2022_PROGRAM_ADDRESS } from "../addresses.js";
import { checkAmount } from "../amounts.js";
import type { Chain } from "../chain.js";
import { getOpenWalletInstruction } from "../generated/token/index.js";
import { getReportInstruction } from "../generated/vault/index.js";
import { readRoute } from "../read/accounts.js";
import { readWallet, type Wallet } from "../read/wallet.js";
import { refused } from "../refusals.js";

/** Points a generated builder at the network's token program. */
export function onToken(chain: Chain): { programAddress: Address } {
  return { programAddress: chain.programs.token };
}

/** Points a generated builder at the network's vault program. */
export function onVault(chain: Chain): { programAddress: Address } {
  return { programAddress: chain.programs.vault };
}

export function withRemaining(
  instruction: Instruction,
  addresses: readonly Address[],
  role: AccountRole.READONLY | AccountRole.WRITABLE = AccountRole.WRITABLE,
): Instruction {
  const remaining = addresses.map((address) => ({ address, role }));
  return { ...instruction, accounts: [...(instruction.accounts ?? []), ...remaining] };
}

/** An owner's associated token account, and the instruction that creates it if it is missing. */
export async function tokenAccount(
  payer: TransactionSigner,
  owner: Address,
  { mint, tokenProgram }: { mint: Address; tokenProgram: Address },
): Promise<[Address, Instruction]> {
  const ata = await associatedTokenAddress(owner, mint, tokenProgram);
  const input = { payer, ata, owner, mint, tokenProgram };
  return [ata, getCreateAssociatedTokenIdempotentInstruction(input)];
}

/** Opens a wallet, unless it is open. A race with another opener is harmless. */
export async function opening(
  chain: Chain,
  payer: TransactionSigner,
  { opened, owner, address, tag }: Wallet,
): Promise<Instruction[]> {
  if (opened) return [];
  const ours = { mint: chain.at.mint, tokenProgram: TOKEN_2022_PROGRAM_ADDRESS };
  const [, create] = await tokenAccount(payer, owner, ours);
  const input = { payer, deployment: await chain.at.deployment(), wallet: address, tag };
  return [create, getOpenWalletInstruction(input, onToken(chain))];
}

/** A wallet that holds `amount`. The chain would refuse an unopened one with an obscure error. */
export async function fundedWallet(chain: Chain, owner: Address, amount: bigint): Promise<Wallet> {
  const wallet = await readWallet(chain, owner);
  if (wallet.balance < amount) throw refused("InsufficientBalance");
  return wallet;
}

interface Departure extends Record<"deployment" | "route" | "outbox", Address> {
  payer: TransactionSigner;
  maxDeliveryFee: bigint;
}

/** What every send needs. It prepays at most `cap`, or else the route's present fee. */
export async function departure(
  source: Chain,
  destination: Chain,
  payer: TransactionSigner,
  cap: bigint | undefined,
): Promise<Departure> {
  const [{ at }, { deliveryFee }] = [source, await readRoute(source, destination)];
  return {
    payer,
    deployment: await at.deployment(),
    route: await at.route(destination.id),
    outbox: await at.ring(destination.id),
    maxDeliveryFee: checkAmount(cap ?? deliveryFee, "maxDeliveryFee", 0n),
  };
}

/** The accounts that hold these colors' ledgers. */
export async function ledgers(
  { at }: Chain,
  colors: readonly number[],
  sharedLedger?: Address,
): Promise<Address[]> {
  return sharedLedger ? [sharedLedger] : Promise.all(colors.map((color) => at.colorDelta(color)));
}

/** Reports colors on the primary chain, and trues up each in turn. */
export async function localReport(
  primary: Chain,
  payer: TransactionSigner,
  colors: number[],
  sharedLedger?: Address,
): Promise<Instruction> {
  const { at, programs } = primary;
  const accounts = { payer, vault: await at.vault(), deployment: await at.deployment() };
  const report = getReportInstruction(
    { ...accounts, colorTokenProgram: programs.token, colors },
    onVault(primary),
  );
  const payees = await Promise.all(colors.map((color) => at.vaultColor(color)));
  return withRemaining(report, [...(await ledgers(primary, colors, sharedLedger)), ...payees]);
}
