import { type Collateral, formatAmount, PAR } from "@colortrace/sdk";
import type { ReactElement } from "react";

import { Amount } from "../../components/Amount";
import { Fact } from "../../components/Figures";
import { useCollateralNames } from "../../data/collaterals";

const TOKEN = 1_000_000n;
const FAULTS = { stale: "Price is stale", jumped: "Price has jumped" };

export function Reserve({ collateral }: { collateral: Collateral }): ReactElement {
  const named = useCollateralNames();
  const { mint, balance, paused, price, trustIssuer } = collateral;
  return (
    <Fact
      label={
        <>
          Reserve of <bdi title={mint}>{named(mint)}</bdi>{" "}
          {price && price.accepted > 0n && (
            <span className="muted small">
              at {formatAmount((price.accepted * TOKEN) / PAR)} each{" "}
            </span>
          )}
          {price && price.state !== "ok" && (
            <span className="badge warn">{FAULTS[price.state]}</span>
          )}{" "}
          {trustIssuer && <span className="badge">Issuer trusted</span>}{" "}
          {paused && <span className="badge warn">Minting paused</span>}
        </>
      }
    >
      <Amount value={balance} />
    </Fact>
  );
}
