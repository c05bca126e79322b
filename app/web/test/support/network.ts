// A local network, and what it holds.

import assert from "node:assert/strict";

import { parseAmount } from "@colortrace/sdk";
import type { Address } from "@solana/kit";

import type { Localnet } from "../../../sdk/test/support/localnet.js";

export { holder, newAddress, setDeliveryFee } from "../../../sdk/test/support/actions.js";
export { binary, Localnet, ROOT, until } from "../../../sdk/test/support/localnet.js";

export function tokens(amount: number | string): bigint {
  return parseAmount(String(amount));
}

/** Where `colortrace localnet` serves the dashboard and Solana Pay. */
export function siteOf(net: Localnet): string {
  return new URL("/", net.token.network.local?.faucet ?? assert.fail()).href;
}

/** Straight from Token-2022, and so independent of the code that the page shares with the tests. */
export async function balanceOf(net: Localnet, owner: Address, chain?: string): Promise<bigint> {
  const { rpc, at } = net.token.chain(chain);
  return BigInt((await rpc.getTokenAccountBalance(await at.wallet(owner)).send()).value.amount);
}

export async function supplyOf(net: Localnet, chain: string): Promise<bigint> {
  const { rpc, at } = net.token.chain(chain);
  return BigInt((await rpc.getTokenSupply(at.mint).send()).value.amount);
}
