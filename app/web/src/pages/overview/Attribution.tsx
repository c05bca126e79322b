import type { ReactElement } from "react";

import { Bar, Legend } from "../../charts/Bar";
import { largest, sum } from "../../charts/scale";
import { type Share, Shares } from "../../charts/Shares";
import { Amount } from "../../components/Amount";
import { Card } from "../../components/Card";
import { ColorLabel, hueStyle } from "../../components/ColorLabel";
import { Empty } from "../../components/States";
import { type Column, Table } from "../../components/Table";
import { useFirst } from "../../components/useFirst";
import type { Standing } from "../../data/colors";

const CHARTED = 7;
const LISTED = 12;

export function Attribution(props: { colors: Standing[]; supply: bigint }): ReactElement {
  const ranked = props.colors.toSorted((a, b) => Number(b.circulation - a.circulation));
  const [rows, showAll] = useFirst(ranked, LISTED);
  const full = largest(ranked.flatMap(({ circulation, mint }) => [circulation, mint]));
  const columns: Column<Standing>[] = [
    { label: "Color", cell: (color) => <ColorLabel color={color} /> },
    {
      label: "Chart",
      legend: <Legend solid="Circulation" hatched="Mint" />,
      cell: (color) => (
        <div className="paired" style={hueStyle(color)}>
          <Bar amount={color.circulation} full={full} />
          <Bar amount={color.mint} full={full} hatched />
        </div>
      ),
    },
    { label: "Circulation", cell: ({ circulation }) => <Amount value={circulation} /> },
    { label: "Mint", cell: ({ mint }) => <Amount value={mint} /> },
    { label: "Pending", cell: ({ gap }) => <Amount value={gap} signed /> },
  ];
  const mintSome = (
    <a className="button primary" href="#/holder">
      Mint the first tokens
    </a>
  );
  return (
    <Card
      title="Attribution"
      about="A color is paid for its circulation. Remints bring its mint into line, which pays it sooner."
    >
      {ranked.length === 0 ? (
        <Empty title="No colors yet">The issuer registers a color for each minter.</Empty>
      ) : props.supply === 0n ? (
        <Empty title="Nothing is minted yet" action={mintSome}>
          Each color’s share appears here as soon as there are tokens.
        </Empty>
      ) : (
        <>
          <Shares colors={charted(ranked)} />
          <Table columns={columns} rows={rows} rowKey={({ id }) => id} />
          {showAll}
        </>
      )}
    </Card>
  );
}

/** The largest colors, and the rest as one. */
function charted(ranked: Standing[]): Share[] {
  const rest = ranked.slice(CHARTED);
  if (rest.length < 2) return ranked;
  const circulation = sum(rest.map((color) => color.circulation));
  const mint = sum(rest.map((color) => color.mint));
  return [
    ...ranked.slice(0, CHARTED),
    { id: -1, name: `${rest.length} others`, circulation, mint },
  ];
}
