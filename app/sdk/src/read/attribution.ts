import { sum } from "../amounts.js";
import { ifReachable, type Chain } from "../chain.js";
import { quoteYield } from "../quotes.js";
import { readChain, type ChainState } from "./chain.js";
import { readVault, type VaultColor, type VaultState } from "./vault.js";

export interface ColorAttribution extends VaultColor {
  /** Its tokens on the chains that answered. What exceeds `mint` has not been reminted yet. */
  circulation: bigint;
}

export interface Attribution {
  vault: VaultState;
  /** Unlike the vault's own, these count the meters of every chain that answered. */
  colors: ColorAttribution[];
  chains: ChainState[];
  /** The names of the chains that did not answer, and that `circulation` leaves out. They hold `asOf` back. */
  unreachable: string[];
}

/** Reads the vault and every chain. Only the primary chain has to answer. */
export async function readAttribution(primary: Chain, all: readonly Chain[]): Promise<Attribution> {
  const vault = await readVault(primary);
  const states = await Promise.all(
    all.map((chain) => ifReachable(readChain(chain, vault.colors.length))),
  );
  const chains = states.filter((state) => state !== undefined);
  const local = chains.flatMap((state) => state.colors);
  const colors = quoteYield(vault, chains).map((color) => ({
    ...color,
    circulation: sum(local.filter(({ id }) => id === color.id).map((here) => here.circulation)),
  }));
  const unreachable = all.filter((_, index) => !states[index]).map(({ name }) => name);
  return { vault, colors, chains, unreachable };
}
