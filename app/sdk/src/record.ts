// What a node has kept of a transaction: its events, and the calls that programs made.

import { containsBytes, getBase58Encoder, getBase64Encoder } from "@solana/kit";
import type { Address, ReadonlyUint8Array, Signature } from "@solana/kit";

import type { Chain } from "./chain.js";
import { unexpiring } from "./confirm.js";
import { UnconfirmedError } from "./errors.js";

export interface InnerCall {
  /** Unknown if the node does not say how deep the call was. */
  caller?: Address;
  program?: Address;
  data: ReadonlyUint8Array;
}

/** One that failed has changed nothing, so it has no calls and no events. */
export interface TransactionRecord {
  /** Empty if the node does not keep them. */
  calls: InnerCall[];
  /** The fields of each event of one kind. It throws unless the log is whole. */
  events: (emitter: Address, discriminator: Uint8Array) => ReadonlyUint8Array[];
}

export async function readRecord(chain: Chain, signature: Signature): Promise<TransactionRecord> {
  const config = {
    commitment: "confirmed",
    encoding: "json",
    maxSupportedTransactionVersion: 1,
  } as const;
  const found = await chain.call(chain.rpc.getTransaction(signature, config));
  if (!found?.meta)
    throw unknown(chain, signature, `The node of ${chain.name} has no record of it`);
  const { meta, transaction } = found;
  if (meta.err) return { calls: [], events: () => [] };

  const { accountKeys, instructions } = transaction.message;
  const loaded = (meta as Partial<typeof meta>).loadedAddresses;
  const keys = [...accountKeys, ...(loaded?.writable ?? []), ...(loaded?.readonly ?? [])];
  const calls = (meta.innerInstructions ?? []).flatMap(({ index, instructions: inner }) => {
    const running = [keys[instructions[index]?.programIdIndex ?? -1]];
    return inner.map(({ programIdIndex, data, stackHeight }) => {
      // The transaction's own instruction is at height 1.
      running.splice((stackHeight ?? 1) - 1);
      const [caller, program] = [running.at(-1), keys[programIdIndex]];
      running.push(program);
      return { caller: stackHeight ? caller : undefined, program, data };
    });
  });
  return {
    calls: calls.map((call) => ({ ...call, data: getBase58Encoder().encode(call.data) })),
    events(emitter, discriminator) {
      const logs = meta.logMessages;
      if (!logs || logs.includes("Log truncated")) {
        throw unknown(chain, signature, "It has landed, and the node did not keep all of its log");
      }
      return dataLoggedBy(emitter, logs)
        .filter((event) => containsBytes(event, discriminator, 0))
        .map((event) => event.slice(discriminator.length));
    },
  };
}

/** Any program can log what looks like our event, so it counts only while ours is running. */
function dataLoggedBy(emitter: Address, logs: readonly string[]): ReadonlyUint8Array[] {
  const running: string[] = [];
  return logs.flatMap((line) => {
    const [, program, step] = /^Program (\w+) (invoke|success)\b/.exec(line) ?? [];
    if (program && step === "invoke") running.push(program);
    if (step === "success") running.pop();
    const [, text] = /^Program data: ([\w+/=]+)$/.exec(line) ?? [];
    return text && running.at(-1) === emitter ? [getBase64Encoder().encode(text)] : [];
  });
}

/** The tokens may have left, so no other error would keep a caller from sending them again. */
export function unknown(chain: Chain, signature: Signature, why: string): UnconfirmedError {
  return new UnconfirmedError(unexpiring(chain, signature), why);
}
