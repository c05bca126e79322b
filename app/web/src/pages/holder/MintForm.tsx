import type { VaultColor } from "@colortrace/sdk";
import type { ReactElement } from "react";

import { ActionForm } from "../../actions/ActionForm";
import { AmountField, useAmount, useChoice, useCollateral } from "../../actions/fields";
import { walletObstacle } from "../../actions/obstacles";
import { useAction } from "../../actions/useAction";
import { Tokens } from "../../components/Amount";
import { Select } from "../../components/Field";
import { Empty } from "../../components/States";
import { useClient } from "../../data/client";
import { useColorNames } from "../../data/colors";
import { useCollateralBalance } from "../../data/holdings";
import type { VaultFormProps } from "./form";

export function MintForm(props: VaultFormProps): ReactElement {
  const named = useColorNames();
  const isOwn = ({ minter }: VaultColor): boolean => minter === props.signer.address;
  const colors = props.vault.colors
    .filter((color) => !color.paused && (color.open || isOwn(color)))
    .map((color) => ({ ...color, ...named(color.id) }));
  const held = colors.find(({ id }) => id === props.primary.last?.value.color);
  const usual = colors.find(isOwn) ?? held ?? colors[0];
  if (usual) return <Form {...props} colors={colors} usual={usual} />;
  return (
    <Empty title="No color is open to you">
      Each is paused, or is minted by its own minter alone. Anyone can still pay you.
    </Empty>
  );
}

function Form(props: VaultFormProps & { colors: VaultColor[]; usual: VaultColor }): ReactElement {
  const { signer, primary, vault, first, colors, usual } = props;
  const client = useClient();
  const [color, chooseColor] = useChoice(colors, usual);
  const unpaused = vault.collaterals.find(({ paused }) => !paused) ?? first;
  const [collateral, collateralField] = useCollateral(vault.collaterals, unpaused);
  const available = useCollateralBalance(signer.address, collateral);
  const entry = useAmount(available);
  const action = useAction("mint", [color.id, collateral.mint, entry.value]);

  function submit(): void {
    const amount = entry.demand();
    if (amount === undefined) return;
    const input = { from: signer, color: color.id, collateral: collateral.mint, amount };
    action.run({
      chain: primary.id,
      submit: (options) => client.mint({ ...input, ...options }),
      success: (
        <>
          Minted <Tokens value={amount} />.
        </>
      ),
      onLanded: entry.clear,
    });
  }

  const paused = collateral.paused ? "Minting against this collateral is paused." : undefined;
  const unpriced =
    collateral.price && collateral.price.state !== "ok"
      ? "This collateral’s price is stale or has jumped, so minting against it waits."
      : undefined;
  const obstacle = walletObstacle(primary) ?? paused ?? unpriced;
  return (
    <ActionForm label="Mint" action={action} obstacle={obstacle} onSubmit={submit}>
      <p className="muted small">
        Deposit collateral, and get its value in tokens on <bdi>{primary.name}</bdi>. The color’s
        minter earns the yield on them.
      </p>
      <div className="pair">
        <Select label="Color" options={colors} value={color} onChange={chooseColor} />
        {collateralField}
      </div>
      <AmountField entry={entry} available={available} />
    </ActionForm>
  );
}
