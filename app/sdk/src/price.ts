// A collateral's price ahead of the chain. It follows crates/core, and the tests compare the two.

import type { ReadonlyUint8Array } from "@solana/kit";

import { divideUp, max, MAX_AMOUNT, min } from "./amounts.js";
import { Pricing, type Collateral, type PriceFeed } from "./generated/vault/index.js";

/** The price of a token that is worth one of ours. Prices have 12 decimals. */
export const PAR = 10n ** 12n;

const DAY_SECONDS = 86_400n;
const WHOLE_BPS = 10_000n;
/** Token-2022's, of 365.24 days. */
const YEAR_SECONDS = 31_556_736n;
const FINE = 10n ** 15n;
const LARGEST_EXPONENT = 16n * FINE;
/** Where a Token-2022 mint's extensions start, and the types of two. */
const EXTENSIONS = 166;
const INTEREST_BEARING = 10;
const SCALED = 25;

/** What one whole token of a collateral is worth. */
export interface CollateralPrice {
  source: "mint" | "posted";
  /** The last price that was within the daily limit. Zero before the first. */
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

/** The price of what the vault holds or takes in. */
export function lowPrice(price?: CollateralPrice): bigint {
  return price ? min(price.accepted, price.quoted) : PAR;
}

function observe(feed: PriceFeed, { present, next }: Quote, limit: bigint, now: bigint): PriceFeed {
  const elapsed = max(now - feed.acceptedAt, 0n);
  const used = max(BigInt(feed.movedSeconds) - elapsed, 0n) + secondsToReach(feed, present, limit);
  const moved = max(used - max(elapsed - DAY_SECONDS, 0n), 0n);
  if (moved > DAY_SECONDS || present === 0n) return { ...feed, quoted: present };
  return { ...feed, accepted: present, quoted: next, acceptedAt: now, movedSeconds: Number(moved) };
}

function secondsToReach({ accepted }: PriceFeed, price: bigint, limit: bigint): bigint {
  const distance = max(price - accepted, accepted - price);
  return accepted === 0n ? 0n : divideUp(distance * WHOLE_BPS * DAY_SECONDS, accepted * limit);
}

function quoteOf(mint: ReadonlyUint8Array | undefined, now: bigint): Quote {
  const view = new DataView(Uint8Array.from(mint ?? []).buffer);
  for (let at = EXTENSIONS; at + 4 <= view.byteLength; at += 4 + view.getUint16(at + 2, true)) {
    // Each of the two starts with its authority.
    const [type, body] = [view.getUint16(at, true), at + 4 + 32];
    const time = (offset: number): bigint => view.getBigInt64(body + offset, true);
    if (type === SCALED) {
      const multiplier = (offset: number): bigint =>
        fromFloat(view.getBigUint64(body + offset, true));
      return { present: multiplier(now >= time(8) ? 16 : 0), next: multiplier(16) };
    }
    if (type === INTEREST_BEARING) {
      const rate = (offset: number): bigint => BigInt(view.getInt16(body + offset, true));
      const price = compounded(rate(8) * (time(10) - time(0)) + rate(18) * (now - time(10)));
      return { present: price, next: price };
    }
  }
  return { present: 0n, next: 0n };
}

function compounded(bpsSeconds: bigint): bigint {
  const size = max(bpsSeconds, -bpsSeconds);
  const exponent = min((size * FINE) / (YEAR_SECONDS * WHOLE_BPS), LARGEST_EXPONENT);
  let sum = 0n;
  for (let [term, n] = [FINE, 1n]; term > 0n; term = (term * exponent) / (n++ * FINE)) sum += term;
  return bpsSeconds < 0n ? (FINE * PAR) / sum : (sum * PAR) / FINE;
}

function fromFloat(bits: bigint): bigint {
  const [exponent, mantissa] = [bits >> 52n, BigInt.asUintN(52, bits) | (1n << 52n)];
  return exponent >= 0x7ffn ? 0n : min((mantissa * PAR) >> (1_075n - exponent), MAX_AMOUNT);
}
