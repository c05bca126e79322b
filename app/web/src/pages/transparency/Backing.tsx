import type { Collateral, VaultState } from "@colortrace/sdk";
import type { ReactElement } from "react";

import { Bar, Legend } from "../../charts/Bar";
import { largest, percentText } from "../../charts/scale";
import { Amount, Tokens } from "../../components/Amount";
import { Card } from "../../components/Card";
import { Stat } from "../../components/Figures";
import { ReserveBadges } from "../../components/ReserveBadges";
import { type Column, Table } from "../../components/Table";
import { useCollateralNames } from "../../data/collaterals";

export function Backing({ vault }: { vault: VaultState }): ReactElement {
  const named = useCollateralNames();
  const { supply, collateral, collaterals } = vault;
  const others = vault.yieldOwed + vault.issuerOwed;
  const spare = collateral - supply - others;
  const full = largest([supply, ...collaterals.map(({ balance }) => balance)]);
  const ofSupply = (amount: bigint): string => (supply > 0n ? percentText(amount, supply) : "–");
  const columns: Column<Collateral>[] = [
    {
      label: "Collateral",
      cell: (it) => (
        <>
          <bdi title={it.mint}>{named(it.mint)}</bdi>
          <ReserveBadges collateral={it} />
        </>
      ),
    },
    {
      label: "Chart",
      legend: <Legend solid="Reserve" hatched="Supply" />,
      cell: ({ balance }) => (
        <div className="paired">
          <Bar amount={balance} full={full} />
          <Bar amount={supply} full={full} hatched />
        </div>
      ),
    },
    { label: "Worth", cell: ({ balance }) => <Amount value={balance} /> },
    { label: "On the books", cell: ({ backing }) => <Amount value={backing} /> },
    { label: "Of the supply", cell: ({ balance }) => ofSupply(balance) },
  ];
  return (
    <>
      <dl className="stats">
        <Stat
          label="Reserves"
          note={supply > 0n ? `${ofSupply(collateral)} of the supply` : "In the vault"}
        >
          <Tokens value={collateral} />
        </Stat>
        <Stat label="Owed to holders" note="The supply, with tokens in flight">
          <Tokens value={supply} />
        </Stat>
        <Stat label="Owed to others" note="Yield, and the issuer’s fees">
          <Tokens value={others} />
        </Stat>
        <Stat
          label={spare < 0n ? "Missing" : "Left over"}
          note={spare < 0n ? "The reserves have lost value" : "Gains that are not swept yet"}
        >
          <Tokens value={spare} />
        </Stat>
      </dl>
      <Card
        title="Reserves against supply"
        about="Each counts at its accepted price, less what is written down."
      >
        <Table columns={columns} rows={collaterals} rowKey={({ mint }) => mint} />
      </Card>
    </>
  );
}
