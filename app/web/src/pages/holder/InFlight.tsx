import type { Packet } from "@colortrace/sdk";
import type { Address } from "@solana/kit";
import type { ReactElement } from "react";

import { shorten } from "../../components/Address";
import { Tokens } from "../../components/Amount";
import { Fact } from "../../components/Figures";
import { useClient } from "../../data/client";

/** Tokens that have left one chain, and are in no balance yet. */
export function InFlight({ packet, owner }: { packet: Packet; owner: Address }): ReactElement {
  const { recipient = owner, destination, held, amount } = packet;
  const chain = useClient().chain(destination).name;
  return (
    <Fact
      label={
        <>
          <span className={held ? "badge warn" : "badge"}>{held ? "Held" : "In flight"}</span> for{" "}
          {recipient === owner ? "you" : <code title={recipient}>{shorten(recipient)}</code>} on{" "}
          <bdi>{chain}</bdi>
        </>
      }
    >
      <Tokens value={amount} />
    </Fact>
  );
}
