// What one chain's ledger of a color shows. It follows core's ledger.rs and meter.rs.

import { max, MAX_AMOUNT } from "../amounts.js";
import type { ColorLedger, Reading } from "../generated/token/index.js";
import { rise, saturated } from "./wide.js";

/** A slot, and its time in Unix seconds. */
export interface Clock {
  slot: bigint;
  unixTimestamp: bigint;
}

/** Until then, `fresh` and the meter hold what an earlier release left in their place. */
const isStarted = ({ meter }: ColorLedger): boolean => meter.started === MAX_AMOUNT;

/** Δ as it stood when `slot` began. */
export function lastingDelta(ledger: ColorLedger, slot: bigint): bigint {
  const isTouched = isStarted(ledger) && ledger.meter.touchedSlot >= slot;
  return isTouched ? ledger.delta - ledger.fresh : ledger.delta;
}

/** What a report would say. Whether it closes the open span makes no difference to that. */
export function readMeter(color: number, ledger: ColorLedger, clock: Clock): Reading {
  const [{ circulation, meter }, { slot, unixTimestamp: now }] = [ledger, clock];
  if (!isStarted(ledger))
    return { color, meter: circulation * rise(0n, now), opening: circulation };
  const { spanSlot, touchedSlot } = meter;
  const tokenSlots = meter.spanTokens + circulation * rise(touchedSlot, slot);
  const mean =
    touchedSlot > spanSlot ? tokenSlots / (max(slot, touchedSlot) - spanSlot) : circulation;
  const total = saturated(meter.closed + mean * rise(meter.spanTime, now));
  return { color, meter: max(meter.reported, total), opening: meter.opening };
}
