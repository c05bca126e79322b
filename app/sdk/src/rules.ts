// The rules that a client needs to show a figure ahead of the chain. The programs decide; these
// follow crates/core, and the tests compare the two.

import { DECIMALS, divideUp, max, min, sum } from "./amounts.js";
import type { ColorLedger, Settings, Wallet } from "./generated/token/index.js";
import type { Attribution, VaultLedger } from "./generated/vault/index.js";
import { PAR } from "./price.js";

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

/** Whether a wallet keeps its color when `amount` of another reaches its `balance`. */
export function keepsColor(
  wallet: Pick<Wallet, "pinned" | "pinsOnCredit">,
  balance: bigint,
  amount: bigint,
): boolean {
  return wallet.pinned || (wallet.pinsOnCredit && balance > 0n) || amount <= balance;
}

export function remintFee(settings: Settings, color: number, amount: bigint): bigint {
  if (color === REDEEMED || amount === 0n) return 0n;
  return max(divideUp(amount * settings.remintFeeBps, WHOLE_BPS), settings.remintFeeMinimum);
}

/** How a redemption splits, in our units: `burned = fee + payout`. */
export interface Redemption {
  burned: bigint;
  fee: bigint;
  payout: bigint;
}

/** What the collateral is too coarse to pay for stays with the holder. */
export function redemption(amount: bigint, feeBps: number, decimals: number): Redemption {
  const keptBps = WHOLE_BPS - BigInt(feeBps);
  const afterFee = (amount * keptBps) / WHOLE_BPS;
  const payout = afterFee - (afterFee % 10n ** BigInt(Math.max(DECIMALS - decimals, 0)));
  const exact = payout === afterFee && payout > 0n;
  const burned = exact ? amount : divideUp(payout * WHOLE_BPS, keptBps);
  return { burned, fee: burned - payout, payout };
}

/** Another token's base units in ours, rounded down. */
export function toOurUnits(units: bigint, decimals: number, price = PAR): bigint {
  return (units * 10n ** BigInt(DECIMALS) * price) / (10n ** BigInt(decimals) * PAR);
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
