import { type Collateral, isCovered, type VaultColor, type VaultState } from "@colortrace/sdk";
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
  const taken = vault.collaterals.find((it) => !vaultObstacle(vault, it)) ?? first;
  const [collateral, collateralField] = useCollateral(vault.collaterals, taken);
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

  const obstacle = walletObstacle(primary) ?? vaultObstacle(vault, collateral);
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

function vaultObstacle(vault: VaultState, collateral: Collateral): string | undefined {
  const { paused, frozen, writtenDownBps, open, price } = collateral;
  if (!isCovered(vault.coverage)) return "Minting waits until the reserves cover the supply.";
  if (paused) return "Minting against this collateral is paused.";
  if (frozen) return "This collateral’s issuer has frozen the reserve.";
  if (writtenDownBps > 0) return "This collateral is written down, and takes no mints.";
  if (!open) return "The issuer has not opened this collateral to minting.";
  if (!price || price.state === "ok") return undefined;
  return "This collateral’s price is stale or has jumped, so minting against it waits.";
}
