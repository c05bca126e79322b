import type { Gap } from "@colortrace/sdk";
import type { ReactNode } from "react";

import { useClient } from "../data/client";
import { momentText } from "../data/time";
import { Notice } from "./States";

/** Says what the indexer could not record. */
export function Gaps({ gaps }: { gaps: readonly Gap[] }): ReactNode {
  const { chains } = useClient();
  const latest = gaps.at(-1);
  if (!latest) return null;
  const { chain, from, to, cause } = latest;
  return (
    <Notice tone="warn">
      History is incomplete on <bdi>{chains.find(({ id }) => id === chain)?.name ?? chain}</bdi>{" "}
      {from > 0n && `from ${momentText(from)}`} until {momentText(to)}: {cause}.{" "}
      {gaps.length > 1 && `It is the latest of ${gaps.length} gaps.`}
    </Notice>
  );
}
