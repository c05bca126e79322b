import { quoteYield, REDEEMED } from "@colortrace/sdk";
import type { ChainState, VaultColor, VaultState } from "@colortrace/sdk";

import { sum } from "../charts/scale";
import type { NamedColor } from "../components/ColorLabel";
import { statesOf, useChains, useVault } from "./network";

export type ColorNames = (id: number) => NamedColor;

export interface Standing extends VaultColor {
  circulation: bigint;
  /** What remints would still add to its mint, or take from it. */
  gap: bigint;
}

/** Names from whichever chain knows them. Names need not be unique, so twins show their ids. */
export function useColorNames(): ColorNames {
  const registered = useVault().last?.value.colors ?? [];
  const announced = statesOf(useChains()).flatMap(({ colors }) => colors);
  const names = new Map([[REDEEMED, "redeemed"]]);
  for (const { id, name } of [...registered, ...announced]) {
    if (name.trim() !== "" && !names.has(id)) names.set(id, name.trim());
  }
  const uses = new Map<string, number>();
  for (const name of names.values()) uses.set(name, (uses.get(name) ?? 0) + 1);
  return (id) => {
    const name = names.get(id);
    if (name === undefined) return { id, name: `Color ${id}` };
    return { id, name: uses.get(name) === 1 ? name : `${name} #${id}` };
  };
}

/**
 * The gap is the deltas plus the pool. That equals circulation minus mint, but stays true to what
 * was read when a chain is missing or was read a moment later than the vault.
 */
export function standings(vault: VaultState, chains: ChainState[], named: ColorNames): Standing[] {
  const byChain = chains.map(({ colors }) => new Map(colors.map((color) => [color.id, color])));
  return quoteYield(vault, chains).map((color) => {
    const local = byChain.flatMap((colors) => colors.get(color.id) ?? []);
    return {
      ...color,
      ...named(color.id),
      circulation: sum(local.map(({ circulation }) => circulation)),
      gap: sum(local.map(({ delta }) => delta)) + color.pool,
    };
  });
}
