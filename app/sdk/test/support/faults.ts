import { createDefaultRpcTransport, createSolanaRpcFromTransport, SolanaError } from "@solana/kit";
import { SOLANA_ERROR__RPC__TRANSPORT_HTTP_ERROR as HTTP_ERROR } from "@solana/kit";
import type { RpcTransport } from "@solana/kit";

import type { Options } from "../../src/index.js";

/** Answers one request, usually by way of `forward`. */
export type Fault = (
  request: { chain: string; method: string; params: unknown[] },
  forward: () => Promise<unknown>,
) => Promise<unknown>;

/** Options for a client whose every request goes through `fault`. */
export function through(fault: Fault): Options {
  return {
    createRpc({ name, rpc }) {
      const real = createDefaultRpcTransport({ url: rpc });
      const transport = (request: Parameters<RpcTransport>[0]) => {
        const { method, params } = request.payload as { method: string; params: unknown[] };
        return fault({ chain: name, method, params }, () => real(request));
      };
      return createSolanaRpcFromTransport(transport as RpcTransport);
    },
  };
}

export const lost = (): Promise<never> => Promise.reject(new TypeError("fetch failed"));

export const answer = (result: unknown): Promise<unknown> => Promise.resolve({ result });

export function http(statusCode: number, headers: Record<string, string> = {}): Promise<never> {
  const context = { headers: new Headers(headers), message: "", statusCode };
  return Promise.reject(new SolanaError(HTTP_ERROR, context));
}

export async function edited<T>(forward: () => Promise<unknown>, change: (result: T) => unknown) {
  const reply = (await forward()) as { result?: T };
  return reply.result ? { result: change(reply.result) } : reply;
}

/** What a node does that has pruned every slot before `floor`. */
export function pruned(floor: bigint): Fault {
  type Found = { slot: bigint } | null;
  const kept = (found: Found) => (found && found.slot >= floor ? found : null);
  return ({ method }, forward) => {
    if (method === "getFirstAvailableBlock" || method === "minimumLedgerSlot") return answer(floor);
    if (method === "getTransaction") return edited(forward, kept);
    if (method !== "getSignatureStatuses") return forward();
    return edited(forward, (it: { value: Found[] }) => ({ ...it, value: it.value.map(kept) }));
  };
}

export function tooHigh(forward: () => Promise<unknown>): Promise<unknown> {
  type Info = { blockHeight: bigint };
  return edited(forward, (it: Info) => ({ ...it, blockHeight: it.blockHeight + 22_000_000n }));
}
