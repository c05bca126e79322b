import { type Collateral, formatAmount, PAR } from "@colortrace/sdk";
import type { ReactElement } from "react";

import { Amount } from "../../components/Amount";
import { Fact } from "../../components/Figures";
import { ReserveBadges } from "../../components/ReserveBadges";
import { useCollateralNames } from "../../data/collaterals";

const TOKEN = 1_000_000n;

export function Reserve({ collateral }: { collateral: Collateral }): ReactElement {
  const named = useCollateralNames();
  const { mint, balance, price, trustIssuer } = collateral;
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
          {trustIssuer && <span className="badge">Issuer trusted</span>}
          <ReserveBadges collateral={collateral} />
        </>
      }
    >
      <Amount value={balance} />
    </Fact>
  );
}
