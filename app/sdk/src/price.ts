// A collateral's price ahead of the chain. It follows crates/core, and the tests compare the two.

import { getF64Encoder, getU64Decoder, type ReadonlyUint8Array } from "@solana/kit";

import { divideUp, max, MAX_AMOUNT, min } from "./amounts.js";
import { findExtension } from "./extensions.js";
import { Pricing, type Collateral, type PriceFeed } from "./generated/vault/index.js";

/** The price of a token that is worth one of ours. Prices have 12 decimals. */
export const PAR = 10n ** 12n;

const DAY_SECONDS = 86_400n;
const WHOLE_BPS = 10_000n;
/** Token-2022's, of 365.24 days. */
const YEAR_SECONDS = 31_556_736n;
const FINE = 10n ** 15n;
const LARGEST_EXPONENT = 16n * FINE;

/** What one whole token of a collateral is worth. */
export interface CollateralPrice {
  source: "mint" | "posted";
  /** The last price that was within the daily limit, which the books follow. Zero before the first. */
  accepted: bigint;
  /** The latest word from its source. The vault takes in at the lower, and pays at the higher. */
  quoted: bigint;
  /** Nothing is minted against it unless this is `ok`. */
  state: "ok" | "stale" | "jumped";
}

interface Quote {
  present: bigint;
  next: bigint;
}

/** Undefined at par. `mint` is the data of the collateral's mint. */
export function priceOf(
  collateral: Collateral,
  mint: ReadonlyUint8Array | undefined,
  now: bigint,
): CollateralPrice | undefined {
  const pricing = Pricing[collateral.pricing];
  if (pricing === "Par") return undefined;
  const [limit, isPosted] = [BigInt(collateral.maxMoveBps), pricing === "Posted"];
  const feed = isPosted
    ? collateral.price
    : observe(collateral.price, quoteOf(mint, now), limit, now);
  const { accepted, quoted, acceptedAt, movedSeconds, maxAgeSeconds } = feed;
  const hasJumped = secondsToReach(feed, quoted, limit) + BigInt(movedSeconds) > DAY_SECONDS;
  const isStale = accepted === 0n || (maxAgeSeconds > 0 && now - acceptedAt > maxAgeSeconds);
  const state = hasJumped ? "jumped" : isStale ? "stale" : "ok";
  return { source: isPosted ? "posted" : "mint", accepted, quoted, state };
}

function observe(feed: PriceFeed, { present, next }: Quote, limit: bigint, now: bigint): PriceFeed {
  const elapsed = max(now - feed.acceptedAt, 0n);
  const used = max(BigInt(feed.movedSeconds) - elapsed, 0n) + secondsToReach(feed, present, limit);
  const moved = max(used - max(elapsed - DAY_SECONDS, 0n), 0n);
  if (moved > DAY_SECONDS || min(present, feed.accepted) === 0n)
    return { ...feed, quoted: present };
  return { ...feed, accepted: present, quoted: next, acceptedAt: now, movedSeconds: Number(moved) };
}

function secondsToReach({ accepted }: PriceFeed, price: bigint, limit: bigint): bigint {
  const distance = max(price - accepted, accepted - price);
  return accepted === 0n ? 0n : divideUp(distance * WHOLE_BPS * DAY_SECONDS, accepted * limit);
}

function quoteOf(mint: ReadonlyUint8Array | undefined, now: bigint): Quote {
  // The library reads these times as unsigned, and the programs as signed.
  const time = (stored: bigint): bigint => BigInt.asIntN(64, stored);
  const scaled = mint && findExtension(mint, "ScaledUiAmountConfig");
  if (scaled) {
    const [old, next] = [fromFloat(scaled.multiplier), fromFloat(scaled.newMultiplier)];
    return { present: now >= time(scaled.newMultiplierEffectiveTimestamp) ? next : old, next };
  }
  const rates = mint && findExtension(mint, "InterestBearingConfig");
  if (!rates) return { present: 0n, next: 0n };
  const [start, update] = [time(rates.initializationTimestamp), time(rates.lastUpdateTimestamp)];
  const before = BigInt(rates.preUpdateAverageRate) * (update - start);
  const price = compounded(before + BigInt(rates.currentRate) * (now - update));
  return { present: price, next: price };
}

function compounded(bpsSeconds: bigint): bigint {
  const size = max(bpsSeconds, -bpsSeconds);
  const exponent = min((size * FINE) / (YEAR_SECONDS * WHOLE_BPS), LARGEST_EXPONENT);
  let sum = 0n;
  for (let [term, n] = [FINE, 1n]; term > 0n; term = (term * exponent) / (n++ * FINE)) sum += term;
  return bpsSeconds < 0n ? (FINE * PAR) / sum : (sum * PAR) / FINE;
}

function fromFloat(multiplier: number): bigint {
  const bits = getU64Decoder().decode(getF64Encoder().encode(multiplier));
  const [exponent, mantissa] = [bits >> 52n, BigInt.asUintN(52, bits) | (1n << 52n)];
  return exponent >= 0x7ffn ? 0n : min((mantissa * PAR) >> (1_075n - exponent), MAX_AMOUNT);
}
