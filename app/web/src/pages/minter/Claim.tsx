import { defaultPayer, type VaultColor, type VaultState } from "@colortrace/sdk";
import type { ReactElement } from "react";

import { ActionForm } from "../../actions/ActionForm";
import { useCollateral } from "../../actions/fields";
import { chainObstacle, payerObstacle } from "../../actions/obstacles";
import { useAction } from "../../actions/useAction";
import { ShortAddress } from "../../components/Address";
import { Tokens } from "../../components/Amount";
import { Card } from "../../components/Card";
import { Fact } from "../../components/Figures";
import { useClient } from "../../data/client";
import type { ChainReading } from "../../data/network";
import { dateOf, secondText } from "../../data/time";
import { useWallet } from "../../wallet/WalletProvider";

interface ClaimProps {
  vault: VaultState;
  color: VaultColor;
  chains: ChainReading[];
}

export function Claim({ vault, color, chains }: ClaimProps): ReactElement {
  const client = useClient();
  const { collaterals, shortfall } = vault;
  const [collateral, collateralField] = useCollateral(
    collaterals,
    defaultPayer(collaterals, color.claimable),
  );
  const action = useAction("claim", [color.id, collateral?.mint]);
  const minter = useWallet().connection?.signer;
  const primary = chains.find((chain) => chain.primary);
  const down = chains.filter((chain) => !chain.primary && chain.problem !== undefined);
  const isPartial = vault.basis.remotes.some((id) => !chains.find((it) => it.id === id)?.last);

  function obstacle(): string | undefined {
    if (minter?.address !== color.minter) return "To claim, connect the minter’s wallet.";
    if (color.claimsHeld) return "The issuer holds this color’s claims. It goes on earning.";
    if (shortfall > 0n) return "The reserves have lost value. Claims wait until that is made good.";
    if (collaterals.some((it) => it.frozen && it.backing > 0n)) {
      return "A reserve is frozen. Claims wait until that is made good.";
    }
    if (color.claimable === 0n) {
      return color.awaited.length > 0
        ? "To claim what waits, fetch the report first."
        : "There is nothing to claim yet.";
    }
    return (primary && chainObstacle(primary)) ?? payerObstacle(collateral);
  }

  function submit(): void {
    if (!minter) return;
    action.run({
      chain: client.primary.id,
      submit: (options) =>
        client.claim({ minter, color: color.id, collateral: collateral?.mint, ...options }),
      success: ({ paid }) => (
        <>
          Claimed <Tokens value={paid} />. It is in your wallet, as collateral.
        </>
      ),
    });
  }

  return (
    <Card title="Yield" about="It accrues every second, and is paid in collateral.">
      <ActionForm label="Claim" action={action} obstacle={obstacle()} onSubmit={submit}>
        {collateralField}
        <dl className="facts well">
          <Fact label="Earned in all">
            <Counted value={color.earned} isPartial={isPartial} />
          </Fact>
          <Fact label="Claimed so far">
            <Tokens value={color.claimed} />
          </Fact>
          <Fact label="Ready to claim">
            <Tokens value={color.claimable} />
          </Fact>
          <Fact label="Waiting for a report">
            <Counted value={color.waiting} isPartial={isPartial} />
          </Fact>
          <Fact label="As of">
            <time dateTime={dateOf(color.asOf).toISOString()}>{secondText(color.asOf)}</time>
          </Fact>
          {color.issuerShareBps > 0 && (
            <Fact label="Issuer’s share, taken off">{color.issuerShareBps / 100}%</Fact>
          )}
          <Fact label="Minter">
            <ShortAddress address={color.minter} />
          </Fact>
        </dl>
        {down.map(({ id, name }) => (
          <p key={id} className="muted small">
            What the color has earned on <bdi>{name}</bdi> since then is not lost. It shows when
            that chain answers.
          </p>
        ))}
      </ActionForm>
    </Card>
  );
}

/** An amount that a chain which was never read could add to. */
function Counted({ value, isPartial }: { value: bigint; isPartial: boolean }): ReactElement {
  if (!isPartial) return <Tokens value={value} />;
  return value === 0n ? (
    <>Unknown</>
  ) : (
    <>
      At least <Tokens value={value} />
    </>
  );
}
