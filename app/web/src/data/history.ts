// What the indexer knows. A network may have none, and then none of this is shown.

import type { Indexer, Series, SeriesStep } from "@colortrace/sdk";
import { useQuery } from "@tanstack/react-query";

import { useClient } from "./client";
import { refreshMs } from "./network";
import { polled, type Reading, readingOf } from "./reading";

export interface Range {
  id: number;
  name: string;
  step: SeriesStep;
  limit: number;
}

const HOURS: Range = { id: 0, name: "Two hours", step: "minute", limit: 120 };
export const RANGES: readonly Range[] = [
  HOURS,
  { id: 1, name: "A week", step: "hour", limit: 168 },
  { id: 2, name: "A year", step: "day", limit: 366 },
];
/** With fewer points, a shorter range says more. */
const ENOUGH_POINTS = 4;

export type RangedSeries = Series & { range: Range };

/** A color's figures over a range, or else over the longest that its history fills. */
export function useSeries(indexer: Indexer, color: number, range?: Range): Reading<RangedSeries> {
  const over = async (range: Range): Promise<RangedSeries> => ({
    ...(await indexer.readSeries(color, { step: range.step, limit: range.limit })),
    range,
  });
  async function read(): Promise<RangedSeries> {
    if (range) return over(range);
    for (const longer of RANGES.slice(1).toReversed()) {
      const series = await over(longer);
      if (series.points.length >= ENOUGH_POINTS) return series;
    }
    return over(HOURS);
  }
  const key = ["series", color, range?.id ?? "any"];
  return readingOf(useQuery(polled(key, refreshMs(useClient()), read)));
}
