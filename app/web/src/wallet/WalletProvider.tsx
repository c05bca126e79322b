import { getWallets } from "@wallet-standard/app";
import {
  createContext,
  type ReactElement,
  type ReactNode,
  use,
  useEffect,
  useMemo,
  useRef,
  useState,
  useSyncExternalStore,
} from "react";

import type { Connection, Connector } from "./connection";
import { isSolanaWallet, standardConnector } from "./standard";
import { stored } from "../data/storage";
import { testWallet } from "./testWallet";

interface WalletState {
  connectors: readonly Connector[];
  connection: Connection | undefined;
  connect: (connector: Connector) => Promise<void>;
  disconnect: () => void;
}

const WalletContext = createContext<WalletState | undefined>(undefined);
const lastUsed = stored("wallet");
const registry = getWallets();

function watchRegistry(changed: () => void): () => void {
  const stops = [registry.on("register", changed), registry.on("unregister", changed)];
  return () => stops.forEach((stop) => stop());
}

export function WalletProvider(props: { local: boolean; children: ReactNode }): ReactElement {
  const wallets = useSyncExternalStore(watchRegistry, () => registry.get());
  const connectors = useMemo(
    () => [
      ...wallets.filter(isSolanaWallet).map(standardConnector),
      ...(props.local ? [testWallet] : []),
    ],
    [wallets, props.local],
  );
  const [connection, setConnection] = useState<Connection>();
  const release = useRef<() => void>(undefined);
  const resumeWith = useRef(lastUsed.get());

  // An extension may register after the page has loaded, so this looks again at each change.
  useEffect(() => {
    const connector = connectors.find(({ name }) => name === resumeWith.current);
    if (!connector) return;
    resumeWith.current = undefined;
    connector.connect(true, setConnection).then(
      (stop) => (release.current = stop),
      () => lastUsed.set(),
    );
  }, [connectors]);

  function disconnect(): void {
    release.current?.();
    release.current = resumeWith.current = undefined;
    lastUsed.set();
    setConnection(undefined);
  }

  async function connect(connector: Connector): Promise<void> {
    disconnect();
    release.current = await connector.connect(false, setConnection);
    lastUsed.set(connector.name);
  }

  return (
    <WalletContext value={{ connectors, connection, connect, disconnect }}>
      {props.children}
    </WalletContext>
  );
}

export function useWallet(): WalletState {
  const state = use(WalletContext);
  if (!state) throw new Error("useWallet needs a WalletProvider");
  return state;
}
