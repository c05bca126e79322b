import type { ReactElement, ReactNode } from "react";

interface FigureProps {
  label: ReactNode;
  children: ReactNode;
}

/** A headline figure, inside `<dl className="stats">`. */
export function Stat({ label, note, children }: FigureProps & { note: ReactNode }): ReactElement {
  return (
    <div className="card">
      <dt>{label}</dt>
      <dd className="figure">{children}</dd>
      <dd className="muted small">{note}</dd>
    </div>
  );
}

/** A line of detail, inside `<dl className="facts">`. */
export function Fact({ label, children }: FigureProps): ReactElement {
  return (
    <div>
      <dt>{label}</dt>
      <dd>{children}</dd>
    </div>
  );
}
