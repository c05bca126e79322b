import type { Indexer, SeriesPoint } from "@colortrace/sdk";
import { type ReactElement, useState } from "react";

import { type Line, Lines } from "../../charts/Lines";
import { percentText } from "../../charts/scale";
import { Card } from "../../components/Card";
import { hueStyle, type NamedColor } from "../../components/ColorLabel";
import { Select } from "../../components/Field";
import { Fact } from "../../components/Figures";
import { Gaps } from "../../components/Gaps";
import { Empty, Loading, Notice } from "../../components/States";
import { RANGES, type RangedSeries, useSeries } from "../../data/history";

const YEAR_SECONDS = 365n * 86_400n;

export function History({ indexer, color }: { indexer: Indexer; color: NamedColor }): ReactElement {
  const [chosen, choose] = useState<number>();
  const range = RANGES.find(({ id }) => id === chosen);
  const { last, problem } = useSeries(indexer, color.id, range);
  const shown = range ?? last?.value.range;
  return (
    <Card
      title="History"
      about="It counts what is final, so it trails the figures above by some seconds."
      aside={shown && <Select label="Range" options={RANGES} value={shown} onChange={choose} />}
    >
      {problem !== undefined && <Notice tone="warn">{problem} Yield accrues all the same.</Notice>}
      {last ? (
        <Charts series={last.value} color={color} />
      ) : (
        problem === undefined && <Loading>Reading the history…</Loading>
      )}
    </Card>
  );
}

function Charts({ series, color }: { series: RangedSeries; color: NamedColor }): ReactElement {
  const points = series.points.toReversed();
  if (points.length === 0) return <Empty title="No history yet">It starts in a moment.</Empty>;
  const times = points.map(({ time }) => time);
  const line = (name: string, figure: keyof SeriesPoint): Line => ({
    name,
    values: points.map((point) => point[figure]),
  });
  return (
    <>
      <Gaps gaps={series.gaps} />
      <div className="columns" style={hueStyle(color)}>
        <Lines
          title="Circulation and mint"
          times={times}
          solid={line("Circulating", "circulation")}
          dashed={line("Its mint", "mint")}
        />
        <Lines
          title="Yield"
          times={times}
          solid={line("Yield earned", "earned")}
          dashed={line("Yield claimed", "claimed")}
        />
      </div>
      <dl className="facts well">
        <Fact label="Yearly rate on its circulation, over this range">{yearlyRate(points)}</Fact>
      </dl>
    </>
  );
}

/** The circulation is known only at the points, so between two it counts as their mean. */
function yearlyRate(points: readonly SeriesPoint[]): string {
  let [earned, tokenSeconds] = [0n, 0n];
  for (const [index, later] of points.entries()) {
    const earlier = points[index - 1];
    if (earlier?.circulation === undefined || earlier.earned === undefined) continue;
    if (later.circulation === undefined || later.earned === undefined) continue;
    earned += later.earned - earlier.earned;
    tokenSeconds += ((earlier.circulation + later.circulation) * (later.time - earlier.time)) / 2n;
  }
  return tokenSeconds > 0n ? `About ${percentText(earned * YEAR_SECONDS, tokenSeconds)}` : "–";
}
