// Which warnings stop an action. The Rust client has the same list, and the tests compare the two.

import { InvalidInputError, WarningError, type Warning } from "./errors.js";

/** These can lose tokens or their yield, or hold them for good. */
export const REFUSED_WARNINGS: readonly Warning["kind"][] = [
  "only-on-source",
  "recipient-frozen",
  "destination-unchecked",
  "keeps-color",
  "keyless-address",
  "reduced-payout",
  "unbooked-loss",
];

export interface Allowing {
  /** The warnings to go on past, of those that are refused otherwise. */
  allow?: readonly Warning["kind"][];
}

export function checkAllowed(allow: unknown = []): void {
  if (!Array.isArray(allow)) {
    throw new InvalidInputError(`allow must be a list, such as ["keeps-color"]`);
  }
  for (const kind of allow as unknown[]) {
    if (REFUSED_WARNINGS.some((known) => known === kind)) continue;
    const choice = REFUSED_WARNINGS.join(", ");
    throw new InvalidInputError(`allow takes ${choice}, and not "${String(kind)}"`);
  }
}

/** Returns the warnings, unless one of them is refused and not allowed. */
export function admit(warnings: Warning[], { allow = [] }: Allowing): Warning[] {
  const kinds = warnings.map(({ kind }) => kind);
  const refused = kinds.filter((kind) => REFUSED_WARNINGS.includes(kind));
  if (refused.every((kind) => allow.includes(kind))) return warnings;
  throw new WarningError(warnings, `To go on regardless, pass allow: ${JSON.stringify(refused)}`);
}
