// What an action would give and cost, from state that has been read already.

import type { Address } from "@solana/kit";

import { checkAmount, max, min, sum } from "./amounts.js";
import { NotFoundError } from "./errors.js";
import { SyncPolicy, type Deficit } from "./generated/token/index.js";
import { findColor, type ChainColor, type ChainState, type ColorRef } from "./read/chain.js";
import type { Collateral, VaultState } from "./read/vault.js";
import { MAX_DEFICITS, redemption, remintFee, type Redemption } from "./rules.js";

export interface RemintQuote {
  color: number;
  /** The color's whole surplus on this chain. */
  surplus: bigint;
  /** The part of it that has yet to ripen, which it does evenly over the timelock. */
  locked: bigint;
  /** The slot from which none of it is locked, if nothing moves it meanwhile. */
  ripeSlot: bigint;
  /** What one remint adds to the color's mint now. It is zero when nothing can be reminted. */
  gain: bigint;
  /** The deficits that pay for the gain, largest first. */
  deficits: Deficit[];
  /** The cost to anyone but the keeper, in our units. It is paid at par in `feeMint`. */
  fee: bigint;
  feeMint: Address;
}

export function quoteRemint(chain: ChainState, color: ColorRef): RemintQuote {
  const { id, name, delta, remintable, ripeSlot } = findColor(chain.colors, color);
  // A color cannot be reminted or slashed before its announcement.
  const rivals = name === "" ? [] : chain.colors.filter((rival) => rival.name !== "");
  const deficits = largestDeficits(rivals, remintable, ({ slashable }) => slashable);
  const surplus = max(delta, 0n);
  const gain = sum(deficits.map(({ amount }) => amount));
  const fee = remintFee(chain.settings, id, gain);
  const { feeMint } = chain.settings;
  return {
    color: id,
    surplus,
    locked: surplus - remintable,
    ripeSlot,
    gain,
    deficits,
    fee,
    feeMint,
  };
}

export interface SyncQuote {
  /** The color's surplus at the destination that no deficit there matches. */
  unmatched: bigint;
  /** What the source can send to match it now, largest first. */
  deficits: Deficit[];
  amount: bigint;
  /** Why this caller would be refused, if it would. */
  refusal?: "NothingToSync" | "RoutePaused" | "SyncNotAllowed" | "SyncTooSmall";
}

/** The sync from `source` that would let a color remint its surplus on `destination`. */
export function quoteSync(
  source: ChainState,
  destination: ChainState,
  color: ColorRef,
  caller?: Address,
): SyncQuote {
  const { id, delta } = findColor(destination.colors, color);
  const matched = sum(destination.colors.map((rival) => max(-rival.delta, 0n)));
  const unmatched = max(delta - matched, 0n);
  const isKeeper = caller === source.settings.keeper;
  // A deficit of the color itself is sent too, since it cancels as much of the surplus.
  const deficits = largestDeficits(
    source.colors.filter((rival) => rival.id === id || rival.name !== ""),
    min(unmatched, max(source.theta, 0n)),
    ({ slashable, syncable }) => (isKeeper ? slashable : syncable),
  );
  const amount = sum(deficits.map((deficit) => deficit.amount));
  const quote = { unmatched, deficits, amount };
  const route = source.routes.find(({ chain }) => chain === destination.id);
  const policy = route?.syncPolicy;
  if (amount === 0n) return { ...quote, refusal: "NothingToSync" };
  if (route?.paused) return { ...quote, refusal: "RoutePaused" };
  if (policy !== SyncPolicy.Open && !(policy === SyncPolicy.Keeper && isKeeper)) {
    return { ...quote, refusal: "SyncNotAllowed" };
  }
  const isTooSmall = !isKeeper && amount < source.settings.syncMinimum;
  return isTooSmall ? { ...quote, refusal: "SyncTooSmall" } : quote;
}

/** As much as one list can hold of what each color has `available`, up to `wanted` in all. */
function largestDeficits(
  colors: readonly ChainColor[],
  wanted: bigint,
  available: (color: ChainColor) => bigint,
): Deficit[] {
  const largestFirst = [...colors].sort((a, b) => Number(available(b) - available(a)));
  const deficits: Deficit[] = [];
  let left = wanted;
  for (const color of largestFirst.slice(0, MAX_DEFICITS)) {
    const amount = min(available(color), left);
    if (amount > 0n) deficits.push({ color: color.id, amount });
    left -= amount;
  }
  return deficits;
}

export interface RedeemQuote extends Redemption {
  collateral: Collateral;
}

/** Without a `collateral`, the payout comes from the fullest reserve at par, if one has any. */
export function quoteRedeem(vault: VaultState, amount: bigint, collateral?: Address): RedeemQuote {
  const chosen = payoutCollateral(vault, collateral);
  const split = redemption(checkAmount(amount), vault.redeemFeeBps, chosen.decimals);
  return { ...split, collateral: chosen };
}

export function payoutCollateral(vault: VaultState, mint?: Address): Collateral {
  const isCash = ({ price, backing }: Collateral): number => Number(!price && backing > 0n);
  const fullestFirst = [...vault.collaterals].sort(
    (a, b) => isCash(b) - isCash(a) || Number(b.backing - a.backing),
  );
  return findCollateral(fullestFirst, mint);
}

export function depositCollateral(vault: VaultState, mint?: Address): Collateral {
  const pausedLast = [...vault.collaterals].sort((a, b) => Number(a.paused) - Number(b.paused));
  return findCollateral(pausedLast, mint);
}

function findCollateral(collaterals: Collateral[], mint?: Address): Collateral {
  const found = collaterals.find((collateral) => mint === undefined || collateral.mint === mint);
  if (!found) throw new NotFoundError(`The vault does not accept ${mint ?? "any collateral yet"}`);
  return found;
}
