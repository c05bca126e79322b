import { useMutation } from "@tanstack/react-query";
import type { ReactElement } from "react";

export function shorten(address: string): string {
  return `${address.slice(0, 4)}…${address.slice(-4)}`;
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
