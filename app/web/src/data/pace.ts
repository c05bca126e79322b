import type { Reading } from "./reading";

/** Two readings must be this far apart for their pace to mean anything. */
const SHORTEST_SPAN_MS = 1_500;

const firstSeen = new Map<number, { slot: bigint; at: number }>();

export function noteSlot(chain: number, slot: bigint): void {
  if (!firstSeen.has(chain)) firstSeen.set(chain, { slot, at: Date.now() });
}

/** How long a chain will take to reach a slot, at the pace that this page has seen. */
export function secondsUntil(
  { id, last }: Reading<{ slot: bigint }> & { id: number },
  slot: bigint,
): bigint | undefined {
  const first = firstSeen.get(id);
  if (!first || !last) return undefined;
  const [ms, slots] = [last.at - first.at, last.value.slot - first.slot];
  if (ms < SHORTEST_SPAN_MS || slots <= 0n) return undefined;
  return ((slot - last.value.slot) * BigInt(ms)) / slots / 1_000n + 1n;
}
