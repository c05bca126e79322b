import { ColorTrace, type Network } from "@colortrace/sdk";
import { createContext, use } from "react";

import { noteWait } from "./waits";

const LOOPBACK = ["127.0.0.1", "localhost", "[::1]"];

export const ClientContext = createContext<ColorTrace | undefined>(undefined);

/** Reads the `network.json` that lies beside the page. */
export async function connect(): Promise<ColorTrace> {
  // Without it no address can be derived, and every read would fail with an obscure error.
  if (!isSecureContext) throw new Error("Open this page over HTTPS, or from localhost.");
  return ColorTrace.connect(new URL("network.json", document.baseURI), { onWait: noteWait });
}

export function useClient(): ColorTrace {
  const client = use(ClientContext);
  if (!client) throw new Error("useClient needs a ClientContext");
  return client;
}

/** A `local` entry left in an edited file must not bring test wallets to a real network. */
export function isLocal({ local, chains }: Network): boolean {
  return local !== undefined && chains.every(({ rpc }) => LOOPBACK.includes(new URL(rpc).hostname));
}
