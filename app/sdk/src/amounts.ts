import { InvalidInputError } from "./errors.js";

/** The decimals of every ColorTrace mint. */
export const DECIMALS = 6;
/** The largest amount, in base units. */
export const MAX_AMOUNT = 2n ** 64n - 1n;

/** Commas group thousands only where a point or a second comma shows that they do. */
const THOUSANDS = /^[1-9]\d{0,2}(?:(?:,\d{3})+\.[^,]+|(?:,\d{3}){2,}\.?)$/;
const DECIMAL = /^(\d+(?:_\d+)*)?(?:\.(\d+(?:_\d+)*)?)?$/;
const PLAIN = "An amount is a plain decimal number";

/** Reads a decimal such as "12.5", "1_250.50" or "10,000.00" into base units. It never rounds. */
export function parseAmount(text: string, decimals: number = DECIMALS): bigint {
  const typed = text.trim();
  if (typed.includes(",") && !THOUSANDS.test(typed)) {
    throw new InvalidInputError(`${PLAIN}. A comma can mean two things: write 1250.50 or 1,250.50`);
  }
  const [, before = "", after = ""] = DECIMAL.exec(typed.replaceAll(",", "")) ?? [];
  const [whole, fraction] = [before.replaceAll("_", ""), after.replaceAll("_", "")];
  if (whole + fraction === "") throw new InvalidInputError(`${PLAIN}, such as 12.5`);
  if (/[^0]/.test(fraction.slice(decimals))) {
    throw new InvalidInputError(`An amount has at most ${decimals} decimal places`);
  }
  const digits = (whole + fraction.slice(0, decimals).padEnd(decimals, "0")).replace(/^0+/, "");
  if (digits.length > 20 || BigInt(digits) > MAX_AMOUNT) {
    throw new InvalidInputError(`${PLAIN} of at most ${formatAmount(MAX_AMOUNT, decimals)}`);
  }
  return BigInt(digits);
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
