import type { ReactElement } from "react";

import { Amount } from "../components/Amount";
import { ColorLabel, hueStyle, type NamedColor } from "../components/ColorLabel";
import { useFirst } from "../components/useFirst";
import { Bar } from "./Bar";
import { magnitude } from "./scale";

const LISTED = 10;

interface Row {
  color: NamedColor;
  amount: bigint;
}

interface DivergingBarsProps {
  rows: readonly Row[];
  /** Always shown, below the others. */
  last?: Row;
  /** The amount that reaches the edge. Charts that stand side by side share it. */
  full: bigint;
}

/** Side, fill and sign each tell a surplus from a deficit. A long list keeps both extremes. */
export function DivergingBars({ rows, last, full }: DivergingBarsProps): ReactElement {
  const largestFirst = rows.toSorted((a, b) => Number(magnitude(b.amount) - magnitude(a.amount)));
  const [listed, showAll] = useFirst(largestFirst, LISTED);
  const ordered = listed.toSorted((a, b) => Number(b.amount - a.amount)).concat(last ?? []);
  return (
    <>
      <ul className="diverging">
        {ordered.map(({ color, amount }) => (
          <li key={color.id} style={hueStyle(color)}>
            <div className="row apart">
              <ColorLabel color={color} />
              <Amount value={amount} signed />
            </div>
            <div className="track">
              <Bar amount={amount} full={full} hatched={amount < 0n} />
            </div>
          </li>
        ))}
      </ul>
      {showAll}
    </>
  );
}
