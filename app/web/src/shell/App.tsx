import { useQuery } from "@tanstack/react-query";
import type { ReactElement } from "react";

import { Empty, Loading } from "../components/States";
import { ClientContext, connect, isLocal } from "../data/client";
import { explain } from "../data/errors";
import { WalletProvider } from "../wallet/WalletProvider";
import { Frame } from "./Frame";

export function App(): ReactElement {
  const client = useQuery({ queryKey: ["client"], queryFn: connect, staleTime: Infinity });
  if (client.isSuccess) {
    return (
      <ClientContext value={client.data}>
        <WalletProvider local={isLocal(client.data.network)}>
          <Frame />
        </WalletProvider>
      </ClientContext>
    );
  }
  const retry = (
    <button className="button" onClick={() => void client.refetch()}>
      Try again
    </button>
  );
  return (
    <main>
      <h1 className="visually-hidden">ColorTrace</h1>
      {client.isPending ? (
        <Loading>Finding the network…</Loading>
      ) : (
        <Empty title="The dashboard cannot start" action={retry}>
          {explain(client.error)} It finds the chains in the <code>network.json</code> beside this
          page.
        </Empty>
      )}
    </main>
  );
}
