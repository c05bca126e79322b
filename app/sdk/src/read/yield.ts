// Each color's yield, from the vault's books and the meters of the chains that were read.

import { max, min, sum } from "../amounts.js";
import type { ReportBody } from "../generated/token/index.js";
import { WHOLE_BPS } from "../rules.js";
import { outlooks, payeeIn, projected, type Outlook } from "../yield/outlook.js";
import { entryOf, shareBpsOf, type Books } from "../yield/payee.js";
import { supplyOf, yieldNextDay } from "../yield/stream.js";
import { part, rise } from "../yield/wide.js";
import type { ChainState } from "./chain.js";

/** What yield needs of a chain. */
export type Metered = Pick<ChainState, "id" | "time" | "colors">;

/** What a reading of the vault keeps, so that readings of other chains can be added to it. */
export interface YieldBasis {
  books: Books;
  primary: Metered;
  /** The ids of the other chains, but for those that are retired. */
  remotes: number[];
}

export interface ColorYield extends Outlook {
  /** `earned` less `claimed`, and so `claimable` and `waiting` together. */
  unclaimed: bigint;
  /** The part of its yield that the issuer keeps. */
  issuerShareBps: number;
  /** What it will earn in the next day, if its circulation stays and no funding is added. */
  yieldNextDay: bigint;
}

/** Gives any registered color's yield. A chain that is not in `chains` counts by its reports. */
export function yields(
  basis: YieldBasis,
  chains: readonly Metered[],
): (color: number) => ColorYield {
  const { books, primary, remotes } = basis;
  const read = [primary, ...chains.filter(({ id }) => remotes.includes(id))];
  const reports = read.map((chain) => [chain.id, reportOf(basis, chain)] as const);
  const all = new Map([...remotes.map((id) => [id, undefined] as const), ...reports]);
  const outlookOf = outlooks(books, { primary: primary.id, chains: all }, primary.time);
  const { ledger } = projected(books, primary.time);
  const [nextDay, supply] = [yieldNextDay(ledger), supplyOf(ledger)];
  const deltas = read.map(({ colors }) => new Map(colors.map(({ id, delta }) => [id, delta])));
  return (color) => {
    const [outlook, payee] = [outlookOf(color), payeeIn(books, color)];
    const { mint, pool } = payee.attribution;
    // Unlike a sum of circulations, this leaves out only the unread chains' deltas.
    const circulation = mint + pool + sum(deltas.map((here) => here.get(color) ?? 0n));
    const gross = part(nextDay, min(max(circulation, 0n), supply), supply);
    const issuerShareBps = shareBpsOf(books, payee);
    return {
      ...outlook,
      // A chain's reading may be older than the vault's.
      asOf: read.map(({ time }) => time).reduce(min, outlook.asOf),
      unclaimed: outlook.claimable + outlook.waiting,
      issuerShareBps,
      yieldNextDay: part(gross, WHOLE_BPS - BigInt(issuerShareBps), WHOLE_BPS),
    };
  };
}

/**
 * What a chain would have reported when the vault was read. Seconds since then would be priced at
 * the mean rate of those before, and show too much. A clock may lead by what its reports have shown.
 */
function reportOf({ books, primary }: YieldBasis, { id, time, colors }: Metered): ReportBody {
  const entries = books.payees.flatMap((payee) => payee.entries.filter((it) => it.chain === id));
  const lead = entries.map(({ reportedAt, point }) => reportedAt - point.time).reduce(max, 0n);
  const later = rise(primary.time + lead, time);
  const readings = colors.map(({ reading, circulation }) => ({
    ...reading,
    meter: rise(circulation * later, reading.meter),
  }));
  return { time: time - later, readings };
}

/** The colors whose report from `chain` would show something, or free some cover. */
export function activeColors({ books, primary }: YieldBasis, chain: Metered): number[] {
  const { payouts, payees } = projected(books, primary.time);
  const active = chain.colors.filter(({ id, reading }) => {
    const payee = payees[id - 1];
    const entry = payee && entryOf(payouts, payee, chain.id, reading.opening);
    return entry !== undefined && (entry.meter !== reading.meter || entry.mean > 0n);
  });
  return active.map(({ id }) => id);
}
