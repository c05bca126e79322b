// A form's transaction whose outcome is not known yet. It outlives the page, so that neither a
// reload nor a second tab invites paying twice.

import type { StoredTransaction } from "@colortrace/sdk";

import { stored } from "../data/storage";

export interface Unsettled {
  /** The id of the chain that it went to. */
  chain: number;
  pending: StoredTransaction;
}

export interface UnsettledStore {
  get(): Unsettled | undefined;
  set(value: Unsettled): void;
  /** Forgets this transaction, and not a later one of another tab. */
  settle(signature: string | undefined): void;
}

export function unsettledStore(name: string): UnsettledStore {
  const entry = stored(`unsettled.${name}`);
  const get = (): Unsettled | undefined => {
    try {
      const found = JSON.parse(entry.get() ?? "") as Unsettled;
      return typeof found.pending.signature === "string" ? found : undefined;
    } catch {
      return undefined;
    }
  };
  return {
    get,
    set(value) {
      entry.set(JSON.stringify(value));
    },
    settle(signature) {
      if (get()?.pending.signature === signature) entry.set();
    },
  };
}
