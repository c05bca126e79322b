// The rules that a client needs to show a figure ahead of the chain. The programs decide; these
// follow crates/core, and the tests compare the two.

import { divideUp, max, min, sum } from "./amounts.js";
import type { ColorLedger, Settings } from "./generated/token/index.js";
import type { Attribution, VaultLedger } from "./generated/vault/index.js";

/** The color that takes over a surplus whose tokens were redeemed. No balance has it. */
export const REDEEMED = 0;
/** The longest list in a sync or a remint. */
export const MAX_DEFICITS = 8;

const WHOLE_BPS = 10_000n;
const FRACTION_BITS = 64n;
const DAY_SECONDS = 86_400n;

/** The mean of Δ over the timelock, by time, rounded down. */
export function recentMean(ledger: ColorLedger, slot: bigint, timelock: bigint): bigint {
  const low = recentLow(ledger, slot, timelock);
  const newestFirst = [...ledger.history.marks].sort((a, b) => Number(b.untilSlot - a.untilSlot));
  // Each value stood from the end of the next mark. The oldest stands for all before it.
  let [value, counted, above] = [ledger.delta, 0n, 0n];
  for (const mark of newestFirst) {
    const end = min(max(slot - mark.untilSlot - 1n, 0n), timelock);
    above += max(value - low, 0n) * (end - counted);
    [value, counted] = [mark.low, end];
  }
  return low + (above + max(value - low, 0n) * (timelock - counted)) / timelock;
}

/** The lowest mark within the timelock, or the live Δ if that is lower and from an earlier slot. */
export function recentLow({ delta, history }: ColorLedger, slot: bigint, timelock: bigint): bigint {
  const lows = history.marks.filter((mark) => mark.untilSlot + timelock >= slot).map((m) => m.low);
  if (history.changedSlot < slot) lows.push(delta);
  return lows.length > 0 ? lows.reduce(min) : delta;
}

export function remintFee(settings: Settings, color: number, amount: bigint): bigint {
  if (color === REDEEMED || amount === 0n) return 0n;
  return max(divideUp(amount * settings.remintFeeBps, WHOLE_BPS), settings.remintFeeMinimum);
}

/** All the yield that a color has earned by `now`, claimed or not. */
export function earned(ledger: VaultLedger, { mint, earnings }: Attribution, now: bigint): bigint {
  const { stream, totalMint } = ledger;
  const seconds = now - stream.updatedAt;
  const accrued =
    seconds > 0n && totalMint > 0n ? (stream.carry + streamed(ledger, seconds)) / totalMint : 0n;
  return (earnings.earned + (stream.index + accrued - earnings.index) * mint) >> FRACTION_BITS;
}

/** What the fundings so far will stream to all colors in the day after `now`. */
export function yieldNextDay(ledger: VaultLedger, now: bigint): bigint {
  const past = ledger.totalMint > 0n ? max(now - ledger.stream.updatedAt, 0n) : 0n;
  return (streamed(ledger, past + DAY_SECONDS) - streamed(ledger, past)) >> FRACTION_BITS;
}

function streamed({ stream }: VaultLedger, seconds: bigint): bigint {
  return sum(
    stream.fundings.map(({ perSecond, secondsLeft, remainder }) =>
      seconds >= secondsLeft
        ? perSecond * BigInt(secondsLeft) + BigInt(remainder)
        : perSecond * seconds,
    ),
  );
}
