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
import { useWallet } from "../../wallet/WalletProvider";

interface ClaimProps {
  vault: VaultState;
  color: VaultColor;
  primary?: ChainReading;
}

export function Claim({ vault, color, primary }: ClaimProps): ReactElement {
  const client = useClient();
  const { collaterals, shortfall } = vault;
  const [collateral, collateralField] = useCollateral(
    collaterals,
    defaultPayer(collaterals, color.unclaimed),
  );
  const action = useAction("claim", [color.id, collateral?.mint]);
  const minter = useWallet().connection?.signer;

  function obstacle(): string | undefined {
    if (minter?.address !== color.minter) return "To claim, connect the minter’s wallet.";
    if (color.claimsHeld) return "The issuer holds this color’s claims. It goes on earning.";
    if (shortfall > 0n) return "The reserves have lost value. Claims wait until that is made good.";
    if (collaterals.some((it) => it.frozen && it.backing > 0n)) {
      return "A reserve is frozen. Claims wait until that is made good.";
    }
    if (color.unclaimed === 0n) return "There is nothing to claim yet.";
    return (primary && chainObstacle(primary)) ?? payerObstacle(collateral);
  }

  function submit(): void {
    if (!minter) return;
    action.run({
      chain: client.primary.id,
      submit: (options) =>
        client.claim({ minter, color: color.id, collateral: collateral?.mint, ...options }),
      success: "Claimed. The yield is in your wallet, as collateral.",
    });
  }

  return (
    <Card title="Yield" about="It accrues every second, and is paid in collateral.">
      <ActionForm label="Claim" action={action} obstacle={obstacle()} onSubmit={submit}>
        {collateralField}
        <dl className="facts well">
          <Fact label="Ready to claim">
            <Tokens value={color.unclaimed} />
          </Fact>
          <Fact label="Claimed so far">
            <Tokens value={color.earned - color.unclaimed} />
          </Fact>
          <Fact label="Earned in all">
            <Tokens value={color.earned} />
          </Fact>
          <Fact label="Minter">
            <ShortAddress address={color.minter} />
          </Fact>
        </dl>
      </ActionForm>
    </Card>
  );
}
