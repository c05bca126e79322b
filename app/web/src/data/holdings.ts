// What the connected wallet holds.

import type { Collateral, Wallet } from "@colortrace/sdk";
import type { Address } from "@solana/kit";
import { useQueries, useQuery } from "@tanstack/react-query";

import { useClient } from "./client";
import { refreshMs, useChains, type ChainReading } from "./network";
import { polled, type Reading, readingOf } from "./reading";

export interface Holding extends Reading<Wallet & { lamports: bigint }> {
  /** The chain's id. */
  id: number;
  name: string;
  chain: ChainReading;
}

export function useHoldings(owner: Address): Holding[] {
  const client = useClient();
  const chains = useChains();
  const results = useQueries({
    queries: client.chains.map((chain) =>
      polled(["wallet", chain.id, owner], refreshMs(client), async () => {
        const [wallet, { value }] = await Promise.all([
          client.readWallet(owner, chain.id),
          chain.call(chain.rpc.getBalance(owner, { commitment: "confirmed" })),
        ]);
        return { ...wallet, lamports: value };
      }),
    ),
  });
  return chains.map((chain, index) => ({
    id: chain.id,
    name: chain.name,
    chain,
    ...readingOf(results[index]),
  }));
}

export function useCollateralBalance(owner: Address, collateral: Collateral): bigint | undefined {
  const client = useClient();
  const read = (): Promise<bigint> => client.readCollateralBalance(owner, collateral);
  const query = useQuery(polled(["collateral", collateral.mint, owner], refreshMs(client), read));
  return readingOf(query).last?.value;
}

export async function drawFromFaucet(faucet: string, address: Address): Promise<void> {
  const response = await fetch(faucet, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ address }),
  }).catch(() => {
    throw new Error("The faucet is not answering. Is the local network still running?");
  });
  if (response.ok) return;
  const answer = (await response.json().catch(() => null)) as { error?: string } | null;
  throw new Error(`The faucet refused: ${answer?.error ?? `HTTP ${response.status}`}`);
}
