// What people are shown of a color's yield, and the reports that a claim needs. It follows core's
// payouts/outlook.rs.

import { min } from "../amounts.js";
import type { ReportBody } from "../generated/token/index.js";
import { cover, entryOf, excess, openDues, setAside, show } from "./payee.js";
import type { Books, Payee } from "./payee.js";
import { accrue } from "./stream.js";
import { rise, whole } from "./wide.js";

/** What reports of every color would say now. */
export interface Meters {
  primary: number;
  /** By id, with `undefined` for a chain that was not read. */
  chains: ReadonlyMap<number, ReportBody | undefined>;
}

/** The colors to report from one chain. */
export interface Awaited {
  chain: number;
  colors: number[];
}

/** One color's yield. All but `setAside` is net of the issuer's share. */
export interface Outlook {
  /** All that it has been or will be paid for the time up to `asOf`. */
  earned: bigint;
  /** In Unix seconds: now, or the oldest last report of a chain that was not read. */
  asOf: bigint;
  claimed: bigint;
  /** What a claim can pay now. */
  claimable: bigint;
  /** The rest of `earned`, which waits for reports from other chains. */
  waiting: bigint;
  /** What has been set aside on its mint. It decides how soon the color is paid, and not how much. */
  setAside: bigint;
  /** The colors that hold its cover, which a claim reports first. The largest is first. */
  debtors: number[];
  /** The reports that `waiting` waits for: its own, and its debtors'. */
  awaited: Awaited[];
}

interface Debtor {
  color: number;
  excess: bigint;
}

/** A copy of the books at `now`, once these chains have shown all their meters. */
export function projected(books: Books, now: bigint, chains: Meters["chains"] = new Map()): Books {
  const copy = structuredClone(books);
  accrue(copy, now);
  for (const payee of copy.payees) openDues(copy.payouts, payee);
  for (const [chain, report] of chains) {
    if (!report) continue;
    for (const reading of report.readings) {
      const payee = copy.payees[reading.color - 1];
      if (payee) show(copy, payee, [chain, report.time], reading);
    }
  }
  return copy;
}

/** Gives the yield at `now` of any registered color. */
export function outlooks(books: Books, meters: Meters, now: bigint): (color: number) => Outlook {
  const { primary, chains } = meters;
  const near = projected(books, now, new Map([[primary, chains.get(primary)]]));
  const far = projected(books, now, chains);
  const [nearDebtors, farDebtors] = [debtorsIn(near), debtorsIn(far)];
  const ids = [...chains.keys()].sort((a, b) => a - b);

  /** Whether a report would add to a color, or free its cover. */
  const isChanged = (chain: number, color: number): boolean => {
    const was = entryOf(near.payouts, payeeIn(near, color), chain);
    const is = entryOf(far.payouts, payeeIn(far, color), chain);
    return is.point.perToken !== was.point.perToken && (is.meter !== was.meter || was.mean > 0n);
  };
  return (color) => {
    const payee = payeeIn(near, color);
    const { claimed } = payee.attribution.earnings;
    const earned = whole(payeeIn(far, color).dues.shown);
    const held = cover(near, payee) + near.payouts.arrears;
    const [debtors, covered] = gather(nearDebtors, held, whole(payee.dues.shown));
    const needed = covered < earned ? [color, ...gather(farDebtors, held, earned)[0]] : [];
    const awaited = ids
      .map((chain) => ({ chain, colors: needed.filter((it) => isChanged(chain, it)) }))
      .filter(({ colors }) => colors.length > 0);
    const asOf = ids
      .filter((chain) => !chains.get(chain))
      .map((chain) => entryOf(near.payouts, payee, chain).point.time)
      .reduce(min, near.payouts.latest.time);
    const claimable = rise(claimed, covered);
    const amounts = { earned, claimed, claimable, waiting: rise(claimed + claimable, earned) };
    return { ...amounts, setAside: setAside(near, payee), asOf, debtors, awaited };
  };
}

export function payeeIn({ payees }: Books, color: number): Payee {
  const payee = payees[color - 1];
  if (!payee) throw new RangeError(`Color ${color} is not registered`);
  return payee;
}

/** Each color that has cover to give up, from the largest. */
function debtorsIn(books: Books): Debtor[] {
  return books.payees
    .map((payee) => ({ color: payee.color, excess: excess(books, payee) }))
    .filter((debtor) => debtor.excess > 0n)
    .sort((a, b) => Number(b.excess - a.excess));
}

/** The first debtors that bring `held` up to `due`, and how much of that is then covered. */
function gather(debtors: readonly Debtor[], held: bigint, due: bigint): [number[], bigint] {
  const needed: number[] = [];
  let covered = held;
  for (const debtor of debtors) {
    if (covered >= due) break;
    needed.push(debtor.color);
    covered += debtor.excess;
  }
  return [needed, min(covered, due)];
}
