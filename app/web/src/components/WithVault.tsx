import type { VaultState } from "@colortrace/sdk";
import type { ReactNode } from "react";

import { useClient } from "../data/client";
import { useVault } from "../data/network";
import { Empty, Loading } from "./States";

/** Shows its contents once the vault has been read, and otherwise says why it has not. */
export function WithVault({ children }: { children: (vault: VaultState) => ReactNode }): ReactNode {
  const { primary } = useClient();
  const { last, problem } = useVault();
  if (last) return children(last.value);
  if (problem === undefined) return <Loading>Reading the vault…</Loading>;
  return (
    <Empty title="The vault cannot be read">
      {problem} This returns by itself when <bdi>{primary.name}</bdi> does. Meanwhile the other{" "}
      <a href="#/chains">chains</a> can be read, and <a href="#/holder">holders</a> can pay on them.
    </Empty>
  );
}
