// One color at the vault: what its reports add, and what covers that. It follows core's
// payouts/payee.rs.

import { max, min, sum } from "../amounts.js";
import type { Opening, Reading } from "../generated/token/index.js";
import type { Attribution, Dues, Entry, Payouts, Terms } from "../generated/vault/index.js";
import { WHOLE_BPS } from "../rules.js";
import { pointAt, setAsideAt, supplyOf, type Sums } from "./stream.js";
import { part, rise, saturated, whole } from "./wide.js";

const MAX_CLOCK_LEAD_SECONDS = 7_200n;

/** All that decides what one color is paid. */
export interface Payee {
  color: number;
  attribution: Attribution;
  dues: Dues;
  terms: Terms;
  /** The last report from each chain. */
  entries: Entry[];
}

/** What the vault's accounts hold of attribution and yield. */
export interface Books extends Sums {
  /** In order of id. */
  payees: Payee[];
  defaultShareBps: number;
}

/** Starts a color at what it had earned when the vault started, unless that is done. */
export function openDues({ startIndex }: Payouts, payee: Payee): void {
  if (payee.dues.isOpen) return;
  const shown = setAsideAt(payee.attribution, startIndex);
  payee.dues = { ...payee.dues, shown, share: 0n, moved: 0n, collected: 0n, isOpen: true };
}

/** The issuer's share of what streams now. */
export function shareBpsOf({ defaultShareBps }: Books, { terms }: Payee): number {
  return terms.hasOwnShare ? terms.ownShareBps : defaultShareBps;
}

/** The entry of `chain`, or the one that its first report starts from. */
export function entryOf(payouts: Payouts, payee: Payee, chain: number, opening?: Opening): Entry {
  const { origin, originShareBps: shareBps } = payee.terms;
  const time = max(origin.time, payouts.startedAt);
  const tokens = opening?.__kind === "Tokens" ? opening.fields[0] : 0n;
  const start = { reportedAt: time, meter: tokens * time, point: { ...origin, time } };
  const found = payee.entries.find((entry) => entry.chain === chain);
  return found ?? { chain, shareBps, padding: new Uint8Array(4), mean: 0n, ...start };
}

/** Whether a report that was made at `time` is news: both clocks have moved on. */
function accepts({ latest }: Payouts, entry: Entry, time: bigint): boolean {
  const isLater = time > entry.reportedAt && min(time, latest.time) > entry.point.time;
  return isLater && time - latest.time <= MAX_CLOCK_LEAD_SECONDS;
}

/** Adds what a report shows that was made at `time` on `chain`, if it is news. */
export function show(
  books: Books,
  payee: Payee,
  [chain, time]: [number, bigint],
  reading: Reading,
): void {
  const [{ payouts }, { dues, terms }] = [books, payee];
  let last = entryOf(payouts, payee, chain, reading.opening);
  if (!accepts(payouts, last, time)) return;
  // A color's first tokens on a chain have no part in the rates from before they came.
  if (reading.opening.__kind === "EmptyUntil" && last.meter === 0n) {
    const [came] = reading.opening.fields;
    if (accepts(payouts, last, came) && came < min(time, payouts.latest.time)) {
      last = { ...last, reportedAt: came, point: pointAt(payouts, last.point, came) };
    }
  }
  const [from, to] = [last.point, pointAt(payouts, last.point, time)];
  const [ownSeconds, gap] = [time - last.reportedAt, to.time - from.time];
  const risen = rise(last.meter, reading.meter);
  const gain = min(
    part(rise(from.perToken, to.perToken), risen, gap),
    part(rise(from.streamed, to.streamed), ownSeconds, gap),
  );

  // What streamed before the share's last change is shared as it was then.
  const [start, end] = [whole(from.streamed), whole(to.streamed)];
  const since = max(terms.shareSince, terms.hasOwnShare ? 0n : payouts.shareSince);
  const before = since > end ? gain : part(gain, rise(start, since), rise(start, end));
  const shareBps = since > end ? last.shareBps : shareBpsOf(books, payee);
  const share =
    part(before, BigInt(last.shareBps), WHOLE_BPS) +
    part(gain - before, BigInt(shareBps), WHOLE_BPS);
  dues.shown = saturated(dues.shown + gain - share);
  dues.share = saturated(dues.share + share);

  const mean = min(risen / ownSeconds, supplyOf(books.ledger));
  const entry = { ...last, shareBps, reportedAt: time, meter: reading.meter, mean, point: to };
  payee.entries = [...payee.entries.filter((other) => other.chain !== chain), entry];
}

/** All that the stream has set aside on a color's mint. */
export function setAside({ ledger }: Sums, { attribution }: Payee): bigint {
  return whole(setAsideAt(attribution, ledger.stream.index));
}

/** The yield that the vault holds, or has paid, for a color. */
export function cover(sums: Sums, payee: Payee): bigint {
  return rise(payee.dues.collected, setAside(sums, payee) + payee.dues.moved);
}

/** The cover beyond its dues, and beyond what it has likely earned since its reports. */
export function excess(sums: Sums, payee: Payee): bigint {
  const [{ dues, entries }, { perToken }] = [payee, sums.payouts.latest];
  const unreported = sum(entries.map(({ point, mean }) => rise(point.perToken, perToken) * mean));
  const keep = whole(saturated(dues.shown + unreported));
  return rise(keep + rise(dues.collected, whole(dues.share)), cover(sums, payee));
}
