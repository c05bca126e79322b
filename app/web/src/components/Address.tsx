import { useMutation } from "@tanstack/react-query";
import type { ReactElement } from "react";

import { useClient } from "../data/client";

export function shorten(address: string): string {
  return `${address.slice(0, 4)}…${address.slice(-4)}`;
}

export function ShortAddress({ address }: { address: string }): ReactElement {
  return <code title={address}>{shorten(address)}</code>;
}

/** A transaction, as a link if the network names an explorer for its chain. */
export function Transaction(props: { signature: string; chain: number }): ReactElement {
  const href = useClient().explorerUrl(props.signature, props.chain);
  const short = <ShortAddress address={props.signature} />;
  if (href === undefined) return short;
  return (
    <a href={href} target="_blank" rel="noreferrer">
      {short}
    </a>
  );
}

export function CopyAddress({ address }: { address: string }): ReactElement {
  const copy = useMutation({ mutationFn: () => navigator.clipboard.writeText(address) });
  const label = copy.isSuccess ? "Copied" : copy.isError ? "Select it to copy" : "Copy";
  return (
    <div className="well row apart small">
      <code>{address}</code>
      <button className="link" aria-live="polite" onClick={() => copy.mutate()} onBlur={copy.reset}>
        {label}
      </button>
    </div>
  );
}
