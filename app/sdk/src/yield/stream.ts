// How fundings stream. It follows core's stream.rs and payouts/mod.rs.

import { max, min, sum } from "../amounts.js";
import type { Attribution, Funding, Payouts, Point } from "../generated/vault/index.js";
import type { VaultLedger } from "../generated/vault/index.js";
import { part, rise, whole } from "./wide.js";

const DAY_SECONDS = 86_400n;
const LONGEST_FUNDING_SECONDS = 2n ** 32n;

/** The vault's sums over all colors. */
export interface Sums {
  ledger: VaultLedger;
  payouts: Payouts;
}

export function supplyOf({ totalMint, poolSum, poolRedeemed }: VaultLedger): bigint {
  return max(totalMint + poolSum + poolRedeemed, 0n);
}

/** All that has been set aside for a color once the stream's index is at `index`. */
export function setAsideAt({ mint, earnings }: Attribution, index: bigint): bigint {
  return earnings.earned + rise(earnings.index, index) * mint;
}

/** What will stream to all colors in the day after the last accrual. */
export function yieldNextDay({ stream }: VaultLedger): bigint {
  return whole(streamedIn(stream.fundings, DAY_SECONDS));
}

/** Streams yield up to `now`, in place. */
export function accrue(sums: Sums, now: bigint): void {
  const { ledger, payouts } = sums;
  const { stream } = ledger;
  if (payouts.startedAt === 0n) {
    advanceStream(ledger, now, ledger.totalMint);
    payouts.startedAt = payouts.latest.time = max(now, 1n);
    payouts.startIndex = stream.index;
    payouts.shareSince = whole(streamedIn(stream.fundings, LONGEST_FUNDING_SECONDS));
    return;
  }
  const ends = stream.fundings
    .map(({ secondsLeft }) => stream.updatedAt + BigInt(secondsLeft))
    .filter((end) => end > stream.updatedAt && end <= now);
  if (ends.length > 0) {
    advance(sums, ends.reduce(max));
    payouts.bend = payouts.latest;
  }
  advance(sums, now);
}

/** The point at `time`, which is after `last`, as nearly as the vault can tell. */
export function pointAt({ bend, latest, dryUntil }: Payouts, last: Point, time: bigint): Point {
  const from = { ...last, time: max(last.time, min(dryUntil, time)) };
  if (bend.time <= from.time) return toward(from, latest, time);
  return bend.time < time ? toward(bend, latest, time) : toward(from, bend, time);
}

function toward(from: Point, end: Point, time: bigint): Point {
  if (time >= end.time) return end;
  const along = (key: "perToken" | "streamed"): bigint =>
    from[key] + part(rise(from[key], end[key]), rise(from.time, time), rise(from.time, end.time));
  return { time, perToken: along("perToken"), streamed: along("streamed") };
}

function advance({ ledger, payouts }: Sums, now: bigint): void {
  const [supply, { latest }] = [supplyOf(ledger), payouts];
  const streamed = advanceStream(ledger, now, supply > 0n ? ledger.totalMint : 0n);
  payouts.latest = {
    time: max(latest.time, now),
    perToken: latest.perToken + part(streamed, 1n, supply),
    streamed: latest.streamed + streamed,
  };
  if (payouts.latest.streamed === 0n) payouts.dryUntil = payouts.latest.time;
}

/** Returns what has streamed. The stream stands still while nothing is minted. */
function advanceStream({ stream }: VaultLedger, now: bigint, totalMint: bigint): bigint {
  const seconds = rise(stream.updatedAt, now);
  stream.updatedAt += seconds;
  if (seconds === 0n || totalMint === 0n) return 0n;
  const streamed = streamedIn(stream.fundings, seconds);
  for (const funding of stream.fundings) {
    funding.secondsLeft = Number(rise(seconds, BigInt(funding.secondsLeft)));
  }
  stream.index += (streamed + stream.carry) / totalMint;
  stream.carry = (streamed + stream.carry) % totalMint;
  return streamed;
}

function streamedIn(fundings: readonly Funding[], seconds: bigint): bigint {
  const streamed = ({ perSecond, secondsLeft, remainder }: Funding): bigint =>
    perSecond * min(seconds, BigInt(secondsLeft)) +
    (seconds >= secondsLeft ? BigInt(remainder) : 0n);
  return sum(fundings.filter(({ secondsLeft }) => secondsLeft > 0).map(streamed));
}
