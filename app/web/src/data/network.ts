// The vault, the chains and the packets between them.

import type { ChainState, ColorTrace, Packet, VaultState } from "@colortrace/sdk";
import { useQueries, useQuery } from "@tanstack/react-query";

import { isLocal, useClient } from "./client";
import { isPending, polled, type Reading, readingOf } from "./reading";

export interface ChainReading extends Reading<ChainState> {
  id: number;
  name: string;
  primary: boolean;
}

export interface Traffic {
  /** Oldest first. A busy route lists only its newest. */
  packets: Packet[];
  /** How many are in flight or held, listed or not. */
  count: bigint;
  pending: boolean;
  /** A chain is not answering, so some routes are left out. */
  partial: boolean;
}

/** Public endpoints limit their callers' rate. */
export function refreshMs(client: ColorTrace): number {
  return isLocal(client.network) ? 2_000 : 6_000;
}

export function useVault(): Reading<VaultState> {
  const client = useClient();
  return readingOf(useQuery(polled(["vault"], refreshMs(client), () => client.readVault())));
}

export function useChains(): ChainReading[] {
  const client = useClient();
  const results = useQueries({
    queries: client.chains.map(({ id }) =>
      polled(["chain", id], refreshMs(client), () => client.readChain(id)),
    ),
  });
  return client.chains.map(({ id, name, primary }, index) => ({
    id,
    name,
    primary,
    ...readingOf(results[index]),
  }));
}

/** The last known state of each chain that has ever answered. */
export function statesOf(chains: readonly ChainReading[]): ChainState[] {
  return chains.flatMap(({ last }) => (last ? [last.value] : []));
}

/** The counters say which routes have packets, so an idle network costs no further request. */
export function useTraffic(): Traffic {
  const client = useClient();
  const chains = useChains();
  const states = statesOf(chains.filter(({ problem }) => problem === undefined));
  const busy = states
    .flatMap((from) => states.map((to) => ({ from: from.id, to: to.id, count: waiting(from, to) })))
    .filter(({ count }) => count > 0n);
  const readings = useQueries({
    queries: busy.map(({ from, to }) => ({
      ...polled(["packets", from, to], refreshMs(client), () => client.readPackets(from, to)),
      // A route that fills again must not show the packets of its last busy spell.
      gcTime: 0,
    })),
  }).map(readingOf);
  return {
    packets: readings
      .flatMap(({ last }) => last?.value ?? [])
      .sort((a, b) => Number(b.ageSeconds - a.ageSeconds)),
    count: busy.reduce((total, { count }) => total + count, 0n),
    pending: chains.every(isPending) || readings.some(isPending),
    partial: states.length < chains.length || readings.some(({ problem }) => problem),
  };
}

function waiting(from: ChainState, to: ChainState): bigint {
  const outbound = from.routes.find(({ chain }) => chain === to.id);
  const inbound = to.routes.find(({ chain }) => chain === from.id);
  if (!outbound || !inbound) return 0n;
  // The two ends are read at different moments, so the far one can be ahead.
  const flying = outbound.sent.packets - inbound.received.packets;
  return (flying > 0n ? flying : 0n) + inbound.heldPackets;
}
