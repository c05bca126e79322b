// The indexer's HTTP API. A figure that a gap hides is `undefined`.

import type { Address, Signature } from "@solana/kit";

import { parseAmount } from "./amounts.js";
import { InvalidInputError, NotFoundError, UnreachableError, type PacketId } from "./errors.js";
import { checkAddress } from "./network.js";
import { checkKeys } from "./options.js";
import type { PacketState } from "./read/packets.js";

/** A time for which a chain's history is not known. Times are in Unix seconds. */
export interface Gap {
  chain: number;
  /** Zero if the beginning is missing. */
  from: bigint;
  to: bigint;
  /** It hides mints and claims too. */
  vault: boolean;
  cause: string;
}

export interface Flows {
  /** What it would have earned if yield had followed its circulation at every moment. */
  fairShare?: bigint;
  /** What it will be paid, net of the issuer's share. A correction can make it negative. */
  earned?: bigint;
  claimed?: bigint;
  /** What remints for the color cost, whoever paid. */
  remintFees?: bigint;
  /** What holders paid to redeem tokens of the color. */
  redeemFees?: bigint;
}

export interface StatementDay extends Flows {
  /** In UTC, as `2026-01-31`. */
  date: string;
  /** At the day's end. */
  circulation?: bigint;
  mint?: bigint;
}

export interface Statement {
  color: number;
  /** Chosen by the issuer: show it as text. */
  name: string;
  /** Nothing from this second on is in it yet. */
  asOf: bigint;
  days: StatementDay[];
  totals: Flows;
  /** What the vault showed at the end of the period. */
  earnedToDate?: bigint;
  claimedToDate?: bigint;
  /** What a claim could pay at `asOf`, whatever the period. */
  claimable?: bigint;
  gaps: Gap[];
}

/** Days in UTC, as `2026-01-31`. Both are included. By default, all of a color's history. */
export interface Period {
  from?: string;
  to?: string;
}

/** A color's figures just before `time`. `earned` and `claimed` count from its beginning. */
export interface SeriesPoint {
  time: bigint;
  circulation?: bigint;
  mint?: bigint;
  earned?: bigint;
  claimed?: bigint;
}

/** Minutes are kept for two hours, hours for a week, and days for ever. */
export type SeriesStep = "minute" | "hour" | "day";

export interface Series {
  /** Newest first. */
  points: SeriesPoint[];
  gaps: Gap[];
  /** The `before` of the next page, if there is one. */
  next?: bigint;
}

export interface Movement {
  kind: "transfer" | "mint" | "redeem" | "send" | "receive" | "seizure";
  chain: number;
  slot: bigint;
  time: bigint;
  signature: Signature;
  /** Owners, and not token accounts. */
  from?: Address;
  to?: Address;
  amount: bigint;
  /** A send's packet has a `state`, as of the last finalized transaction that was recorded. */
  packet?: PacketId & { state?: PacketState };
}

export interface Activity {
  /** Newest first. */
  items: Movement[];
  /** It is complete before this second, except in `gaps`. */
  asOf?: bigint;
  gaps: Gap[];
  /** The `before` of the next page, if there is one. */
  next?: string;
}

type Query = Record<string, string | number | bigint | undefined>;

const AMOUNT =
  /^(amount|circulation|mint|claimable|fairShare|(earned|claimed)(ToDate)?|remintFees|redeemFees)$/;
const WIDE_NUMBER = /^(asOf|from|next|sequence|slot|time|to)$/;
const NAME = "the indexer";

/** A network's history, from the indexer that its `network.json` names. */
export class Indexer {
  /** `token` is the primary chain's mint. An indexer of another is refused. */
  constructor(
    readonly url: string,
    readonly token: Address,
    readonly timeoutMs = 15_000,
  ) {}

  /** A color's days, from every page. `NotFoundError` means that it has no history yet. */
  async readStatement(color: number, period: Period = {}): Promise<Statement> {
    checkKeys(period, ["from", "to"]);
    const days: StatementDay[] = [];
    for (let start = ""; ;) {
      const path = `${colorPath(color)}/statement`;
      const parameters = { ...period, start: start || undefined };
      const { next, ...page } = await this.#json<Statement & { next?: string }>(path, parameters);
      days.push(...page.days);
      if (next === undefined) return { ...page, days };
      if (next <= start) throw new UnreachableError(NAME, "Its pages do not move on");
      start = next;
    }
  }

  /** The same as a CSV file, in which a name is safe to open in a spreadsheet. */
  async readStatementCsv(color: number, period: Period = {}): Promise<string> {
    checkKeys(period, ["from", "to"]);
    await this.#json("status", {});
    return this.#text(`${colorPath(color)}/statement`, { ...period, format: "csv" });
  }

  /** A page of up to 1,000 points: by default the newest 100 days. */
  async readSeries(
    color: number,
    page: { step?: SeriesStep; before?: bigint; limit?: number } = {},
  ): Promise<Series> {
    checkKeys(page, ["step", "before", "limit"]);
    return this.#json(`${colorPath(color)}/series`, page);
  }

  /** A page of up to 1,000 of an owner's movements on all chains: by default the newest 50. */
  async readActivity(
    owner: Address,
    page: { before?: string; limit?: number } = {},
  ): Promise<Activity> {
    checkKeys(page, ["before", "limit"]);
    return this.#json(`wallets/${checkAddress(owner, "owner")}/activity`, page);
  }

  async #json<T>(path: string, parameters: Query): Promise<T> {
    const text = await this.#text(path, parameters);
    let answer: T & { token?: string };
    try {
      answer = { ...(revive("", JSON.parse(text)) as T & object) };
    } catch (error) {
      throw new UnreachableError(NAME, error);
    }
    const { token } = answer;
    if (token === undefined) throw new NotFoundError("The indexer has recorded nothing yet");
    if (token !== this.token) throw new InvalidInputError("The indexer follows another token");
    delete answer.token;
    return answer;
  }

  async #text(path: string, parameters: Query): Promise<string> {
    const url = new URL(this.url);
    url.pathname = `${url.pathname.replace(/\/$/, "")}/v1/${path}`;
    for (const [key, value] of Object.entries(parameters)) {
      if (value !== undefined) url.searchParams.set(key, String(value));
    }
    let status: number, message: unknown;
    try {
      const response = await fetch(url, { signal: AbortSignal.timeout(this.timeoutMs) });
      if (response.ok) return await response.text();
      [status, { message }] = [response.status, (await response.json()) as { message: unknown }];
    } catch (error) {
      throw new UnreachableError(NAME, error);
    }
    const said = `The indexer says: ${String(message)}`;
    if (status === 400) throw new InvalidInputError(said);
    throw status === 404 ? new NotFoundError(said) : new UnreachableError(NAME, said);
  }
}

function colorPath(color: number): string {
  if (!Number.isInteger(color)) throw new InvalidInputError("The indexer takes a color by its id");
  return `colors/${color}`;
}

/** From the API's JSON to this package's ways: camel case, bigints, and no nulls. */
function revive(key: string, value: unknown): unknown {
  if (typeof value === "string" && AMOUNT.test(key)) {
    return value.startsWith("-") ? -parseAmount(value.slice(1)) : parseAmount(value);
  }
  if (typeof value === "number" && WIDE_NUMBER.test(key)) return BigInt(value);
  if (Array.isArray(value)) return value.map((item) => revive(key, item));
  if (typeof value !== "object" || value === null) return value;
  const fields = Object.entries(value).filter(([, field]) => field !== null);
  return Object.fromEntries(
    fields.map(([name, field]) => {
      const camel = name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
      return [camel, revive(camel, field)];
    }),
  );
}
