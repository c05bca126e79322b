import type { PacketState } from "@colortrace/sdk";
import type { Address } from "@solana/kit";
import { type ReactElement, type ReactNode, useEffect, useEffectEvent } from "react";

import { Tokens } from "../../components/Amount";
import { Card } from "../../components/Card";
import { Memo } from "../../components/Memo";
import { useFirst } from "../../components/useFirst";
import { useClient } from "../../data/client";
import { statesOf, useChains } from "../../data/network";
import { routeStop } from "../../data/routes";
import { packetKey, type Send, usePacketProgress, useSends } from "../../data/sends";

/** Each one that is shown is read every second. */
const LISTED = 5;

/** Tokens that have left one chain, and are in no balance yet. */
export function InFlight({ owner }: { owner: Address }): ReactNode {
  const { sends, forget } = useSends(owner);
  const [rows, showAll] = useFirst(sends, LISTED);
  if (sends.length === 0) return null;
  return (
    <Card title="On the way" about="These are in no balance yet. Do not send them again.">
      <dl className="facts">
        {rows.map((send) => (
          <Row key={packetKey(send)} send={send} owner={owner} forget={() => forget(send)} />
        ))}
      </dl>
      {showAll}
    </Card>
  );
}

function Row(props: { send: Send; owner: Address; forget: () => void }): ReactElement {
  const { send, owner, forget } = props;
  const client = useClient();
  const [from, to] = [client.chain(send.source).name, client.chain(send.destination).name];
  const { last, problem } = usePacketProgress(send);
  const { state, final } = last?.value ?? {};
  const isOver = state === "landed" || last?.value === null;
  const far = statesOf(useChains()).find(({ id }) => id === send.destination);
  const onEnd = useEffectEvent(forget);
  useEffect(() => {
    if (isOver) onEnd();
  }, [isOver]);

  const secondStep =
    far && routeStop(far, send.source)
      ? `Step 2 of 2: waiting for the issuer to resume the route to ${to}.`
      : `Step 2 of 2: being attested, and delivered to ${to}.`;
  const stages: Record<PacketState, string> = {
    "in-flight": final ? secondStep : `Step 1 of 2: becoming final on ${from}.`,
    held: "Held until the route’s limit refills or the recipient is thawed.",
    blocked: "A false packet has taken its number, which the issuer must reopen.",
    voided: "The issuer voided it, so it did not arrive in full.",
    landed: "Arrived.",
  };
  const badge = state === "held" ? "Held" : state === "voided" ? "Voided" : undefined;
  return (
    <div>
      <dt>
        <span className={badge ? "badge warn" : "badge"}>{badge ?? "In flight"}</span> for{" "}
        {send.recipient === owner ? "you" : <code>{send.recipient}</code>} on <bdi>{to}</bdi>
      </dt>
      <dd>
        <Tokens value={send.amount} />
      </dd>
      {send.sender !== undefined && send.sender !== owner && (
        <dd className="note">
          Sent by <code>{send.sender}</code>
        </dd>
      )}
      {send.memo !== undefined && (
        <dd className="note">
          Memo: <Memo text={send.memo} />
        </dd>
      )}
      <dd className="note">
        {problem ?? (state ? stages[state] : "Looking…")}{" "}
        {state === "voided" && (
          <button className="link" onClick={forget}>
            Dismiss
          </button>
        )}
      </dd>
    </div>
  );
}
