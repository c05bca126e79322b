import { isCovered, type VaultState } from "@colortrace/sdk";
import type { ReactElement } from "react";

import { Notice } from "../components/States";
import { type ChainReading, useChains, useVault } from "../data/network";
import type { Reading } from "../data/reading";
import { useWaitingChains } from "../data/waits";

/** Says on every page which figures are old or missing, and what stands in a holder's way. */
export function Outages(): ReactElement {
  const vault = useVault();
  const chains = useChains();
  const waiting = useWaitingChains();
  const primaryAnswers = chains.some(({ primary, problem }) => primary && problem === undefined);
  return (
    <div className="outcome stack tight" role="status" aria-label="Network status">
      {chains.map((chain) => (
        <Condition key={chain.id} chain={chain} />
      ))}
      {waiting.map((name) => (
        <Notice key={name} tone="info">
          The endpoint of <bdi>{name}</bdi> is busy, or limits its rate. The page waits for it.
        </Notice>
      ))}
      {primaryAnswers && vault.last && <Outage name="the vault" reading={vault} />}
      {vault.last && <Redemptions vault={vault.last.value} />}
    </div>
  );
}

function Redemptions({ vault }: { vault: VaultState }): ReactElement {
  const { coverage, redemptionsPaused } = vault;
  return (
    <>
      {!isCovered(coverage) && (
        <Notice tone="warn">
          <strong>
            The reserves cover {Number((coverage.backing * 10_000n) / coverage.supply) / 100}% of
            the supply.
          </strong>{" "}
          Each token redeems for that share, and nothing is minted.
        </Notice>
      )}
      {redemptionsPaused && <Notice tone="warn">The issuer has paused redemptions.</Notice>}
    </>
  );
}

function Condition({ chain }: { chain: ChainReading }): ReactElement {
  if (chain.problem === undefined && chain.last?.value.paused) {
    return (
      <Notice tone="warn">
        The issuer has paused <bdi>{chain.name}</bdi>. Tokens there cannot move, and packets for it
        wait.
      </Notice>
    );
  }
  return <Outage name={chain.name} reading={chain} />;
}

function Outage(props: { name: string; reading: Reading<unknown> }): ReactElement | null {
  const { last, problem } = props.reading;
  if (problem === undefined) return null;
  return (
    <Notice tone="warn">
      <strong>{problem}</strong> Figures for <bdi>{props.name}</bdi>{" "}
      {last ? `are from ${new Date(last.at).toLocaleTimeString()}` : "are left out"}. The page keeps
      trying.
    </Notice>
  );
}
