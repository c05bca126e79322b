// The keys that each call takes. JavaScript lets a caller pass any, and a `dryRun` or a `chainId`
// that was ignored would pay what was not meant.

import { InvalidInputError } from "./errors.js";
import { checkAllowed, type Allowing } from "./warnings.js";

/** Those of each plan. Every plan also takes `allow`. */
export const PLAN_KEYS = {
  open: ["payer", "owner"],
  transfer: ["from", "to", "amount", "payer", "memo"],
  send: ["from", "to", "amount", "payer", "memo", "maxDeliveryFee"],
  pin: ["owner", "color", "payer"],
  unpin: ["owner", "payer"],
  mint: ["from", "to", "color", "amount", "collateral", "payer"],
  redeem: ["from", "to", "amount", "collateral", "minPayout", "payer"],
  claim: ["minter", "to", "color", "collateral", "payer"],
  fund: ["from", "amount", "collateral", "payer"],
  remint: ["caller", "color", "deficits", "maxFee", "maxDeliveryFee"],
  sync: ["caller", "deficits", "allowPartial", "maxDeliveryFee"],
  report: ["caller", "colors", "maxDeliveryFee"],
  settle: ["caller", "color"],
  sweep: ["caller", "collateral"],
  exchange: ["admin", "give", "take", "amount"],
  postPrice: ["pricer", "collateral", "price"],
  seize: ["compliance", "admin", "from", "to", "order", "amount"],
} as const;
export type PlanName = keyof typeof PLAN_KEYS;

export const SUBMIT_KEYS = ["onSigned", "onWarnings", "strict"] as const;
export const WAIT_KEYS = ["timeoutMs", "signal", "onProgress"] as const;
export const CLIENT_KEYS = [
  "createRpc",
  "priorityFee",
  "maxPriorityFee",
  "onWait",
  "requestTimeoutMs",
  "confirmTimeoutMs",
  "pollMs",
] as const;

const REMEDIES = new Map([
  ["toChain", "To pay on another chain, use send"],
  ["memo", "Only transfer and send take a memo"],
]);

/** Refuses any other key that has a value. */
export function checkKeys(options: unknown, known: readonly string[]): void {
  const takes = `This call takes ${known.join(", ")}`;
  if (typeof options !== "object" || options === null) {
    throw new InvalidInputError(`The options must be an object. ${takes}`);
  }
  for (const [key, value] of Object.entries(options)) {
    if (value === undefined || known.includes(key)) continue;
    const remedy = REMEDIES.get(key) ?? takes;
    throw new InvalidInputError(`There is no option ${JSON.stringify(key)} here. ${remedy}`);
  }
}

/** `more` are the keys that an action adds to its plan's. */
export function checkInput(plan: PlanName, input: object, more: readonly string[] = []): void {
  checkKeys(input, [...PLAN_KEYS[plan], "allow", ...more]);
  checkAllowed((input as Allowing).allow);
}

/** What is left of an action's options for the call that it hands them to. */
export function without<T extends object>(options: T, keys: readonly string[]): T {
  return { ...options, ...Object.fromEntries(keys.map((key) => [key, undefined])) };
}
