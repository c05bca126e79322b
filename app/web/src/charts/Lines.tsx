import { type PointerEvent, type ReactElement, useState } from "react";

import { Tokens } from "../components/Amount";
import { dateOf, momentText } from "../data/time";
import { largest, percent, roundUp } from "./scale";

const TOKEN = 1_000_000;
const SHORT = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });
const DAY = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });
const HOUR = new Intl.DateTimeFormat(undefined, {
  weekday: "short",
  hour: "numeric",
  minute: "2-digit",
});
/** Over a longer time, the axis has dates. */
const LONG_SECONDS = 6n * 86_400n;

export interface Line {
  name: string;
  /** One for each time. A line breaks where a value is not known. */
  values: readonly (bigint | undefined)[];
}

interface LinesProps {
  title: string;
  /** In Unix seconds, oldest first. */
  times: readonly bigint[];
  solid: Line;
  dashed: Line;
}

/** Two lines over time. Their legend gives the latest values, or those under the pointer. */
export function Lines({ title, times, solid, dashed }: LinesProps): ReactElement {
  const [pointed, point] = useState<number>();
  const [start = 0n, end = start] = [times[0], times.at(-1)];
  const top = roundUp(largest([...solid.values, ...dashed.values].map((value) => value ?? 0n)));
  const places = times.map((time) => percent(time - start, end - start));
  const shown = Math.min(pointed ?? Infinity, times.length - 1);
  const label = (time: bigint): string =>
    (end - start > LONG_SECONDS ? DAY : HOUR).format(dateOf(time));

  function path({ values }: Line): string {
    const step = (value: bigint | undefined, index: number): string => {
      if (value === undefined) return "";
      const place = `${places[index]} ${100 - percent(value, top)}`;
      // A segment of no length draws a dot, so a value between two gaps still shows.
      const length = values.length === 1 ? 100 : 0;
      return values[index - 1] === undefined ? `M${place}h${length}` : `L${place}`;
    };
    return values.map(step).join("");
  }

  function follow({ clientX, currentTarget }: PointerEvent): void {
    const { left, width } = currentTarget.getBoundingClientRect();
    const distances = places.map((place) => Math.abs(left + (place * width) / 100 - clientX));
    point(distances.indexOf(Math.min(...distances)));
  }

  return (
    <figure className="lines" aria-label={title}>
      <dl className="row small">
        {[solid, dashed].map(({ name, values }, index) => (
          <div key={name}>
            <dt className="legend muted">
              <span className={index === 0 ? "stroke" : "stroke dashed"} /> {name}
            </dt>
            <dd>{values[shown] === undefined ? "Unknown" : <Tokens value={values[shown]} />}</dd>
          </div>
        ))}
      </dl>
      <div className="levels muted small" aria-hidden="true">
        {[1, 0.5, 0].map((share) => (
          <span key={share}>{SHORT.format((Number(top) / TOKEN) * share)}</span>
        ))}
      </div>
      <svg
        role="img"
        aria-label={`${title}, from ${momentText(start)} to ${momentText(end)}`}
        viewBox="0 0 100 100"
        preserveAspectRatio="none"
        onPointerMove={follow}
        onPointerLeave={() => point(undefined)}
      >
        <path className="grid" d="M0 0H100M0 50H100M0 100H100" />
        {pointed !== undefined && <path className="grid" d={`M${places[shown]} 0V100`} />}
        <path className="dashed" d={path(dashed)} />
        <path d={path(solid)} />
      </svg>
      <figcaption className="row apart muted small">
        <span>{label(start)}</span>
        <span>{label(times[shown] ?? end)}</span>
      </figcaption>
    </figure>
  );
}
