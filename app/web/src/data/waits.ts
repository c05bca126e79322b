// Which chains' endpoints have asked the page to wait.

import { useSyncExternalStore } from "react";

/** A shorter wait would only flicker. */
const SHOWN_FROM_MS = 1_000;

const listeners = new Set<() => void>();
const timers = new Map<string, ReturnType<typeof setTimeout>>();
let waiting: string[] = [];

function publish(): void {
  waiting = [...timers.keys()];
  listeners.forEach((listener) => listener());
}

export function noteWait({ chain, milliseconds }: { chain: string; milliseconds: number }): void {
  if (milliseconds < SHOWN_FROM_MS) return;
  clearTimeout(timers.get(chain));
  const end = (): void => {
    timers.delete(chain);
    publish();
  };
  timers.set(chain, setTimeout(end, milliseconds));
  publish();
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function useWaitingChains(): string[] {
  return useSyncExternalStore(subscribe, () => waiting);
}
