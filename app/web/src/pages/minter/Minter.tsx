import type { VaultState } from "@colortrace/sdk";
import { type ReactElement, useState } from "react";

import { percentText } from "../../charts/scale";
import { Forecast, Tokens } from "../../components/Amount";
import { Select } from "../../components/Field";
import { Stat } from "../../components/Figures";
import { Page } from "../../components/Page";
import { Empty } from "../../components/States";
import { WithVault } from "../../components/WithVault";
import { useClient } from "../../data/client";
import { type Standing, standings, useColorNames } from "../../data/colors";
import { statesOf, useChains, useVault } from "../../data/network";
import { useWallet } from "../../wallet/WalletProvider";
import { Claim } from "./Claim";
import { History } from "./History";
import { Remint } from "./Remint";
import { Report } from "./Report";
import { Statement } from "./Statement";
import { Sync } from "./Sync";

const DAYS_PER_YEAR = 365n;

export function Minter(): ReactElement {
  const owner = useWallet().connection?.signer.address;
  const vault = useVault().last?.value;
  const states = statesOf(useChains());
  const named = useColorNames();
  const [chosen, choose] = useState<number>();
  const colors = vault ? standings(vault, states, named) : [];
  const color =
    colors.find(({ id }) => id === chosen) ??
    colors.find(({ minter }) => minter === owner) ??
    colors[0];
  return (
    <Page
      title="Minter"
      about="A color earns on what people hold of it, on every chain and for every second."
      aside={color && <Select label="Color" options={colors} value={color} onChange={choose} />}
    >
      <WithVault>
        {(vault) =>
          color ? (
            <Earnings key={color.id} vault={vault} color={color} />
          ) : (
            <Empty title="No colors yet">The issuer registers a color for each minter.</Empty>
          )
        }
      </WithVault>
    </Page>
  );
}

function Earnings({ vault, color }: { vault: VaultState; color: Standing }): ReactElement {
  const { indexer } = useClient();
  const chains = useChains();
  const yearly = percentText(color.yieldNextDay * DAYS_PER_YEAR, color.mint + color.gap);
  const idle =
    vault.yieldNextDay > 0n ? "It earns none of what is streaming" : "Nothing is streaming";
  const rate = color.yieldNextDay > 0n ? `At that pace, ${yearly} a year` : idle;
  return (
    <>
      <dl className="stats">
        <Stat label="Circulation" note="What people hold, which earns">
          <Tokens value={color.circulation} />
        </Stat>
        <Stat label="Mint" note="Yield is set aside on this">
          <Tokens value={color.mint} />
        </Stat>
        <Stat
          label="Pending attribution"
          note={color.gap < 0n ? "Other colors can remint this" : "Won, and not yet reminted"}
        >
          <Tokens value={color.gap} signed />
        </Stat>
        <Stat label="Yield in the next day" note={rate}>
          <Forecast value={color.yieldNextDay} />
        </Stat>
      </dl>
      <div className="columns top">
        <div className="stack">
          <Claim vault={vault} color={color} chains={chains} />
          <Report color={color} chains={chains} />
        </div>
        <div className="stack">
          <Remint color={color} chains={chains} />
          <Sync color={color.id} chains={chains} />
          {indexer && <Statement indexer={indexer} color={color.id} />}
        </div>
      </div>
      {indexer && <History indexer={indexer} color={color} />}
    </>
  );
}
