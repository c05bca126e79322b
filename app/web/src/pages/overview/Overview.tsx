import type { VaultState } from "@colortrace/sdk";
import type { ReactElement } from "react";

import { percentText, sum } from "../../charts/scale";
import { Amount, Forecast, Tokens } from "../../components/Amount";
import { Stat } from "../../components/Figures";
import { Page } from "../../components/Page";
import { WithVault } from "../../components/WithVault";
import { useClient } from "../../data/client";
import { standings, useColorNames } from "../../data/colors";
import { statesOf, useChains } from "../../data/network";
import { Attribution } from "./Attribution";
import { Reserves, SupplyByChain } from "./Whereabouts";

export function Overview(): ReactElement {
  const { name = "token" } = useClient().network;
  return (
    <Page
      title="Overview"
      about={`Every ${name} carries a minter’s color, and yield is shared out by color.`}
    >
      <WithVault>{(vault) => <Contents vault={vault} />}</WithVault>
    </Page>
  );
}

function Contents({ vault }: { vault: VaultState }): ReactElement {
  const chains = useChains();
  const colors = standings(vault, statesOf(chains), useColorNames());
  const pending = sum(colors.map(({ gap }) => (gap > 0n ? gap : 0n)));
  const cover = vault.supply > 0n && `${percentText(vault.collateral, vault.supply)} of the supply`;
  return (
    <>
      <dl className="stats">
        <Stat label="Supply" note={chains.length > 1 ? `On ${chains.length} chains` : "On 1 chain"}>
          <Tokens value={vault.supply} />
        </Stat>
        <Stat label="Collateral" note={cover || "Held by the vault"}>
          <Amount value={vault.collateral} />
        </Stat>
        <Stat label="Pending attribution" note="Won, and not yet reminted">
          <Tokens value={pending} />
        </Stat>
        <Stat label="Yield in the next day" note="For all minters together">
          <Forecast value={sum(colors.map(({ yieldNextDay }) => yieldNextDay))} />
        </Stat>
      </dl>
      <Attribution colors={colors} supply={vault.supply} />
      <div className="columns">
        <SupplyByChain chains={chains} supply={vault.supply} />
        <Reserves vault={vault} />
      </div>
    </>
  );
}
