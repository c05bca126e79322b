import { REFUSED_WARNINGS, UnconfirmedError, WarningError } from "@colortrace/sdk";
import type { ActionOptions, Landed, PacketId, PendingTransaction, Warning } from "@colortrace/sdk";
import { useQueryClient } from "@tanstack/react-query";
import {
  type ReactNode,
  useEffect,
  useEffectEvent,
  useLayoutEffect,
  useMemo,
  useRef,
  useState,
} from "react";

import { useClient } from "../data/client";
import { explain } from "../data/errors";
import { useWallet } from "../wallet/WalletProvider";
import { type Unsettled, unsettledStore } from "./unsettled";

type Result = Landed & { packet?: PacketId };

/** One transaction. */
export interface Request<T extends Result = Result> {
  /** The id of the chain that it goes to. */
  chain: number;
  submit: (options: ActionOptions) => Promise<T>;
  /** What to say once it has landed and its packet, if it sends one, has arrived. */
  success: ReactNode | ((landed: T) => ReactNode);
  onLanded?: () => void;
}

export type Progress =
  | { stage: "idle" }
  | { stage: "review"; values: string; warnings: readonly Warning[]; cancel: () => void }
  | { stage: "signing" | "confirming"; chain: number }
  | { stage: "landed"; chain: number; success: ReactNode; landed: Result }
  | { stage: "failed"; problem: string }
  | { stage: "unknown"; signature: string; recheck: () => void; dismiss: () => void };

export interface Action {
  progress: Progress;
  /** A transaction is on its way or its fate is unknown, so another might pay twice. */
  busy: boolean;
  run: <T extends Result>(request: Request<T>) => void;
  /** Submits the form again, past the warnings that are on the page and no others. */
  insist: (submit: () => void) => void;
}

const IDLE: Progress = { stage: "idle" };
const FOUND = "It landed. A packet that it sent shows under Transparency until it arrives.";
const EARLIER = "An earlier transaction was still under way, and nothing new was signed.";
const CHANGED = "The form changed while your wallet was signing, so nothing was sent";

/**
 * `name` tells this form's transactions from those of the wallet's other forms. `choices` are all
 * that a person can set in it: a warning and a signature hold only while those stay as they were.
 */
export function useAction(name: string, choices: (string | number | bigint | undefined)[]): Action {
  const client = useClient();
  const queries = useQueryClient();
  const key = [client.primary.at.mint, useWallet().connection?.signer.address, name].join(".");
  const store = useMemo(() => unsettledStore(key), [key]);
  const [last, setProgress] = useState<Progress>(IDLE);
  // State changes only at the next render, and two clicks can come before it.
  const running = useRef(false);
  const values = [key, ...choices].join();
  const progress: Progress = last.stage === "review" && last.values !== values ? IDLE : last;
  const onPage = useRef(values);
  useLayoutEffect(() => void (onPage.current = values), [values]);
  const accepted = useRef<readonly Warning[]>([]);

  async function follow<T extends Result>(
    { chain, submit, success, onLanded }: Request<T>,
    signature?: string,
  ): Promise<void> {
    running.current = true;
    setProgress({ stage: signature === undefined ? "signing" : "confirming", chain });
    const onSigned = (pending: PendingTransaction): void => {
      if (onPage.current !== values) throw new Error(CHANGED);
      signature = pending.signature;
      store.set({ chain, pending });
      setProgress({ stage: "confirming", chain });
    };
    const shown = accepted.current;
    const onWarnings = (drawn: Warning[]): void => {
      const isShown = ({ message }: Warning): boolean => shown.some((it) => it.message === message);
      if (!drawn.every(isShown)) throw new WarningError(drawn);
    };
    const end = (ending: Progress): void => {
      store.settle(signature);
      running.current = false;
      setProgress(ending);
      void queries.invalidateQueries({ queryKey: ["reading"] });
    };
    try {
      // `onWarnings` judges each warning by its words, and not only by its kind.
      const landed = await submit({ onSigned, onWarnings, allow: REFUSED_WARNINGS });
      const said = typeof success === "function" ? success(landed) : success;
      end({ stage: "landed", chain, success: said, landed });
      onLanded?.();
    } catch (error) {
      if (error instanceof UnconfirmedError) {
        const { pending } = error;
        const recheck = (): void => resume({ chain, pending }, FOUND, onLanded);
        const dismiss = (): void => end(IDLE);
        setProgress({ stage: "unknown", signature: pending.signature, recheck, dismiss });
      } else if (error instanceof WarningError) {
        end({ stage: "review", values, warnings: error.warnings, cancel: () => setProgress(IDLE) });
      } else {
        end({ stage: "failed", problem: explain(error) });
      }
    }
  }

  function resume({ chain, pending }: Unsettled, success: string, onLanded?: () => void): void {
    const submit = (): Promise<Landed> => client.confirm({ ...pending, chain });
    void follow({ chain, submit, success, onLanded }, pending.signature);
  }

  /** An earlier transaction of this form comes before any new one. */
  function run<T extends Result>(request?: Request<T>): void {
    if (running.current) return;
    const earlier = store.get();
    if (earlier && client.chains.some(({ id }) => id === earlier.chain))
      resume(earlier, `${EARLIER} ${FOUND}`);
    else if (request) void follow(request);
  }

  function insist(submit: () => void): void {
    if (progress.stage !== "review") return;
    accepted.current = progress.warnings;
    submit();
    accepted.current = [];
  }

  const resumeEarlier = useEffectEvent(() => run());
  useEffect(() => resumeEarlier(), [store]);

  const busy = ["signing", "confirming", "unknown"].includes(progress.stage);
  return { progress, busy, run, insist };
}
