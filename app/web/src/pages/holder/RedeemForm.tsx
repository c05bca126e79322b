import { defaultPayer, isCovered, quoteRedeem } from "@colortrace/sdk";
import type { ReactElement } from "react";

import { ActionForm } from "../../actions/ActionForm";
import { AmountField, useAmount, useCollateral } from "../../actions/fields";
import { payerObstacle, walletObstacle } from "../../actions/obstacles";
import { useAction } from "../../actions/useAction";
import { Amount, Tokens } from "../../components/Amount";
import { Fact } from "../../components/Figures";
import { useClient } from "../../data/client";
import type { VaultFormProps } from "./form";

export function RedeemForm({ signer, primary, vault }: VaultFormProps): ReactElement {
  const client = useClient();
  const available = primary.last?.value.balance;
  const entry = useAmount(available);
  const usual = defaultPayer(vault.collaterals, entry.value ?? 0n);
  const [collateral, collateralField] = useCollateral(vault.collaterals, usual);
  const action = useAction("redeem", [collateral?.mint, entry.value]);
  const quote =
    collateral && entry.value ? quoteRedeem(vault, entry.value, collateral.mint) : undefined;

  function submit(): void {
    const amount = entry.demand();
    if (amount === undefined || !quote) return;
    // The payout on the page is the least that the transaction accepts.
    const input = {
      from: signer,
      amount,
      collateral: quote.collateral.mint,
      minPayout: quote.worth,
    };
    action.run({
      chain: primary.id,
      submit: (options) => client.redeem({ ...input, ...options }),
      success: (
        <>
          Redeemed <Tokens value={quote.burned} /> for <Amount value={quote.worth} /> of collateral.
        </>
      ),
      onLanded: entry.clear,
    });
  }

  const paused = "This has to wait until the issuer resumes redemptions.";
  const obstacle =
    walletObstacle(primary) ?? (vault.redemptionsPaused ? paused : payerObstacle(collateral));
  return (
    <ActionForm label="Redeem" action={action} obstacle={obstacle} onSubmit={submit}>
      <p className="muted small">
        Turn tokens on <bdi>{primary.name}</bdi> back into collateral. Send tokens from other chains
        there first.
      </p>
      {collateralField}
      <AmountField entry={entry} available={available} />
      <dl className="facts well">
        {!isCovered(vault.coverage) && (
          <Fact label="Your share of the loss">
            <Amount value={quote?.loss ?? 0n} />
          </Fact>
        )}
        {quote && quote.worth < quote.payout && (
          <Fact label="Lost to the price’s move">
            <Amount value={quote.payout - quote.worth} />
          </Fact>
        )}
        <Fact label={`Fee (${vault.redeemFeeBps / 100}%)`}>
          <Amount value={quote?.fee ?? 0n} />
        </Fact>
        <Fact label={collateral?.price ? "You receive, in value" : "You receive"}>
          <Amount value={quote?.worth ?? 0n} />
        </Fact>
      </dl>
    </ActionForm>
  );
}
