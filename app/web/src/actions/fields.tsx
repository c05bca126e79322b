// Typed values, checked as they are typed.

import { checkSendMemo, type Collateral, formatAmount, parseAmount } from "@colortrace/sdk";
import { type Address, isAddress } from "@solana/kit";
import { type ReactElement, type ReactNode, useState } from "react";

import { Amount } from "../components/Amount";
import { Select, TextField, type TextFieldProps } from "../components/Field";
import { useCollateralNames } from "../data/collaterals";
import { explain } from "../data/errors";

const ZERO_KEY = "1".repeat(32);
const NO_COLLATERAL = { id: -1, name: "Choose one" };

export interface Entry<T> {
  /** Absent while the text cannot be used. */
  value: T | undefined;
  field: Pick<TextFieldProps, "value" | "onChange" | "problem">;
  /** The value, for a submit. From now on an empty field says that it is needed. */
  demand: () => T | undefined;
  clear: () => void;
}

function useEntry<T>(parse: (text: string) => T): Entry<T> {
  const [text, setText] = useState("");
  const [demanded, setDemanded] = useState(false);
  let value: T | undefined;
  let problem: string | undefined;
  try {
    value = parse(text.trim());
  } catch (error) {
    // "0." is on the way to a good amount, so it is no fault until it is submitted.
    if (demanded || !/^0?\.?0{0,5}$/.test(text)) problem = explain(error);
  }
  return {
    value,
    field: { value: text, onChange: setText, problem },
    demand() {
      setDemanded(true);
      return value;
    },
    clear() {
      setText("");
      setDemanded(false);
    },
  };
}

export function useAmount(available: bigint | undefined): Entry<bigint> {
  return useEntry((text) => {
    if (text === "") throw new Error("Enter an amount");
    const amount = parseAmount(text);
    if (amount === 0n) throw new Error("The amount must be above zero");
    if (available !== undefined && amount > available)
      throw new Error("That is more than you hold");
    return amount;
  });
}

/** An empty field stands for `fallback`, if there is one. */
export function useRecipient(fallback?: Address): Entry<Address> {
  return useEntry((text) => {
    if (text === "" && fallback) return fallback;
    if (text === "") throw new Error("Enter the recipient’s address");
    if (!isAddress(text)) throw new Error("That is not a Solana address");
    if (text === ZERO_KEY) throw new Error("Nobody could ever spend from that address");
    return text;
  });
}

/** An empty one is none. */
export function useSendMemo(): Entry<string> {
  return useEntry(checkSendMemo);
}

export function AmountField(props: { entry: Entry<bigint>; available?: bigint }): ReactElement {
  const { entry, available } = props;
  const useAll = available !== undefined && (
    <button
      type="button"
      className="link muted"
      onClick={() => entry.field.onChange(formatAmount(available))}
    >
      Use all <Amount value={available} />
    </button>
  );
  return (
    <TextField
      label="Amount"
      inputMode="decimal"
      placeholder="0.00"
      aside={useAll}
      {...entry.field}
    />
  );
}

/** The chosen option, or `fallback` until there is a choice. */
export function useChoice<Option extends { id: number }>(
  options: readonly Option[],
  fallback: Option,
): [Option, (id: number) => void] {
  const [chosen, choose] = useState<number>();
  return [options.find(({ id }) => id === chosen) ?? fallback, choose];
}

/** A collateral, and the field that chooses it. With no `fallback` there is none until a choice. */
export function useCollateral<Fallback extends Collateral | undefined>(
  all: Collateral[],
  fallback: Fallback,
): [Collateral | Fallback, ReactNode] {
  const named = useCollateralNames();
  const options = all.map(({ mint }, id) => ({ id, name: named(mint) }));
  const usual = options.find(({ id }) => all[id] === fallback);
  const [chosen, choose] = useChoice(options, usual ?? NO_COLLATERAL);
  const offered = usual ? options : [NO_COLLATERAL, ...options];
  const field = offered.length > 1 && (
    <Select label="Collateral" options={offered} value={chosen} onChange={choose} />
  );
  return [all[chosen.id] ?? fallback, field];
}
