// Which packets a transaction sent. In a ring, a packet gets its number only when that lands.

import { containsBytes, getAddressDecoder, getBase64Encoder, getStructDecoder } from "@solana/kit";
import { getU16Decoder, getU64Decoder } from "@solana/kit";
import type { ReadonlyUint8Array, Signature, TransactionSigner } from "@solana/kit";

import { ifReachable, type Chain } from "./chain.js";
import { recordOf, unexpiring, type Landed } from "./confirm.js";
import { UnconfirmedError, type PacketId } from "./errors.js";
import type { Body } from "./generated/token/index.js";
import type { Programs } from "./network.js";
import { readRing } from "./read/outboxes.js";
import { submit, type PacketPlan, type SubmitOptions } from "./sender.js";

/** The discriminator of the event `PacketSent`, and its first fields. */
const PACKET_SENT = Uint8Array.from([88, 91, 33, 67, 248, 122, 173, 51]);
const packetSentDecoder = getStructDecoder([
  ["mint", getAddressDecoder()],
  ["destination", getU16Decoder()],
  ["sequence", getU64Decoder()],
]);

/** As `submit`, and finds the packet. `isOwn` tells it from others of its payer in that slot. */
export async function submitPacket(
  [source, destination]: [Chain, Chain],
  payer: TransactionSigner,
  build: () => Promise<PacketPlan>,
  options: SubmitOptions,
  isOwn: (body: Body) => boolean,
): Promise<Landed & Omit<PacketPlan, "instructions"> & { packet: PacketId }> {
  const sent = await submit(source, payer, build, options);
  if (sent.packet) return { ...sent, packet: sent.packet };
  // The ring tells, unless it has equal packets or has come round since. Then the log does.
  const places = (await ifReachable(readRing(source, destination.id))) ?? [];
  const [found, twin] = places
    .filter(
      (it) => it.payer === payer.address && it.sentSlot === sent.slot && isOwn(it.packet.body),
    )
    .map(({ packet: { sequence } }) => ({
      source: source.id,
      destination: destination.id,
      sequence,
    }));
  const isUnclear = !found || twin !== undefined;
  const [logged] = isUnclear ? await readPacketsSent(source, sent.signature).catch(() => []) : [];
  const packet = logged ?? found;
  if (!packet)
    throw unknown(source, sent.signature, "It has landed, and its packet's number cannot be read");
  return { ...sent, packet };
}

export async function readPacketsSent(source: Chain, signature: Signature): Promise<PacketId[]> {
  const events = await readEvents(source, signature, "token", PACKET_SENT);
  return events.flatMap((event) => {
    const { mint, ...sent } = packetSentDecoder.decode(event);
    return mint === source.at.mint ? [{ source: source.id, ...sent }] : [];
  });
}

/** The fields of each event of one kind that a transaction logged. */
export async function readEvents(
  chain: Chain,
  signature: Signature,
  emitter: keyof Programs,
  discriminator: Uint8Array,
): Promise<ReadonlyUint8Array[]> {
  const record = await recordOf(chain, signature);
  if (!record) throw unknown(chain, signature, `The node of ${chain.name} has no record of it`);
  if (record.err) return [];
  if (!record.logs || record.logs.includes("Log truncated")) {
    throw unknown(chain, signature, "It has landed, and the node did not keep all of its log");
  }
  const events: ReadonlyUint8Array[] = [];
  // Any program can log what looks like our event, so it counts only while ours is running.
  const running: string[] = [];
  for (const line of record.logs) {
    const [, program, step] = /^Program (\w+) (invoke|success)\b/.exec(line) ?? [];
    if (program && step === "invoke") running.push(program);
    if (step === "success") running.pop();
    const [, text] = /^Program data: ([\w+/=]+)$/.exec(line) ?? [];
    if (!text || running.at(-1) !== chain.programs[emitter]) continue;
    const event = getBase64Encoder().encode(text);
    if (containsBytes(event, discriminator, 0)) events.push(event.slice(discriminator.length));
  }
  return events;
}

/** The tokens may have left, so no other error would keep a caller from sending them again. */
export function unknown(chain: Chain, signature: Signature, why: string): UnconfirmedError {
  return new UnconfirmedError(unexpiring(chain, signature), why);
}
