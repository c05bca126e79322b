// Every rule that the Rust client has too, against the answers that it wrote down.

import assert from "node:assert/strict";
import { join } from "node:path";
import { it } from "node:test";

import { getBase64Encoder } from "@solana/kit";
import type { Address, Signature, TransactionError } from "@solana/kit";

import * as sdk from "../src/index.js";
import { matching } from "../src/names.js";
import * as policy from "../src/policy.js";
import { priceOf } from "../src/price.js";
import { DEPLOYMENT_VERSION, SPAN_SECONDS } from "../src/read/accounts.js";
import { decodeColors } from "../src/read/chain.js";
import { INBOX_PAGE_PACKETS } from "../src/read/inbox.js";
import { bucketOf, RING_VERSION } from "../src/read/ring.js";
import { decodeVaultColor } from "../src/read/vault.js";
import { decodeRefusal } from "../src/refusals.js";
import * as reserves from "../src/reserves.js";
import { reviewMint } from "../src/review.js";
import * as rules from "../src/rules.js";
import { outlooks } from "../src/yield/outlook.js";
import { answer, through } from "./support/faults.js";
import { readJson, ROOT } from "./support/localnet.js";

const file = await readJson<Record<string, unknown[]>>(join(ROOT, "tests/vectors.json"));
// wire.test.ts reads the others.
const unread = new Set(Object.keys(file).filter((name) => !name.startsWith("wire")));
const bytes = (base64: string) => getBase64Encoder().encode(base64);

function section<Case>(name: string): Case[] {
  unread.delete(name);
  assert(file[name]?.length, name);
  return file[name] as Case[];
}

function agrees(name: string, check: (...parts: never[]) => unknown): void {
  const cases = section<never[]>(name);
  it(`agrees with the Rust client on ${name}`, async () => {
    for (const parts of cases) await check(...parts);
  });
}

/** The result, or null if the input is refused. */
async function orNull<T>(work: () => T | Promise<T>): Promise<T | null> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof sdk.InvalidInputError || error instanceof sdk.UnpaidError) return null;
    throw error;
  }
}

const [network] = section("network");
const accounts = section<[string, string, string, boolean, string]>("accounts");
const token = new sdk.ColorTrace(
  network,
  through(({ chain, params }) => {
    const find = (wanted: string) => {
      const row = accounts.find(([name, address]) => name === chain && address === wanted);
      return row
        ? { owner: row[2], executable: row[3], data: [row[4], "base64"], lamports: 1 }
        : null;
    };
    return answer({ context: { slot: 1 }, value: (params[0] as string[]).map(find) });
  }),
);
const kinds = (warnings: sdk.Warning[] | null) =>
  warnings?.map(({ kind }) => kind).join(" ") ?? "refused";

it("has the same constants", () => {
  const { DEFAULT_FEE_CAP, LONGEST_THROTTLE_MS, MAX_ATTEMPTS, MAX_MEMO_BYTES } = policy;
  const { DECIMALS, MAX_DEFICITS } = sdk;
  const ours = {
    DECIMALS,
    DEFAULT_FEE_CAP,
    DEPLOYMENT_VERSION,
    INBOX_PAGE_PACKETS,
    LONGEST_THROTTLE_MS,
    MAX_ATTEMPTS,
    MAX_DEFICITS,
    MAX_LOCAL_READINGS: rules.MAX_LOCAL_READINGS,
    MAX_MEMO_BYTES,
    MAX_PACKET_MEMO_BYTES: sdk.MAX_PACKET_MEMO_BYTES,
    MAX_READINGS: rules.MAX_READINGS,
    RING_VERSION,
    SPAN_SECONDS,
  };
  const numbers = Object.entries(ours).map(([name, value]) => [name, Number(value)] as const);
  assert.deepEqual([Object.fromEntries(numbers)], section("constants"));
});

it("refuses the same warnings", () => {
  assert.deepEqual(sdk.REFUSED_WARNINGS, section("refused_warnings"));
});

agrees(
  "amounts",
  async (text: string, decimals: number, units: string | null, written: string | null) => {
    const read = await orNull(() => sdk.parseAmount(text, decimals));
    assert.deepEqual(
      read === null ? [null, null] : [`${read}`, sdk.formatAmount(read, decimals)],
      [units, written],
      text,
    );
  },
);

agrees("names", (names: string[], typed: string, ids: number[]) => {
  const found = matching(
    names.map((name, index) => ({ id: index + 1, name })),
    typed,
  );
  assert.deepEqual(
    found.map(({ id }) => id),
    ids,
    typed,
  );
});

agrees("networks", async (text: string, isUsable: boolean) => {
  assert.equal((await orNull(() => sdk.parseNetwork(text))) !== null, isUsable, text);
});

agrees("addresses", async (name: string, [first, number]: [unknown, number?], address: string) => {
  const derive = Reflect.get(token.primary.at, name) as (...seeds: unknown[]) => Promise<string>;
  assert.equal(await derive.call(token.primary.at, first, BigInt(number ?? 0)), address, name);
});

agrees("unitLimits", (used: number, limit: number) => assert.equal(policy.unitLimit(used), limit));
agrees("loadedLimits", (used: number, hasRing: boolean, limit: number) =>
  assert.equal(policy.loadedLimit(used, hasRing), limit),
);

agrees("buckets", (places: number, cases: [sequence: number, bucket: number][]) => {
  const ours = cases.map(([sequence]) => [sequence, bucketOf(BigInt(sequence), places)]);
  assert.deepEqual(ours, cases);
});

agrees("memos", async (memo: string, isValid: boolean) => {
  assert.equal(await orNull(() => sdk.checkSendMemo(memo)), isValid ? memo : null);
});

agrees("priorityFees", (recent: number[], cap: number, fee: number) => {
  assert.equal(policy.priorityFee(recent.map(BigInt), BigInt(cap)), BigInt(fee));
});

agrees("expiries", (slot: number, height: number, hasExpired: boolean) => {
  const finalized = { slot: BigInt(slot), height: BigInt(height) };
  assert.equal(policy.hasOutlived({ slot: 1_000n, height: 1_050n }, finalized), hasExpired);
});

agrees("refusals", (error: TransactionError, logs: string[], name: string, isStale: boolean) => {
  const refusal = decodeRefusal(token.network.programs, error, logs);
  assert.deepEqual(
    [refusal.refusal, policy.isStale(refusal)],
    [name, isStale],
    JSON.stringify(error),
  );
});

agrees("tokenErrors", (cause: number | string, name: string) => {
  if (cause === "associated") return;
  const error = { InstructionError: [0, typeof cause === "number" ? { Custom: cause } : cause] };
  const logs = [`Program ${sdk.TOKEN_2022_PROGRAM_ADDRESS} failed: an error`];
  const { refusal, message } = decodeRefusal(
    token.network.programs,
    error as TransactionError,
    logs,
  );
  assert.deepEqual([refusal, message.includes("; ")], [name, true]);
});

agrees("recipients", async (to: Address, ...expected: string[]) => {
  const review = async (toChain?: string) =>
    kinds(await orNull(() => token.review({ to, toChain })));
  const reviews = [undefined, "there", "paused", "old"].map(review);
  assert.deepEqual(await Promise.all(reviews), expected, to);
});

agrees("mints", async (to: Address, amount: number, color: number, warned: string) => {
  const review = await reviewMint(
    token.primary,
    { from: to, to, color: 2, amount: BigInt(amount) },
    [],
  );
  assert.deepEqual([review.color, kinds(review.warnings)], [color, warned], to);
});

agrees("payments", async (about: string, order: sdk.Order, found: unknown, paid: number | null) => {
  const shop = new sdk.ColorTrace(
    network,
    through(() => answer(found)),
  );
  const signature = "1".repeat(64) as Signature;
  const payment = await orNull(() => shop.verifyPayment({ ...order, amount: 100n, signature }));
  assert.equal(payment && Number(payment.amount), paid, about);
});

type Reading = [color: number, meter: string, opening: ["Tokens" | "EmptyUntil", string]];
const readingOf = ([color, meter, [__kind, value]]: Reading): sdk.colorToken.Reading => ({
  color,
  meter: BigInt(meter),
  opening: { __kind, fields: [BigInt(value)] },
});

agrees("ledgers", (ledger: string, readings: [number, number, number, number, Reading][]) => {
  // A ledger lies 80 bytes into its account.
  const data = new Uint8Array(sdk.colorToken.getColorDeltaSize()).fill(1, 12, 13);
  data.set(bytes(ledger), 80);
  for (const [slot, now, remintable, slashable, reading] of readings) {
    const moment = { slot: BigInt(slot), now: BigInt(now), spanSeconds: SPAN_SECONDS };
    const [color] = decodeColors([undefined, { data } as never], undefined, moment);
    assert.deepEqual(
      [color?.remintable, color?.slashable, color?.reading],
      [BigInt(remintable), BigInt(slashable), readingOf(reading)],
    );
  }
});

type Report = [time: number, readings: Reading[]];
type Shown = [amounts: string[], asOf: number, debtors: number[], awaited: [number, number[]][]];
const reached = new Set<string>();

agrees(
  "outlooks",
  (
    [ledger, payouts, defaultShareBps]: [string, string, number],
    colors: string[],
    reports: [number, Report | null][],
    now: number,
    expected: Shown[],
  ) => {
    const books = {
      ledger: sdk.colorVault.getVaultLedgerDecoder().decode(bytes(ledger)),
      payouts: sdk.colorVault.getPayoutsDecoder().decode(bytes(payouts)),
      payees: colors.map((account) => decodeVaultColor(bytes(account))),
      defaultShareBps,
    };
    const body = ([time, readings]: Report) => ({
      time: BigInt(time),
      readings: readings.map(readingOf),
    });
    const chains = new Map(reports.map(([id, report]) => [id, report ? body(report) : undefined]));
    const outlookOf = outlooks(books, { primary: 1, chains }, BigInt(now));
    const shown = books.payees.map(({ color, dues, terms }): Shown => {
      const { earned, claimed, claimable, waiting, setAside, asOf, debtors, awaited } =
        outlookOf(color);
      const features = {
        "a vault that has not started": books.payouts.startedAt === 0n,
        "unopened dues": books.payouts.startedAt > 0n && !dues.isOpen,
        "a share of its own": terms.hasOwnShare,
        "a later color": terms.origin.time > 0n,
        "a bend": books.payouts.bend.time > 0n,
        "a dry start": books.payouts.dryUntil > 0n && books.payouts.latest.streamed > 0n,
        arrears: books.payouts.arrears > 0n,
        debtors: debtors.length > 1,
        "awaited debtors": awaited.some((it) => it.colors.length > 1),
        "an unread chain": asOf < now,
        saturation: earned === sdk.MAX_AMOUNT,
      };
      for (const [name, holds] of Object.entries(features)) if (holds) reached.add(name);
      const amounts = [earned, claimed, claimable, waiting, setAside].map(String);
      return [amounts, Number(asOf), debtors, awaited.map((it) => [it.chain, it.colors])];
    });
    assert.deepEqual(shown, expected);
  },
);

it("has outlooks of every kind", () => assert.equal(reached.size, 11, [...reached].join()));

agrees("remintFees", (bps: number, least: number, color: number, amount: number, fee: number) => {
  const settings = { remintFeeBps: BigInt(bps), remintFeeMinimum: BigInt(least) };
  assert.equal(rules.remintFee(settings as never, color, BigInt(amount)), BigInt(fee));
});

agrees(
  "redemptions",
  (
    amount: number,
    bps: number,
    decimals: number,
    [backing, supply]: [number, number],
    split: number[],
    ours: number,
  ) => {
    const coverage = { backing: BigInt(backing), supply: BigInt(supply) };
    const { burned, loss, fee, payout } = reserves.redemption(
      BigInt(amount),
      bps,
      decimals,
      coverage,
    );
    assert.deepEqual([burned, loss, fee, payout], split.map(BigInt));
    assert.equal(reserves.toOurUnits(BigInt(amount), decimals), BigInt(ours));
  },
);

agrees(
  "prices",
  (
    collateral: string,
    mint: string,
    now: number,
    prices: string[],
    state: string,
    values: [number, (string | null)[]][],
  ) => {
    const stored = sdk.colorVault.getCollateralDecoder().decode(bytes(collateral));
    const price = priceOf(stored, bytes(mint), BigInt(now)) ?? assert.fail();
    assert.deepEqual([price.accepted, price.quoted, price.state], [...prices.map(BigInt), state]);
    // The figure between them is a deposit's units, which only the program counts.
    for (const [writtenDownBps, [onBooks, , worth]] of values) {
      const terms = { decimals: stored.decimals, price, writtenDownBps };
      const { books } = reserves.valuation(terms);
      assert.equal(`${reserves.toOurUnits(1_234_567_891n, stored.decimals, books)}`, onBooks);
      assert.equal(`${reserves.worthOfPayout(1_234_567n, terms)}`, worth);
    }

    // Extensions that no library knows, before and after the one that has the price.
    const [data, unknown] = [bytes(mint), [0xff, 0x7f, 3, 0, 1, 2, 3]];
    const newer = [...data.slice(0, 166), ...unknown, ...data.slice(166), ...unknown];
    assert.deepEqual(priceOf(stored, Uint8Array.from(newer), BigInt(now)), price);
  },
);

agrees(
  "defaultPayers",
  (kinds: [boolean, boolean, number][], amount: number, place: number | null) => {
    const all = kinds.map(([isSound, isPar, backing]) => ({
      paused: !isSound,
      writtenDownBps: 0,
      price: isPar ? undefined : { state: "ok" },
      backing: BigInt(backing),
      balance: BigInt(backing),
    })) as sdk.Collateral[];
    assert.equal(sdk.defaultPayer(all, BigInt(amount)), place === null ? undefined : all[place]);
  },
);

it("reads every section", () => assert.deepEqual([...unread], []));
