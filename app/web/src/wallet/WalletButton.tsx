import { useMutation } from "@tanstack/react-query";
import { type ReactElement, useId, useRef } from "react";

import { CopyAddress, shorten } from "../components/Address";
import { Notice } from "../components/States";
import { explain } from "../data/errors";
import { keyFileConnector } from "./keyFile";
import { testWallet } from "./testWallet";
import { useWallet } from "./WalletProvider";

/** Opens the dialog that connects a wallet, or shows the connected one. */
export function WalletButton({ primary }: { primary?: boolean }): ReactElement {
  const { connectors, connection, connect, disconnect } = useWallet();
  const titleId = useId();
  const dialog = useRef<HTMLDialogElement>(null);
  const close = (): void => dialog.current?.close();
  const connecting = useMutation({ mutationFn: connect, onSuccess: close });

  const choices = (
    <>
      {connectors.map((connector, index) => (
        <button key={index} className="button" onClick={() => connecting.mutate(connector)}>
          <img src={connector.icon} alt="" width="20" height="20" />
          {connector.name}
        </button>
      ))}
      {connectors.length === 0 && (
        <Notice tone="info">
          This browser has no Solana wallet. Install one that supports Wallet Standard.
        </Notice>
      )}
      {connectors.includes(testWallet) && (
        <>
          <label className="button">
            Use a key file
            <input
              type="file"
              accept=".json"
              className="visually-hidden"
              onChange={({ target }) => {
                const file = target.files?.[0];
                if (file) connecting.mutate(keyFileConnector(file));
                target.value = "";
              }}
            />
          </label>
          <p className="muted small">
            The last two are for this local network, and sign without asking. To act as a minter,
            choose its file in the network’s <code>keys</code> folder. Never use a key that holds
            real money.
          </p>
        </>
      )}
      {connecting.isPending && <p role="status">Approve the connection in your wallet.</p>}
      {connecting.isError && <Notice tone="bad">{explain(connecting.error)}</Notice>}
    </>
  );

  return (
    <div>
      <button
        className={primary ? "button primary" : "button"}
        aria-haspopup="dialog"
        onClick={() => dialog.current?.showModal()}
      >
        {connection && <span className="visually-hidden">Wallet </span>}
        {connection ? shorten(connection.signer.address) : "Connect wallet"}
      </button>
      <dialog ref={dialog} className="card" aria-labelledby={titleId} onClose={connecting.reset}>
        <h2 id={titleId}>{connection?.name ?? "Connect a wallet"}</h2>
        {connection ? (
          <>
            <CopyAddress address={connection.signer.address} />
            <button
              className="button"
              onClick={() => {
                disconnect();
                close();
              }}
            >
              Disconnect
            </button>
          </>
        ) : (
          choices
        )}
        <button className="link muted" onClick={close}>
          Close
        </button>
      </dialog>
    </div>
  );
}
