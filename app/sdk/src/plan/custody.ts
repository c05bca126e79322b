// The accounts through which collateral moves.

import type { Address, Instruction } from "@solana/kit";

import { associatedTokenAddress } from "../addresses.js";
import type { Chain } from "../chain.js";
import { RefusedError } from "../errors.js";
import * as program from "../generated/vault/index.js";
import type { Collateral, VaultState } from "../read/vault.js";
import { readCollateralBalance } from "../read/wallet.js";
import { refused } from "../refusals.js";
import { onVault } from "./parts.js";

/** How many revaluations fit in front of a mint or a redemption. */
const MAX_REVALUATIONS = 2;

/** The chain would refuse a missing account with an obscure error. */
export async function depositSource(
  primary: Chain,
  owner: Address,
  token: Collateral,
): Promise<Address> {
  if (token.writtenDownBps === 10_000) throw refused("CollateralClosed");
  if (token.price?.state === "stale") throw refused("PriceStale");
  if (token.price?.state === "jumped") throw refused("PriceJumped");
  if ((await readCollateralBalance(primary, owner, token)) === 0n) {
    throw new RefusedError("InsufficientBalance", `${owner} holds no collateral ${token.mint}`);
  }
  return associatedTokenAddress(owner, token.mint, token.tokenProgram);
}

type Custody = Omit<program.SweepInput, "funder">;

export async function custody({ at }: Chain, collateral: Collateral): Promise<Custody> {
  return {
    vault: await at.vault(),
    deployment: await at.deployment(),
    collateral: await at.collateral(collateral.mint),
    collateralMint: collateral.mint,
    reserve: collateral.reserve,
    collateralProgram: collateral.tokenProgram,
  };
}

/** A deposit or a redemption sees only its `own` collateral, so others' losses are booked first. */
export async function bookingLosses(
  primary: Chain,
  vault: VaultState,
  own: Collateral,
): Promise<Instruction[]> {
  const loss = ({ backing, balance }: Collateral): bigint => backing - balance;
  const fallen = vault.collaterals.filter((it) => it !== own && loss(it) > 0n);
  const worst = fallen.sort((a, b) => Number(loss(b) - loss(a))).slice(0, MAX_REVALUATIONS);
  const accounts = await Promise.all(worst.map((it) => custody(primary, it)));
  return accounts.map((it) => program.getRevalueInstruction(it, onVault(primary)));
}

/** What lets a claim see that the reserves beside its `own` are whole. */
export async function otherReserves(
  { at }: Chain,
  vault: VaultState,
  own: Collateral,
): Promise<Address[]> {
  const each = vault.collaterals
    .filter((it) => it !== own)
    .map(async ({ mint, reserve, price }) => [
      await at.collateral(mint),
      reserve,
      ...(price?.source === "mint" ? [mint] : []),
    ]);
  return (await Promise.all(each)).flat();
}
