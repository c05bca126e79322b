import { type ReactNode, useState } from "react";

/** The first rows of a long list, and the button that shows the rest. */
export function useFirst<Row>(rows: readonly Row[], count: number): [readonly Row[], ReactNode] {
  const [all, showAll] = useState(false);
  const toggle = rows.length > count && (
    <button className="link small" aria-expanded={all} onClick={() => showAll(!all)}>
      {all ? `Show the first ${count}` : `Show all ${rows.length}`}
    </button>
  );
  return [all ? rows : rows.slice(0, count), toggle];
}
