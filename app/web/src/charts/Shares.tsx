import type { ReactElement } from "react";

import { hueOf, hueStyle, type NamedColor, Swatch } from "../components/ColorLabel";
import { percent, percentText, sum, widthOf } from "./scale";

type Measure = "circulation" | "mint";
export type Share = NamedColor & Record<Measure, bigint>;

function ShareBar({ colors, of }: { colors: readonly Share[]; of: Measure }): ReactElement {
  const whole = sum(colors.map((color) => color[of]));
  const present = colors.filter((color) => color[of] > 0n);
  const summary = present.map((color) => `${color.name} ${percentText(color[of], whole)}`);
  return (
    <div className="share-bar" role="img" aria-label={`Share of ${of}: ${summary.join(", ")}`}>
      {present.map((color, index) => (
        <div
          key={color.id}
          title={summary[index]}
          style={{ ...hueStyle(color), width: widthOf(color[of], whole) }}
        >
          <Swatch id={color.id} fill="currentColor" />
          <bdi>{color.name}</bdi>
          <span>{percentText(color[of], whole)}</span>
        </div>
      ))}
    </div>
  );
}

/** Joins a color's two segments. A slanted edge is attribution that nobody has reminted yet. */
function ribbon(colors: readonly Share[], index: number): string {
  const edge = (of: Measure, count: number): string => {
    const amounts = colors.map((color) => color[of]);
    return percent(sum(amounts.slice(0, count)), sum(amounts)).toFixed(2);
  };
  const [topLeft, topRight] = [edge("circulation", index), edge("circulation", index + 1)];
  const [lowLeft, lowRight] = [edge("mint", index), edge("mint", index + 1)];
  return (
    `M${topLeft} 0C${topLeft} 1 ${lowLeft} 1 ${lowLeft} 2H${lowRight}` +
    `C${lowRight} 1 ${topRight} 1 ${topRight} 0Z`
  );
}

export function Shares({ colors }: { colors: readonly Share[] }): ReactElement {
  return (
    <div className="shares">
      <p>
        <strong>Circulation</strong>
        <span className="muted small">what people hold, which earns</span>
      </p>
      <ShareBar colors={colors} of="circulation" />
      <svg aria-hidden="true" viewBox="0 0 100 2" preserveAspectRatio="none">
        {colors.map((color, index) => (
          <path key={color.id} d={ribbon(colors, index)} fill={hueOf(color)} />
        ))}
      </svg>
      <p>
        <strong>Mint</strong>
        <span className="muted small">what yield is set aside on</span>
      </p>
      <ShareBar colors={colors} of="mint" />
    </div>
  );
}
