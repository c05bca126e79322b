// A form's transaction whose outcome is not known yet. It outlives the page, so that neither a
// reload nor a second tab invites paying twice.

import type { PendingTransaction } from "@colortrace/sdk";

import { stored } from "../data/storage";

export interface Unsettled {
  /** The id of the chain that it went to. */
  chain: number;
  pending: PendingTransaction;
}

export interface UnsettledStore {
  get(): Unsettled | undefined;
  set(value: Unsettled): void;
  /** Forgets this transaction, and not a later one of another tab. */
  settle(signature: string | undefined): void;
}

const BIGINTS = ["lastValidBlockHeight", "slot"];

export function unsettledStore(name: string): UnsettledStore {
  const entry = stored(`unsettled.${name}`);
  const get = (): Unsettled | undefined => {
    const revive = (key: string, value: string): unknown =>
      BIGINTS.includes(key) ? BigInt(value) : value;
    try {
      const found = JSON.parse(entry.get() ?? "", revive) as Unsettled;
      return typeof found.pending.signature === "string" ? found : undefined;
    } catch {
      return undefined;
    }
  };
  return {
    get,
    set(value) {
      entry.set(JSON.stringify(value, (_, it: unknown) => (typeof it === "bigint" ? `${it}` : it)));
    },
    settle(signature) {
      if (get()?.pending.signature === signature) entry.set();
    },
  };
}
