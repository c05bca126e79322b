import type { VaultColor } from "@colortrace/sdk";
import type { ReactElement } from "react";

import { ActionForm } from "../../actions/ActionForm";
import { chainObstacle } from "../../actions/obstacles";
import { useAction } from "../../actions/useAction";
import { ShortAddress } from "../../components/Address";
import { Tokens } from "../../components/Amount";
import { Card } from "../../components/Card";
import { Fact } from "../../components/Figures";
import { useClient } from "../../data/client";
import { type ChainReading, useVault } from "../../data/network";
import { useWallet } from "../../wallet/WalletProvider";

export function Claim(props: { color: VaultColor; primary?: ChainReading }): ReactElement {
  const { color, primary } = props;
  const client = useClient();
  const shortfall = useVault().last?.value.shortfall ?? 0n;
  const action = useAction("claim", [color.id]);
  const minter = useWallet().connection?.signer;

  function obstacle(): string | undefined {
    if (minter?.address !== color.minter) return "To claim, connect the minter’s wallet.";
    if (color.claimsHeld) return "The issuer holds this color’s claims. It goes on earning.";
    if (shortfall > 0n) return "The reserves have lost value. Claims wait until that is made good.";
    if (color.unclaimed === 0n) return "There is nothing to claim yet.";
    return primary && chainObstacle(primary);
  }

  function submit(): void {
    if (!minter) return;
    action.run({
      chain: client.primary.id,
      submit: (options) => client.claim({ minter, color: color.id, ...options }),
      success: "Claimed. The yield is in your wallet, as collateral.",
    });
  }

  return (
    <Card title="Yield" about="It accrues every second, and is paid in collateral.">
      <ActionForm label="Claim" action={action} obstacle={obstacle()} onSubmit={submit}>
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
