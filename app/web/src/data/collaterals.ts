import type { Address } from "@solana/kit";

import { shorten } from "../components/Address";
import { useClient } from "./client";

/** Calls a collateral what network.json does, or else by its mint. */
export function useCollateralNames(): (mint: Address) => string {
  const { collaterals = [] } = useClient().network;
  return (mint) => collaterals.find((listed) => listed.mint === mint)?.name ?? shorten(mint);
}
