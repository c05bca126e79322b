// What one chain's ledger of a color shows. It follows core's ledger.rs and meter.rs.

import { max, MAX_AMOUNT } from "../amounts.js";
import type { ColorLedger, Reading } from "../generated/token/index.js";
import { rise, saturated } from "./wide.js";

/** When a ledger is read. */
export interface Moment {
  slot: bigint;
  /** In Unix seconds. */
  now: bigint;
  spanSeconds: bigint;
}

/** Until then, `fresh` and the meter hold what an earlier release left in their place. */
const isStarted = ({ meter }: ColorLedger): boolean => meter.started === MAX_AMOUNT;

/** Δ as it stood when `slot` began. */
export function lastingDelta(ledger: ColorLedger, slot: bigint): bigint {
  const isTouched = isStarted(ledger) && ledger.meter.touchedSlot >= slot;
  return isTouched ? ledger.delta - ledger.fresh : ledger.delta;
}

/** What a report would say. */
export function readMeter(color: number, ledger: ColorLedger, moment: Moment): Reading {
  const [{ circulation, meter }, { slot, now }] = [ledger, moment];
  const reading = (total: bigint, tokens: bigint, emptyUntil: bigint): Reading => ({
    color,
    meter: total,
    opening:
      tokens > 0n
        ? { __kind: "Tokens", fields: [tokens] }
        : { __kind: "EmptyUntil", fields: [emptyUntil] },
  });
  if (!isStarted(ledger)) return reading(circulation * rise(0n, now), circulation, now);
  const { spanSlot, touchedSlot } = meter;
  const tokenSlots = meter.spanTokens + circulation * rise(touchedSlot, slot);
  const mean =
    touchedSlot > spanSlot ? tokenSlots / (max(slot, touchedSlot) - spanSlot) : circulation;
  const age = rise(meter.spanTime, now);
  const total = saturated(meter.closed + mean * age);
  const endsEmpty = total === 0n && age >= moment.spanSeconds;
  return reading(max(meter.reported, total), meter.opening, endsEmpty ? now : meter.emptyUntil);
}
