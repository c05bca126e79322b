import { REDEEMED } from "@colortrace/sdk";
import type { ReactElement } from "react";

import { ActionForm } from "../../actions/ActionForm";
import { useChoice } from "../../actions/fields";
import { walletObstacle } from "../../actions/obstacles";
import { useAction } from "../../actions/useAction";
import { ColorLabel } from "../../components/ColorLabel";
import { Select } from "../../components/Field";
import { useClient } from "../../data/client";
import { useColorNames } from "../../data/colors";
import type { FormProps } from "./form";

/** No wallet can have the color `redeemed`, so its id is free to mean no pin. */
const NO_PIN = { id: REDEEMED, name: "No pin" };

export function PinForm({ signer, holdings, primary }: FormProps): ReactElement {
  const client = useClient();
  const named = useColorNames();
  const [holding, chooseChain] = useChoice(holdings, primary);
  const known = holding.chain.last?.value.colors.filter(({ id }) => id !== REDEEMED) ?? [];
  const options = [NO_PIN, ...known.map(({ id }) => named(id))];
  const present = options.find(({ id }) => id === holding.last?.value.color) ?? options[1];
  const [color, chooseColor] = useChoice(options, present ?? NO_PIN);
  const lifts = color === NO_PIN;
  const action = useAction("pin", [holding.id, color.id]);

  function submit(): void {
    const wallet = { owner: signer, chain: holding.id };
    action.run({
      chain: holding.id,
      submit: (options) =>
        lifts
          ? client.unpin({ ...wallet, ...options })
          : client.pin({ ...wallet, color: color.id, ...options }),
      success: lifts ? (
        "Your wallet has no pin."
      ) : (
        <>
          Your wallet is pinned to <ColorLabel color={color} />.
        </>
      ),
    });
  }

  const label = lifts ? "Unpin" : "Pin";
  return (
    <ActionForm label={label} action={action} obstacle={walletObstacle(holding)} onSubmit={submit}>
      <p className="muted small">
        Optional. A wallet takes the color of any payment larger than its balance. Pin it, and all
        that you hold counts for the minter of your choice.
      </p>
      <div className="pair">
        <Select label="Chain" options={holdings} value={holding} onChange={chooseChain} />
        <Select label="Color" options={options} value={color} onChange={chooseColor} />
      </div>
    </ActionForm>
  );
}
