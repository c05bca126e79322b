// The rules that a client needs to show a figure ahead of the chain, with those in yield/. The
// programs decide; these follow crates/core, and the tests compare the two.

import { divideUp, max } from "./amounts.js";
import type { Settings } from "./generated/token/index.js";

/** The color that takes over a surplus whose tokens were redeemed. No balance has it. */
export const REDEEMED = 0;
/** The longest list in a sync or a remint. */
export const MAX_DEFICITS = 8;
/** The most colors in a report's packet. */
export const MAX_READINGS = 3;
/** The most in a report on the primary chain. */
export const MAX_LOCAL_READINGS = 8;
export const WHOLE_BPS = 10_000n;

export function remintFee(settings: Settings, color: number, amount: bigint): bigint {
  if (color === REDEEMED || amount === 0n) return 0n;
  return max(divideUp(amount * settings.remintFeeBps, WHOLE_BPS), settings.remintFeeMinimum);
}
