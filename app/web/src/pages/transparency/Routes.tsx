import type { ReactElement, ReactNode } from "react";

import { Card } from "../../components/Card";
import { type Column, Table } from "../../components/Table";
import { useFirst } from "../../components/useFirst";
import { type ChainReading, useChains } from "../../data/network";
import { routeStop } from "../../data/routes";

const LISTED = 10;

type Route = readonly [ChainReading, ChainReading];

export function Routes(): ReactNode {
  const chains = useChains();
  const lists = (here: ChainReading, far: ChainReading): boolean =>
    here.last?.value.routes.some(({ chain }) => chain === far.id) ?? false;
  const routes = chains
    .flatMap((a, index) => chains.slice(index + 1).map((b): Route => [a, b]))
    .filter(([a, b]) => lists(a, b) || lists(b, a));
  const troubledFirst = routes.toSorted((a, b) => Number(isLive(a)) - Number(isLive(b)));
  const [rows, showAll] = useFirst(troubledFirst, LISTED);
  if (routes.length === 0) return null;
  const columns: Column<Route>[] = [
    {
      label: "Route",
      cell: ([a, b]) => (
        <>
          <bdi>{a.name}</bdi> ↔ <bdi>{b.name}</bdi>
        </>
      ),
    },
    { label: "One end", cell: ([a, b]) => <End here={a} far={b} /> },
    { label: "The other", cell: ([a, b]) => <End here={b} far={a} /> },
  ];
  return (
    <Card title="Routes" about="Packets cross a route only while neither of its ends is paused.">
      <Table columns={columns} rows={rows} rowKey={([a, b]) => `${a.id}-${b.id}`} />
      {showAll}
    </Card>
  );
}

function condition({ last, problem }: ChainReading, far: ChainReading): string {
  if (!last || problem !== undefined) return "Unknown";
  const isRetired = last.value.routes.some(({ chain, retired }) => chain === far.id && retired);
  return routeStop(last.value, far.id) ?? (isRetired ? "Retired" : "Open");
}

function isLive([a, b]: Route): boolean {
  return condition(a, b) === "Open" && condition(b, a) === "Open";
}

function End({ here, far }: { here: ChainReading; far: ChainReading }): ReactElement {
  const state = condition(here, far);
  return (
    <span>
      <bdi>{here.name}</bdi>{" "}
      <span className={state === "Open" ? "badge good" : "badge warn"}>{state}</span>
    </span>
  );
}
