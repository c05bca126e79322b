import type { PacketId } from "@colortrace/sdk";
import { useQueryClient } from "@tanstack/react-query";
import { type ReactElement, type ReactNode, useEffect } from "react";

import { Transaction } from "../components/Address";
import { Notice } from "../components/States";
import { Steps } from "../components/Steps";
import { useClient } from "../data/client";
import { usePacketProgress } from "../data/sends";
import type { Progress } from "./useAction";

interface OutcomeProps {
  progress: Progress;
  /** Goes on past a review. It is absent while something else stands in the way. */
  onContinue?: () => void;
}

/** How an action is going, and how it ended. */
export function Outcome(props: OutcomeProps): ReactElement {
  return (
    <div className="outcome stack tight" role="status">
      <Stage {...props} />
    </div>
  );
}

function Stage({ progress, onContinue }: OutcomeProps): ReactNode {
  const client = useClient();
  switch (progress.stage) {
    case "idle":
      return null;
    case "review":
      return (
        <Notice tone="warn">
          <strong>Check this before you sign.</strong>
          {progress.warnings.map(({ message }) => (
            <p key={message}>{message}.</p>
          ))}
          <div className="row">
            <button
              type="button"
              className="button"
              aria-disabled={!onContinue}
              onClick={onContinue}
            >
              Continue anyway
            </button>
            <button type="button" className="button" onClick={progress.cancel}>
              Cancel
            </button>
          </div>
        </Notice>
      );
    case "signing":
    case "confirming": {
      const steps = firstSteps(client.chain(progress.chain).name);
      return <Steps steps={steps} current={progress.stage === "signing" ? 0 : 1} />;
    }
    case "failed":
      return <Notice tone="bad">{progress.problem}</Notice>;
    case "unknown":
      return (
        <Notice tone="warn">
          The chain has not said whether this landed, so do not repeat it. Its signature is{" "}
          <code>{progress.signature}</code>.{" "}
          <button type="button" className="link" onClick={progress.recheck}>
            Check again
          </button>{" "}
          <button type="button" className="link" onClick={progress.dismiss}>
            I have checked my balance, and want to go on
          </button>
        </Notice>
      );
    case "landed": {
      const { packet, signature } = progress.landed;
      const success = (
        <Notice tone="good">
          {progress.success}{" "}
          <span className="small">
            Transaction <Transaction signature={signature} chain={progress.chain} />
          </span>
        </Notice>
      );
      return packet ? <Journey packet={packet}>{success}</Journey> : success;
    }
  }
}

function firstSteps(chain: string): string[] {
  return ["Approve in your wallet", `Confirm on ${chain}`];
}

/** Follows a packet, and shows `children` once it has arrived. */
function Journey({ packet, children }: { packet: PacketId; children: ReactNode }): ReactElement {
  const client = useClient();
  const queries = useQueryClient();
  const { last, problem } = usePacketProgress(packet);
  const { state, final } = last?.value ?? {};
  useEffect(() => {
    if (state === "landed") void queries.invalidateQueries({ queryKey: ["reading"] });
  }, [state, queries]);

  const [from, to] = [client.chain(packet.source).name, client.chain(packet.destination).name];
  const steps = [...firstSteps(from), `Become final on ${from}`, `Attest, and deliver to ${to}`];
  return (
    <>
      <Steps steps={steps} current={state === "landed" ? 4 : final ? 3 : 2} />
      {state === "landed" && children}
      {state === "held" && (
        <Notice tone="warn">
          It is held on <bdi>{to}</bdi> until the route’s rate limit refills or the recipient is
          thawed. Do not send it again.
        </Notice>
      )}
      {state === "blocked" && (
        <Notice tone="warn">
          A false packet has taken its number, which the issuer must reopen. The tokens are not
          lost: do not send them again.
        </Notice>
      )}
      {state === "voided" && (
        <Notice tone="warn">The issuer voided it, so it did not arrive in full.</Notice>
      )}
      {problem !== undefined && (
        <Notice tone="warn">{problem} The packet is not lost: do not send it again.</Notice>
      )}
    </>
  );
}
