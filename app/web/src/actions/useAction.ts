import { type PacketId, type Receipt, type SubmitOptions, UnconfirmedError } from "@colortrace/sdk";
import { useQueryClient } from "@tanstack/react-query";
import { type ReactNode, useRef, useState } from "react";

import { useClient } from "../data/client";
import { explain } from "../data/errors";

export type Landed = Receipt & { packet?: PacketId };

/** One transaction. */
export interface Request {
  /** The id of the chain that it goes to. */
  chain: number;
  submit: (options: SubmitOptions) => Promise<Landed>;
  /** What to say once it has landed and its packet, if it sends one, has arrived. */
  success: ReactNode;
  onLanded?: () => void;
}

export type Progress =
  | { stage: "idle" }
  | { stage: "signing" | "confirming"; request: Request }
  | { stage: "landed"; request: Request; landed: Landed }
  | { stage: "failed"; problem: string }
  | { stage: "unknown"; signature: string; recheck: () => void };

export interface Action {
  progress: Progress;
  /** A transaction is on its way or its fate is unknown, so another might pay twice. */
  busy: boolean;
  run: (request: Request) => void;
}

export function useAction(): Action {
  const client = useClient();
  const queries = useQueryClient();
  const [progress, setProgress] = useState<Progress>({ stage: "idle" });
  // State changes only at the next render, and two clicks can come before it.
  const running = useRef(false);

  async function follow(request: Request, outcome: Promise<Landed>): Promise<void> {
    try {
      setProgress({ stage: "landed", request, landed: await outcome });
      request.onLanded?.();
    } catch (error) {
      if (error instanceof UnconfirmedError) {
        const recheck = (): void => {
          setProgress({ stage: "confirming", request });
          const success = "It landed. A packet that it sent shows under Chains until it arrives.";
          void follow({ ...request, success }, client.confirm(error.pending, request.chain));
        };
        setProgress({ stage: "unknown", signature: error.pending.signature, recheck });
        return;
      }
      setProgress({ stage: "failed", problem: explain(error) });
    }
    running.current = false;
    await queries.invalidateQueries({ queryKey: ["reading"] });
  }

  function run(request: Request): void {
    if (running.current) return;
    running.current = true;
    setProgress({ stage: "signing", request });
    const onSigned = (): void => setProgress({ stage: "confirming", request });
    void follow(request, request.submit({ onSigned }));
  }

  return { progress, busy: ["signing", "confirming", "unknown"].includes(progress.stage), run };
}
