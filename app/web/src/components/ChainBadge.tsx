import type { ReactElement } from "react";

import type { ChainReading } from "../data/network";

export function ChainBadge({ chain }: { chain: ChainReading }): ReactElement {
  if (chain.problem !== undefined) return <span className="badge bad">Unavailable</span>;
  if (!chain.last) return <span className="badge">Connecting</span>;
  if (chain.last.value.paused) return <span className="badge warn">Paused</span>;
  return <span className="badge good">Live</span>;
}
