// What an action would give and cost, from state that has been read already.

import type { Address } from "@solana/kit";

import { checkAmount, max, min, sum } from "./amounts.js";
import { InvalidInputError, NotFoundError } from "./errors.js";
import { SyncPolicy, type Deficit } from "./generated/token/index.js";
import { findColor, type ChainColor, type ChainState, type ColorRef } from "./read/chain.js";
import type { Collateral, VaultColor, VaultState } from "./read/vault.js";
import { yields } from "./read/yield.js";
import { redemption, worthOfPayout, type Redemption } from "./reserves.js";
import { MAX_DEFICITS, remintFee } from "./rules.js";

/** The vault's colors, with what they have earned on these chains since their last reports. */
export function quoteYield(vault: VaultState, chains: readonly ChainState[]): VaultColor[] {
  const yieldOf = yields(vault.basis, chains);
  return vault.colors.map((color) => ({ ...color, ...yieldOf(color.id) }));
}

export interface RemintQuote {
  color: number;
  /** The color's whole surplus on this chain. */
  surplus: bigint;
  /** The part of it that came in the slot of the reading. It counts from the next. */
  locked: bigint;
  /** What one remint adds to the color's mint now. It is zero when nothing can be reminted. */
  gain: bigint;
  /** The deficits that pay for the gain, largest first. */
  deficits: Deficit[];
  /** The cost to anyone but the keeper, in our units. It is paid at par in `feeMint`. */
  fee: bigint;
  feeMint: Address;
  /** What anyone but the keeper prepays for its packet, in lamports. The primary chain sends none. */
  deliveryFee: bigint;
}

export function quoteRemint(chain: ChainState, color: ColorRef): RemintQuote {
  const { id, name, delta, remintable } = findColor(chain.colors, color);
  // A color cannot be reminted or slashed before its announcement.
  const rivals = name === "" ? [] : chain.colors.filter((rival) => rival.name !== "");
  const deficits = largestDeficits(rivals, remintable);
  const surplus = max(delta, 0n);
  const gain = sum(deficits.map(({ amount }) => amount));
  const fee = remintFee(chain.settings, id, gain);
  const { feeMint } = chain.settings;
  const route = chain.routes.find((it) => it.chain === chain.primaryChain);
  const costs = { fee, feeMint, deliveryFee: gain > 0n ? (route?.deliveryFee ?? 0n) : 0n };
  return { color: id, surplus, locked: surplus - remintable, gain, deficits, ...costs };
}

export interface SyncQuote {
  /** The color's surplus at the destination that no deficit there matches. */
  unmatched: bigint;
  /** What the source can send to match it now, largest first. */
  deficits: Deficit[];
  amount: bigint;
  /** What this caller prepays for the packet, in lamports. */
  deliveryFee: bigint;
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
  );
  const amount = sum(deficits.map((deficit) => deficit.amount));
  const route = source.routes.find(({ chain }) => chain === destination.id);
  const deliveryFee = isKeeper ? 0n : (route?.deliveryFee ?? 0n);
  const quote = { unmatched, deficits, amount, deliveryFee };
  const policy = route?.syncPolicy;
  if (amount === 0n) return { ...quote, refusal: "NothingToSync" };
  if (route?.paused) return { ...quote, refusal: "RoutePaused" };
  if (policy !== SyncPolicy.Open && !(policy === SyncPolicy.Keeper && isKeeper)) {
    return { ...quote, refusal: "SyncNotAllowed" };
  }
  const isTooSmall = !isKeeper && amount < source.settings.syncMinimum;
  return isTooSmall ? { ...quote, refusal: "SyncTooSmall" } : quote;
}

/** As much as one list can hold of the colors' deficits, up to `wanted` in all. */
function largestDeficits(colors: readonly ChainColor[], wanted: bigint): Deficit[] {
  const largestFirst = [...colors].sort((a, b) => Number(b.slashable - a.slashable));
  const deficits: Deficit[] = [];
  let left = wanted;
  for (const color of largestFirst.slice(0, MAX_DEFICITS)) {
    const amount = min(color.slashable, left);
    if (amount > 0n) deficits.push({ color: color.id, amount });
    left -= amount;
  }
  return deficits;
}

export interface Payout extends Redemption {
  /** What `payout` is worth to the holder. It is less while the collateral's price has jumped. */
  worth: bigint;
}

export interface RedeemQuote extends Payout {
  collateral: Collateral;
}

/** Without a `collateral`, the payout comes from the `defaultPayer`. */
export function quoteRedeem(vault: VaultState, amount: bigint, collateral?: Address): RedeemQuote {
  const chosen = payoutCollateral(vault, checkAmount(amount), collateral);
  const split = redemption(amount, vault.redeemFeeBps, chosen.decimals, vault.coverage);
  return { ...split, worth: worthOfPayout(split.payout, chosen), collateral: chosen };
}

/**
 * The reserve that pays someone who names none: a sound one, and of those one that holds enough,
 * then one at par, then the fullest, then the first.
 */
export function defaultPayer(all: readonly Collateral[], amount: bigint): Collateral | undefined {
  const isSound = ({ paused, writtenDownBps, frozen, price }: Collateral): boolean =>
    !paused && writtenDownBps === 0 && !frozen && price?.state !== "jumped";
  const held = ({ backing, balance }: Collateral): bigint => min(backing, balance);
  const suffices = (it: Collateral): number => Number(held(it) >= max(amount, 1n));
  const bestFirst = (a: Collateral, b: Collateral): number =>
    suffices(b) - suffices(a) || Number(!b.price) - Number(!a.price) || Number(held(b) - held(a));
  return all.filter(isSound).sort(bestFirst)[0];
}

export function payoutCollateral(vault: VaultState, amount: bigint, mint?: Address): Collateral {
  const { collaterals } = vault;
  if (mint !== undefined || collaterals.length === 0) return findCollateral(collaterals, mint);
  const payer = defaultPayer(collaterals, amount);
  if (payer) return payer;
  const fact = "Every collateral is paused, written down, frozen or off its price";
  throw new InvalidInputError(`${fact}; name the one to be paid in, as collateral`);
}

export function depositCollateral(vault: VaultState, mint?: Address): Collateral {
  const isShut = ({ paused, open, frozen }: Collateral): number =>
    Number(paused || !open || frozen);
  return findCollateral(
    [...vault.collaterals].sort((a, b) => isShut(a) - isShut(b)),
    mint,
  );
}

function findCollateral(collaterals: Collateral[], mint?: Address): Collateral {
  const found = collaterals.find((collateral) => mint === undefined || collateral.mint === mint);
  if (!found) throw new NotFoundError(`The vault does not accept ${mint ?? "any collateral yet"}`);
  return found;
}
