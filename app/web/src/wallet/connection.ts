import type { TransactionSigner } from "@solana/kit";

export interface Connection {
  /** The wallet's own name for itself. */
  name: string;
  signer: TransactionSigner;
}

/** A wallet that the user can choose. */
export interface Connector {
  name: string;
  icon: string;
  /**
   * Calls `report` with the connection, again when the user switches accounts, and with nothing
   * when the wallet withdraws. A `silent` connect shows no prompt. Resolves to a way to disconnect.
   */
  connect(silent: boolean, report: (connection?: Connection) => void): Promise<() => void>;
}
