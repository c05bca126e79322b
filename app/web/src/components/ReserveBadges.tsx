import type { Collateral } from "@colortrace/sdk";
import { Fragment, type ReactElement } from "react";

const PRICE_FAULTS = { ok: undefined, stale: "Price is stale", jumped: "Price has jumped" };

/** Whatever is wrong with a reserve. */
export function ReserveBadges({ collateral }: { collateral: Collateral }): ReactElement[] {
  const { price, frozen, writtenDownBps, paused } = collateral;
  const faults = [
    price && PRICE_FAULTS[price.state],
    frozen && "Frozen by its issuer",
    writtenDownBps > 0 && `Written down by ${writtenDownBps / 100}%`,
    paused && "Minting paused",
  ];
  return faults
    .filter((fault) => typeof fault === "string")
    .map((fault) => (
      <Fragment key={fault}>
        {" "}
        <span className="badge warn">{fault}</span>
      </Fragment>
    ));
}
