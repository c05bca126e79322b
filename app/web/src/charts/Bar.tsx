import type { ReactElement } from "react";

import { widthOf } from "./scale";

interface BarProps {
  amount: bigint;
  /** The amount that fills the available width. */
  full: bigint;
  hatched?: boolean;
}

export function Bar({ amount, full, hatched }: BarProps): ReactElement {
  return (
    <div
      className={hatched ? "bar hatched" : "bar"}
      style={{ width: widthOf(amount, full), visibility: amount === 0n ? "hidden" : undefined }}
    />
  );
}

export function Legend({ solid, hatched }: { solid: string; hatched: string }): ReactElement {
  return (
    <span className="row muted small">
      <span className="legend">
        <span className="bar" /> {solid}
      </span>
      <span className="legend">
        <span className="bar hatched" /> {hatched}
      </span>
    </span>
  );
}
