import { createDefaultRpcTransport, createSolanaRpcFromTransport } from "@solana/kit";
import type { RpcTransport } from "@solana/kit";

import type { Options } from "../../src/index.js";

/** Answers one request, usually by way of `forward`. */
export type Fault = (
  request: { chain: string; method: string },
  forward: () => Promise<unknown>,
) => Promise<unknown>;

/** Options for a client whose every request goes through `fault`. */
export function through(fault: Fault): Options {
  return {
    createRpc({ name, rpc }) {
      const real = createDefaultRpcTransport({ url: rpc });
      const transport = (request: Parameters<RpcTransport>[0]) => {
        const { method } = request.payload as { method: string };
        return fault({ chain: name, method }, () => real(request));
      };
      return createSolanaRpcFromTransport(transport as RpcTransport);
    },
  };
}

export const lost = (): Promise<never> => Promise.reject(new TypeError("fetch failed"));
