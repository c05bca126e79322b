import { UnconfirmedError } from "@colortrace/sdk";
import type { Landed, PacketId, PendingTransaction, SubmitOptions, Warning } from "@colortrace/sdk";
import { useQueryClient } from "@tanstack/react-query";
import { type ReactNode, useEffect, useEffectEvent, useMemo, useRef, useState } from "react";

import { useClient } from "../data/client";
import { explain } from "../data/errors";
import { useWallet } from "../wallet/WalletProvider";
import { type Unsettled, unsettledStore } from "./unsettled";

type Result = Landed & { packet?: PacketId };

/** One transaction. */
export interface Request {
  /** The id of the chain that it goes to. */
  chain: number;
  submit: (options: SubmitOptions) => Promise<Result>;
  /** What to say once it has landed and its packet, if it sends one, has arrived. */
  success: ReactNode;
  onLanded?: () => void;
}

export type Progress =
  | { stage: "idle" }
  | { stage: "review"; warnings: Warning[]; answer: (goesOn: boolean) => void }
  | { stage: "signing" | "confirming"; chain: number }
  | { stage: "landed"; chain: number; success: ReactNode; landed: Result }
  | { stage: "failed"; problem: string }
  | { stage: "unknown"; signature: string; recheck: () => void; dismiss: () => void };

export interface Action {
  progress: Progress;
  /** A transaction is on its way or its fate is unknown, so another might pay twice. */
  busy: boolean;
  run: (request: Request) => void;
}

const FOUND = "It landed. A packet that it sent shows under Transparency until it arrives.";
const EARLIER = "An earlier transaction was still under way, and nothing new was signed.";
const CANCELLED = new Error("Nothing was signed");

/** `name` tells this form's transactions from those of the wallet's other forms. */
export function useAction(name: string): Action {
  const client = useClient();
  const queries = useQueryClient();
  const key = [client.primary.at.mint, useWallet().connection?.signer.address, name].join(".");
  const store = useMemo(() => unsettledStore(key), [key]);
  const [progress, setProgress] = useState<Progress>({ stage: "idle" });
  // State changes only at the next render, and two clicks can come before it.
  const running = useRef(false);

  async function follow(
    { chain, submit, success, onLanded }: Request,
    signature?: string,
  ): Promise<void> {
    running.current = true;
    setProgress({ stage: signature === undefined ? "signing" : "confirming", chain });
    const onSigned = (pending: PendingTransaction): void => {
      signature = pending.signature;
      store.set({ chain, pending });
      setProgress({ stage: "confirming", chain });
    };
    const onWarnings = async (warnings: Warning[]): Promise<void> => {
      const goesOn = await new Promise((answer) =>
        setProgress({ stage: "review", warnings, answer }),
      );
      if (!goesOn) throw CANCELLED;
      setProgress({ stage: "signing", chain });
    };
    const end = (last: Progress): void => {
      store.settle(signature);
      running.current = false;
      setProgress(last);
      void queries.invalidateQueries({ queryKey: ["reading"] });
    };
    try {
      end({ stage: "landed", chain, success, landed: await submit({ onSigned, onWarnings }) });
      onLanded?.();
    } catch (error) {
      if (error instanceof UnconfirmedError) {
        const { pending } = error;
        const recheck = (): void => resume({ chain, pending }, FOUND, onLanded);
        const dismiss = (): void => end({ stage: "idle" });
        setProgress({ stage: "unknown", signature: pending.signature, recheck, dismiss });
      } else {
        end(error === CANCELLED ? { stage: "idle" } : { stage: "failed", problem: explain(error) });
      }
    }
  }

  function resume({ chain, pending }: Unsettled, success: string, onLanded?: () => void): void {
    const submit = (): Promise<Landed> => client.confirm(pending, chain);
    void follow({ chain, submit, success, onLanded }, pending.signature);
  }

  /** An earlier transaction of this form comes before any new one. */
  function run(request?: Request): void {
    if (running.current) return;
    const earlier = store.get();
    if (earlier && client.chains.some(({ id }) => id === earlier.chain))
      resume(earlier, `${EARLIER} ${FOUND}`);
    else if (request) void follow(request);
  }

  const resumeEarlier = useEffectEvent(() => run());
  useEffect(() => resumeEarlier(), [store]);

  const busy = ["review", "signing", "confirming", "unknown"].includes(progress.stage);
  return { progress, busy, run };
}
