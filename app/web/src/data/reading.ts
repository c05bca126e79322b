import { queryOptions, type UseQueryOptions, type UseQueryResult } from "@tanstack/react-query";

import { explain } from "./errors";

/** What is known of something that is read again and again. Both are absent before the first try. */
export interface Reading<T> {
  /** The last good value, and when it was read. It outlives a failure. */
  last?: { value: T; at: number };
  /** Why the latest try failed. */
  problem?: string;
}

/** Each reading is a query of its own, so a chain that hangs delays no other. */
export function polled<T>(
  key: readonly (string | number)[],
  everyMs: number,
  read: () => Promise<T>,
): UseQueryOptions<Reading<T>> {
  return queryOptions<Reading<T>>({
    queryKey: ["reading", ...key],
    refetchInterval: everyMs,
    staleTime: everyMs / 2,
    async queryFn({ client, queryKey }) {
      try {
        return { last: { value: await read(), at: Date.now() } };
      } catch (error) {
        return { last: client.getQueryData<Reading<T>>(queryKey)?.last, problem: explain(error) };
      }
    },
  });
}

export function readingOf<T>(query: UseQueryResult<Reading<T>> | undefined): Reading<T> {
  return query?.data ?? {};
}

export function isPending({ last, problem }: Reading<unknown>): boolean {
  return last === undefined && problem === undefined;
}
