import type { ChainState, VaultState } from "@colortrace/sdk";
import { REDEEMED } from "@colortrace/sdk";
import type { ReactElement } from "react";

import { Legend } from "../../charts/Bar";
import { DivergingBars } from "../../charts/DivergingBars";
import { largest } from "../../charts/scale";
import { Amount } from "../../components/Amount";
import { Card } from "../../components/Card";
import { ChainBadge } from "../../components/ChainBadge";
import { Fact } from "../../components/Figures";
import { Packets } from "../../components/Packets";
import { Page } from "../../components/Page";
import { Empty, Loading } from "../../components/States";
import { WithVault } from "../../components/WithVault";
import { useColorNames } from "../../data/colors";
import { type ChainReading, statesOf, useChains } from "../../data/network";
import { routeStop } from "../../data/routes";

const THETA = { id: -1, name: "Δθ" };

export function Chains(): ReactElement {
  const chains = useChains();
  const deltas = statesOf(chains).flatMap(({ colors, theta }) => [
    theta,
    ...colors.map(({ delta }) => delta),
  ]);
  return (
    <Page
      title="Chains"
      about="The operator’s view: what each color has won or lost on a chain. Δθ balances surpluses that left or arrived."
      aside={<Legend solid="Surplus" hatched="Deficit" />}
    >
      <div className="columns">
        {chains.map((chain) => (
          <ChainCard key={chain.id} chain={chain} full={largest(deltas)} />
        ))}
      </div>
      <Packets />
      <Card
        title="Remint pool"
        about="Changes to a color’s mint that the vault cannot apply until other remints arrive."
      >
        <WithVault>{(vault) => <Pool vault={vault} />}</WithVault>
      </Card>
    </Page>
  );
}

function ChainCard({ chain, full }: { chain: ChainReading; full: bigint }): ReactElement {
  return (
    <Card
      title={chain.name}
      aside={<ChainBadge chain={chain} />}
      about={chain.last?.value.seizable ? "The issuer can seize a frozen wallet here." : undefined}
    >
      {chain.last ? (
        <Deltas state={chain.last.value} full={full} />
      ) : chain.problem === undefined ? (
        <Loading>Reading the chain…</Loading>
      ) : (
        <Empty title="No figures">{chain.problem}</Empty>
      )}
    </Card>
  );
}

function Deltas({ state, full }: { state: ChainState; full: bigint }): ReactElement {
  const [named, states] = [useColorNames(), statesOf(useChains())];
  const rows = state.colors
    .filter(({ delta }) => delta !== 0n)
    .map(({ id, delta }) => ({ color: named(id), amount: delta }));
  return (
    <>
      {rows.length === 0 && state.theta === 0n ? (
        <Empty title="At rest">No color has a surplus or a deficit here.</Empty>
      ) : (
        <DivergingBars rows={rows} last={{ color: THETA, amount: state.theta }} full={full} />
      )}
      <dl className="facts">
        <Fact label="Supply">
          <Amount value={state.supply} />
        </Fact>
        {state.unpaid > 0n && (
          <Fact label="Held for frozen wallets">
            <Amount value={state.unpaid} />
          </Fact>
        )}
        {state.routes.map((route) => {
          const far = states.find(({ id }) => id === route.chain);
          const stop = far && stopText(state, far);
          return (
            stop && (
              <Fact
                key={route.chain}
                label={
                  <>
                    Route to <bdi>{far.name}</bdi>
                  </>
                }
              >
                <span className="badge warn">{stop}</span>
              </Fact>
            )
          );
        })}
        <Fact label="Slot">{state.slot.toLocaleString("en-US")}</Fact>
      </dl>
    </>
  );
}

/** Why packets do not cross a route, whichever end is the cause. */
function stopText(here: ChainState, far: ChainState): string | undefined {
  const [near, back] = [routeStop(here, far.id), routeStop(far, here.id)];
  return near ? `${near} at this end` : back && `${back} at the far end`;
}

function Pool({ vault }: { vault: VaultState }): ReactElement {
  const named = useColorNames();
  const rows = [...vault.colors, { id: REDEEMED, pool: vault.poolRedeemed }]
    .filter(({ pool }) => pool !== 0n)
    .map(({ id, pool }) => ({ color: named(id), amount: pool }));
  if (rows.length === 0) {
    return <Empty title="The pool is empty">Every remint so far has been applied in full.</Empty>;
  }
  return <DivergingBars rows={rows} full={largest(rows.map(({ amount }) => amount))} />;
}
