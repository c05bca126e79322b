// The accounts through which collateral moves.

import type { Address } from "@solana/kit";

import { associatedTokenAddress } from "../addresses.js";
import type { Chain } from "../chain.js";
import { RefusedError } from "../errors.js";
import type * as program from "../generated/vault/index.js";
import type { Collateral } from "../read/vault.js";
import { readCollateralBalance } from "../read/wallet.js";
import { refused } from "../refusals.js";

/** The chain would refuse a missing account with an obscure error. */
export async function depositSource(
  primary: Chain,
  owner: Address,
  token: Collateral,
): Promise<Address> {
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
