import type { Collateral, VaultState } from "@colortrace/sdk";
import type { TransactionSigner } from "@solana/kit";

import type { Holding } from "../../data/holdings";

export interface FormProps {
  signer: TransactionSigner;
  holdings: Holding[];
  /** The holding on the primary chain. */
  primary: Holding;
}

export interface VaultFormProps extends FormProps {
  vault: VaultState;
  /** The vault's first collateral. */
  first: Collateral;
}
