// Core's 128-bit arithmetic. An amount of yield has 64 fractional bits.

import { max, min } from "../amounts.js";

export const whole = (amount: bigint): bigint => amount >> 64n;
export const saturated = (amount: bigint): bigint => min(amount, 2n ** 128n - 1n);
/** Zero if that is backwards. */
export const rise = (from: bigint, to: bigint): bigint => max(to - from, 0n);

/** `amount × numerator ÷ denominator`, rounded down. */
export function part(amount: bigint, numerator: bigint, denominator: bigint): bigint {
  return denominator === 0n ? 0n : saturated((amount * numerator) / denominator);
}
