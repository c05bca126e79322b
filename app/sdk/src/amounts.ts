import { InvalidInputError } from "./errors.js";

/** The decimals of every ColorTrace mint. */
export const DECIMALS = 6;
/** The largest amount, in base units. */
export const MAX_AMOUNT = 2n ** 64n - 1n;

/** Reads a decimal such as "12.5" into base units, exactly. It never rounds. */
export function parseAmount(text: string, decimals: number = DECIMALS): bigint {
  const [, whole = "", fraction = ""] = /^(\d{0,40})(?:\.(\d{0,40}))?$/.exec(text.trim()) ?? [];
  if (whole + fraction === "") {
    throw new InvalidInputError("An amount is a plain decimal number, such as 12.5");
  }
  if (/[^0]/.test(fraction.slice(decimals))) {
    throw new InvalidInputError(`An amount has at most ${decimals} decimal places`);
  }
  const amount = BigInt(whole + fraction.slice(0, decimals).padEnd(decimals, "0"));
  if (amount > MAX_AMOUNT) {
    throw new InvalidInputError(`An amount is at most ${formatAmount(MAX_AMOUNT, decimals)}`);
  }
  return amount;
}

/** Writes base units as a decimal, exactly and without trailing zeros. */
export function formatAmount(amount: bigint, decimals: number = DECIMALS): string {
  const digits = (amount < 0n ? -amount : amount).toString().padStart(decimals + 1, "0");
  const point = digits.length - decimals;
  const fraction = digits.slice(point).replace(/0+$/, "");
  return `${amount < 0n ? "-" : ""}${digits.slice(0, point)}${fraction && "."}${fraction}`;
}

/** Refuses a `number`, which may have been rounded already, and anything out of range. */
export function checkAmount(amount: unknown, name = "amount", least = 1n): bigint {
  if (typeof amount !== "bigint" || amount < least || amount > MAX_AMOUNT) {
    throw new InvalidInputError(`${name} must be a bigint from ${least} to ${MAX_AMOUNT}`);
  }
  return amount;
}

export const min = (a: bigint, b: bigint): bigint => (a < b ? a : b);
export const max = (a: bigint, b: bigint): bigint => (a > b ? a : b);
export const sum = (amounts: readonly bigint[]): bigint => amounts.reduce((a, b) => a + b, 0n);
export const divideUp = (a: bigint, b: bigint): bigint => (a + b - 1n) / b;
