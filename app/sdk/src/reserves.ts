// What the reserves are worth, and who bears a loss. It follows crates/core, and the tests compare
// the two.

import { DECIMALS, divideUp, max, min } from "./amounts.js";
import { PAR, type CollateralPrice } from "./price.js";

const WHOLE_BPS = 10_000n;

/** How much of the supply the reserves cover. Unclaimed yield and fees bear a loss first. */
export interface Coverage {
  /** All the collateral on the books, once every loss is booked. */
  backing: bigint;
  supply: bigint;
}

/** How a redemption splits, in our units: `burned = loss + fee + payout`. */
export interface Redemption {
  burned: bigint;
  /** The holder's part of what the reserves have lost. */
  loss: bigint;
  fee: bigint;
  payout: bigint;
}

interface Terms {
  decimals: number;
  price?: CollateralPrice;
  writtenDownBps: number;
}

/**
 * A collateral's prices, less what is written down. The books follow the accepted one. Deposits
 * count at the lower of that and the latest quote, and payouts at the higher.
 */
export function valuation({
  price,
  writtenDownBps,
}: Terms): Record<"books" | "low" | "high", bigint> {
  const kept = (whole = PAR): bigint => (whole * (WHOLE_BPS - BigInt(writtenDownBps))) / WHOLE_BPS;
  const [books, quoted] = [kept(price?.accepted), kept(price?.quoted)];
  return { books, low: min(books, quoted), high: max(books, quoted) };
}

/** Another token's base units in ours, rounded down. */
export function toOurUnits(units: bigint, decimals: number, price = PAR): bigint {
  return (units * 10n ** BigInt(DECIMALS) * price) / (10n ** BigInt(decimals) * PAR);
}

/** What a payout is worth to its recipient: less, while the two prices differ. */
export function worthOfPayout(payout: bigint, terms: Terms): bigint {
  const [{ low, high }, { decimals }] = [valuation(terms), terms];
  if (low === high) return payout;
  const units = (payout * 10n ** BigInt(decimals) * PAR) / (10n ** BigInt(DECIMALS) * high);
  return toOurUnits(units, decimals, low);
}

/** Whether a token is worth a whole one. Otherwise nothing is minted, and redemptions share the loss. */
export function isCovered({ backing, supply }: Coverage): boolean {
  return backing >= supply;
}

/** What the collateral is too coarse to pay for stays with the holder. */
export function redemption(
  amount: bigint,
  feeBps: number,
  decimals: number,
  coverage: Coverage,
): Redemption {
  const { backing, supply } = isCovered(coverage) ? { backing: 1n, supply: 1n } : coverage;
  const keptBps = WHOLE_BPS - BigInt(feeBps);
  let [burned, worth] = [amount, (amount * backing) / supply];
  const afterFee = (worth * keptBps) / WHOLE_BPS;
  const payout = afterFee - (afterFee % 10n ** BigInt(Math.max(DECIMALS - decimals, 0)));
  if (payout === 0n) return { burned: 0n, loss: 0n, fee: 0n, payout };
  if (payout < afterFee) {
    worth = divideUp(payout * WHOLE_BPS, keptBps);
    burned = divideUp(worth * supply, backing);
  }
  return { burned, loss: burned - worth, fee: worth - payout, payout };
}
