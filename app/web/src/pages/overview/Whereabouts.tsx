// Where the tokens and their collateral are.

import type { VaultState } from "@colortrace/sdk";
import type { ReactElement } from "react";

import { sum } from "../../charts/scale";
import { Amount, Tokens } from "../../components/Amount";
import { Card } from "../../components/Card";
import { ChainBadge } from "../../components/ChainBadge";
import { Fact } from "../../components/Figures";
import { Empty } from "../../components/States";
import { type ChainReading, statesOf } from "../../data/network";
import { Reserve } from "./Reserve";

export function SupplyByChain(props: { chains: ChainReading[]; supply: bigint }): ReactElement {
  const { chains, supply } = props;
  const burned = sum(statesOf(chains).map((state) => state.burned ?? 0n));
  const elsewhere = supply - burned - sum(statesOf(chains).map((state) => state.supply));
  const allAnswer = chains.every(({ last, problem }) => last && problem === undefined);
  return (
    <Card title="Supply by chain">
      <dl className="facts">
        {chains.map((chain) => (
          <Fact
            key={chain.id}
            label={
              <>
                <bdi>{chain.name}</bdi> <ChainBadge chain={chain} />
              </>
            }
          >
            {chain.last ? <Amount value={chain.last.value.supply} /> : "Unknown"}
          </Fact>
        ))}
        {burned > 0n && (
          <Fact label="Burned by holders">
            <Amount value={burned} />
          </Fact>
        )}
        {allAnswer && elsewhere > 0n && (
          <Fact label={<a href="#/transparency">In flight or held</a>}>
            <Amount value={elsewhere} />
          </Fact>
        )}
      </dl>
    </Card>
  );
}

export function Reserves({ vault }: { vault: VaultState }): ReactElement {
  const { shortfall, pendingLoss, parFloorBps } = vault;
  return (
    <Card title="Vault">
      {vault.collaterals.length === 0 ? (
        <Empty title="No collateral yet">The issuer chooses the tokens that the vault takes.</Empty>
      ) : (
        <dl className="facts">
          {vault.collaterals.map((collateral) => (
            <Reserve key={collateral.mint} collateral={collateral} />
          ))}
          {shortfall > 0n && (
            <Fact label={<span className="badge bad">Shortfall</span>}>
              <Amount value={shortfall} />
            </Fact>
          )}
          {pendingLoss > 0n && (
            <Fact label={<span className="badge warn">Loss not booked yet</span>}>
              <Amount value={pendingLoss} />
            </Fact>
          )}
          {parFloorBps > 0 && <Fact label="Not invested, at least">{parFloorBps / 100}%</Fact>}
          <Fact label="Yield funded">
            <Tokens value={vault.yieldFunded} />
          </Fact>
          <Fact label="Yield paid to minters">
            <Tokens value={vault.yieldClaimed} />
          </Fact>
          <Fact label="Owed to the issuer">
            <Tokens value={vault.issuerOwed} />
          </Fact>
        </dl>
      )}
    </Card>
  );
}
