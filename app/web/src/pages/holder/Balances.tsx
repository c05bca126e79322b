import type { Collateral } from "@colortrace/sdk";
import type { Address } from "@solana/kit";
import { useMutation, useQueryClient } from "@tanstack/react-query";
import type { ReactElement } from "react";

import { sum } from "../../charts/scale";
import { CopyAddress } from "../../components/Address";
import { Amount, Sol, Tokens } from "../../components/Amount";
import { Card } from "../../components/Card";
import { ChainBadge } from "../../components/ChainBadge";
import { ColorLabel } from "../../components/ColorLabel";
import { Fact } from "../../components/Figures";
import { Notice } from "../../components/States";
import { type Column, Table } from "../../components/Table";
import { isLocal, useClient } from "../../data/client";
import { useCollateralNames } from "../../data/collaterals";
import { useColorNames } from "../../data/colors";
import { explain } from "../../data/errors";
import { drawFromFaucet, type Holding, useCollateralBalance } from "../../data/holdings";
import { useVault } from "../../data/network";

export function Balances(props: { owner: Address; holdings: Holding[] }): ReactElement {
  const { owner, holdings } = props;
  const { network } = useClient();
  const named = useColorNames();
  const collaterals = useVault().last?.value.collaterals ?? [];
  const columns: Column<Holding>[] = [
    {
      label: "Chain",
      cell: ({ chain, last }) => (
        <>
          <bdi>{chain.name}</bdi> {chain.problem !== undefined && <ChainBadge chain={chain} />}
          {last?.value.frozen && <span className="badge bad">Frozen</span>}{" "}
          {chain.last?.value.seizable && <span className="badge">Seizable if frozen</span>}
        </>
      ),
    },
    {
      label: "Balance",
      cell: ({ last }) => (last ? <Amount value={last.value.balance} /> : "Unknown"),
    },
    {
      label: "Color",
      cell: ({ last }) =>
        !last ? (
          "–"
        ) : last.value.color === undefined ? (
          <span className="muted">No color yet</span>
        ) : (
          <span>
            {last.value.pinned && <span className="badge">Pinned</span>}{" "}
            <ColorLabel color={named(last.value.color)} />
          </span>
        ),
    },
    {
      label: "For fees",
      cell: ({ last }) => (
        <span className="muted small">{last ? <Sol lamports={last.value.lamports} /> : "–"}</span>
      ),
    },
  ];
  return (
    <Card title="Your balance">
      <p className="figure">
        <Tokens value={sum(holdings.map(({ last }) => last?.value.balance ?? 0n))} />
      </p>
      <CopyAddress address={owner} />
      <div className="holdings">
        <Table columns={columns} rows={holdings} rowKey={({ id }) => id} />
      </div>
      <dl className="facts">
        {collaterals.map((collateral) => (
          <CollateralBalance key={collateral.mint} owner={owner} collateral={collateral} />
        ))}
      </dl>
      {network.local && isLocal(network) && <Faucet url={network.local.faucet} owner={owner} />}
    </Card>
  );
}

function CollateralBalance(props: { owner: Address; collateral: Collateral }): ReactElement {
  const balance = useCollateralBalance(props.owner, props.collateral);
  const named = useCollateralNames();
  const { mint } = props.collateral;
  return (
    <Fact
      label={
        <>
          Collateral <bdi title={mint}>{named(mint)}</bdi>
        </>
      }
    >
      {balance === undefined ? "Unknown" : <Amount value={balance} />}
    </Fact>
  );
}

function Faucet({ url, owner }: { url: string; owner: Address }): ReactElement {
  const queries = useQueryClient();
  const draw = useMutation({
    mutationFn: () => drawFromFaucet(url, owner),
    onSuccess: () => void queries.invalidateQueries({ queryKey: ["reading"] }),
  });
  return (
    <>
      <button
        className="button"
        aria-disabled={draw.isPending}
        onClick={() => {
          if (!draw.isPending) draw.mutate();
        }}
      >
        Get test funds
      </button>
      <div className="outcome" role="status">
        {draw.isSuccess && <Notice tone="good">The faucet sent SOL and test collateral.</Notice>}
        {draw.isError && <Notice tone="bad">{explain(draw.error)}</Notice>}
      </div>
    </>
  );
}
