import type { CSSProperties, ReactElement } from "react";

export interface NamedColor {
  id: number;
  name: string;
}

const HUES = ["yellow", "blue", "red", "green", "purple", "orange", "teal", "pink"];

// Seven shapes against eight hues: 56 colors pass before a pair repeats.
const SHAPES = [
  "M1 1h10L6 11.5Z",
  "M6 .5a5.5 5.5 0 1 0 0 11 5.5 5.5 0 0 0 0-11Z",
  "M1 1h10v10H1Z",
  "M6 .5 12 11H0Z",
  "M6 0l6 6-6 6-6-6Z",
  "M4 .5h4V4h3.5v4H8v3.5H4V8H.5V4H4Z",
  "M6 0l1.8 4.2L12 6 7.8 7.8 6 12 4.2 7.8 0 6l4.2-1.8Z",
];

/** For what is no color, such as Δθ. */
const HOLLOW = "M1 1h10v10H1Zm2 2v6h6V3Z";

/** A color that is named after a hue gets that hue. Ids below 1 are no minter's, and are gray. */
export function hueOf({ id, name }: NamedColor): string {
  const hue = HUES.find((known) => known === name) ?? HUES[id % HUES.length];
  return `var(--${id < 1 || hue === undefined ? "gray" : hue})`;
}

export function hueStyle(color: NamedColor): CSSProperties & { "--hue": string } {
  return { "--hue": hueOf(color) };
}

export function Swatch({ id, fill }: { id: number; fill: string }): ReactElement {
  return (
    <svg className="swatch" aria-hidden="true" viewBox="0 0 12 12" width="12" height="12">
      <path d={SHAPES[id % SHAPES.length] ?? HOLLOW} fill={fill} />
    </svg>
  );
}

/** `<bdi>` keeps a right-to-left name from reordering the figures beside it. */
export function ColorLabel({ color }: { color: NamedColor }): ReactElement {
  return (
    <span className="color-label">
      <Swatch id={color.id} fill={hueOf(color)} />
      <bdi>{color.name}</bdi>
    </span>
  );
}
