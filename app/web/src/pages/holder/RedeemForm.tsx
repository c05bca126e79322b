import { quoteRedeem } from "@colortrace/sdk";
import type { ReactElement } from "react";

import { ActionForm } from "../../actions/ActionForm";
import { AmountField, useAmount, useCollateral } from "../../actions/fields";
import { walletObstacle } from "../../actions/obstacles";
import { useAction } from "../../actions/useAction";
import { Amount, Tokens } from "../../components/Amount";
import { Fact } from "../../components/Figures";
import { useClient } from "../../data/client";
import type { VaultFormProps } from "./form";

export function RedeemForm({ signer, primary, vault }: VaultFormProps): ReactElement {
  const client = useClient();
  const usual = quoteRedeem(vault, 1n).collateral;
  const [collateral, collateralField] = useCollateral(vault.collaterals, usual);
  const available = primary.last?.value.balance;
  const entry = useAmount(available);
  const action = useAction("redeem", [collateral.mint, entry.value]);
  const quote =
    entry.value === undefined ? undefined : quoteRedeem(vault, entry.value, collateral.mint);

  function submit(): void {
    const amount = entry.demand();
    if (amount === undefined || !quote) return;
    // The payout on the page is the least that the transaction accepts.
    const input = { from: signer, amount, collateral: collateral.mint, minPayout: quote.payout };
    action.run({
      chain: primary.id,
      submit: (options) => client.redeem({ ...input, ...options }),
      success: (
        <>
          Redeemed <Tokens value={quote.burned} /> for <Amount value={quote.payout} /> of
          collateral.
        </>
      ),
      onLanded: entry.clear,
    });
  }

  return (
    <ActionForm label="Redeem" action={action} obstacle={walletObstacle(primary)} onSubmit={submit}>
      <p className="muted small">
        Turn tokens on <bdi>{primary.name}</bdi> back into collateral. Send tokens from other chains
        there first.
      </p>
      {collateralField}
      <AmountField entry={entry} available={available} />
      <dl className="facts well">
        <Fact label={`Fee (${vault.redeemFeeBps / 100}%)`}>
          <Amount value={quote?.fee ?? 0n} />
        </Fact>
        <Fact label={collateral.price ? "You receive, in value" : "You receive"}>
          <Amount value={quote?.payout ?? 0n} />
        </Fact>
      </dl>
    </ActionForm>
  );
}
