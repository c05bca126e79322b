export function magnitude(amount: bigint): bigint {
  return amount < 0n ? -amount : amount;
}

export function sum(amounts: readonly bigint[]): bigint {
  return amounts.reduce((total, amount) => total + amount, 0n);
}

export function largest(amounts: readonly bigint[]): bigint {
  return amounts.map(magnitude).reduce((most, amount) => (amount > most ? amount : most), 0n);
}

/** A round number for the top of an axis, which halves into another. */
export function roundUp(amount: bigint): bigint {
  if (amount === 0n) return 1_000_000n;
  const unit = 10n ** BigInt(amount.toString().length - 1);
  const tops = [1n, 2n, 3n, 4n, 6n, 8n].map((digit) => digit * unit);
  return tops.find((top) => top >= amount) ?? 10n * unit;
}

/** A share from 0 to 100, for drawing. Only this small quotient ever becomes a float. */
export function percent(part: bigint, whole: bigint): number {
  return whole === 0n ? 0 : Number((part * 1_000_000n) / whole) / 10_000;
}

export function percentText(part: bigint, whole: bigint): string {
  const share = percent(part, whole);
  if (part < whole && share >= 99.9) return "99.9%";
  return part > 0n && share < 0.05 ? "<0.1%" : `${share.toFixed(1)}%`;
}

export function widthOf(part: bigint, whole: bigint): string {
  return `${percent(magnitude(part), whole).toFixed(2)}%`;
}
