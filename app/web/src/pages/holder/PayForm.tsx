import type { ReactElement } from "react";

import { ActionForm } from "../../actions/ActionForm";
import { AmountField, useAmount, useChoice, useRecipient } from "../../actions/fields";
import { walletObstacle } from "../../actions/obstacles";
import { useAction } from "../../actions/useAction";
import { Tokens } from "../../components/Amount";
import { Select, TextField } from "../../components/Field";
import { useClient } from "../../data/client";
import type { FormProps } from "./form";

export function PayForm({ signer, holdings, primary }: FormProps): ReactElement {
  const client = useClient();
  const [holding, choose] = useChoice(holdings, primary);
  const available = holding.last?.value.balance;
  const entry = useAmount(available);
  const recipient = useRecipient();
  const action = useAction("pay", [holding.id, recipient.value, entry.value]);

  function submit(): void {
    const [amount, to] = [entry.demand(), recipient.demand()];
    if (amount === undefined || to === undefined) return;
    const chain = holding.id;
    action.run({
      chain,
      submit: (options) => client.transfer({ from: signer, to, amount, chain, ...options }),
      success: (
        <>
          Paid <Tokens value={amount} /> to <code>{to}</code>.
        </>
      ),
      onLanded: entry.clear,
    });
  }

  return (
    <ActionForm label="Pay" action={action} obstacle={walletObstacle(holding)} onSubmit={submit}>
      <p className="muted small">Transfer tokens to an address on the same chain.</p>
      <Select label="Chain" options={holdings} value={holding} onChange={choose} />
      <TextField
        label="Recipient"
        placeholder="A Solana address"
        hint="A new address is opened in the same transaction. You pay its rent, in SOL."
        {...recipient.field}
      />
      <AmountField entry={entry} available={available} />
    </ActionForm>
  );
}
