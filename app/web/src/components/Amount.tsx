import { formatAmount } from "@colortrace/sdk";
import type { ReactElement } from "react";

import { magnitude } from "../charts/scale";
import { useClient } from "../data/client";

const SOL_DECIMALS = 9;
const CENT = 10_000n;

interface AmountProps {
  /** In base units. */
  value: bigint;
  decimals?: number;
  /** Shows a plus sign too. */
  signed?: boolean;
  unit?: string;
}

/** An exact amount. Digits beyond the cents are quieter, and never rounded away. */
export function Amount({ value, decimals, signed, unit }: AmountProps): ReactElement {
  const [whole = "0", fraction = ""] = formatAmount(magnitude(value), decimals).split(".");
  const sign = value < 0n ? "−" : signed && value > 0n ? "+" : "";
  return (
    <data value={value.toString()}>
      {sign}
      {BigInt(whole).toLocaleString("en-US")}.{fraction.slice(0, 2).padEnd(2, "0")}
      {fraction.length > 2 && <span className="fine">{fraction.slice(2)}</span>}
      {unit !== undefined && <bdi className="unit"> {unit}</bdi>}
    </data>
  );
}

/** An amount with the token's symbol. */
export function Tokens(props: Pick<AmountProps, "value" | "signed">): ReactElement {
  return <Amount {...props} unit={useClient().network.symbol} />;
}

/** A forecast, to the nearest cent unless it is less than one. */
export function Forecast({ value, signed }: Pick<AmountProps, "value" | "signed">): ReactElement {
  const rounded = value < CENT ? value : ((value + CENT / 2n) / CENT) * CENT;
  return <Tokens value={rounded} signed={signed} />;
}

export function Sol({ lamports }: { lamports: bigint }): ReactElement {
  return <Amount value={lamports} decimals={SOL_DECIMALS} unit="SOL" />;
}
