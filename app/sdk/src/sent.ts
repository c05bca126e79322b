// Which packets a transaction sent. A packet gets its number only when that lands.

import { getAddressDecoder, getStructDecoder, getU16Decoder, getU64Decoder } from "@solana/kit";
import type { Address, Signature, TransactionSigner } from "@solana/kit";
import { getTransferSolInstructionDataDecoder } from "@solana-program/system";
import { SYSTEM_PROGRAM_ADDRESS } from "@solana-program/system";

import type { Chain } from "./chain.js";
import type { Landed } from "./confirm.js";
import type { PacketId } from "./errors.js";
import { readSentIn } from "./read/outboxes.js";
import { readRecord, unknown, type InnerCall } from "./record.js";
import { submit, type Plan, type SubmitOptions } from "./sender.js";
import { decodePacket, type WirePacket } from "./wire.js";

/** The discriminator of the event `PacketSent`, and its first fields. */
const PACKET_SENT = Uint8Array.from([88, 91, 33, 67, 248, 122, 173, 51]);
const packetSentDecoder = getStructDecoder([
  ["mint", getAddressDecoder()],
  ["destination", getU16Decoder()],
  ["sequence", getU64Decoder()],
]);
const SYSTEM_TRANSFER = 2;
/** A send's packet follows the arguments of its payment, and its sender. */
const PACKET_OFFSET = 12 + 32;

/** How an action tells its packet from the others of that slot. */
export interface Own {
  sender: Address;
  matches: (packet: WirePacket) => boolean;
}

/** As `submit`, and finds the packet. */
export async function submitPacket(
  [source, destination]: [Chain, Chain],
  payer: TransactionSigner,
  build: () => Promise<Plan>,
  options: SubmitOptions,
  { sender, matches }: Own,
): Promise<Landed & Omit<Plan, "instructions"> & { packet: PacketId }> {
  const sent = await submit(source, payer, build, options);
  const [recorded] = await readPacketsSent(source, sent.signature).catch(() => []);
  if (recorded) return { ...sent, packet: recorded };
  // On a node that keeps no history the ring tells, unless it has come round since.
  const listed = await readSentIn(source, destination, sender, sent.slot).catch(() => []);
  const sequence = listed.find(matches)?.sequence;
  if (sequence === undefined)
    throw unknown(source, sent.signature, "It has landed, and its packet's number cannot be read");
  return { ...sent, packet: { source: source.id, destination: destination.id, sequence } };
}

export async function readPacketsSent(source: Chain, signature: Signature): Promise<PacketId[]> {
  const { calls, events } = await readRecord(source, signature);
  const recorded = calls.flatMap((call) => packetIn(source, call) ?? []);
  // An earlier release left its packets only in the log.
  const sent =
    recorded.length > 0
      ? recorded.map(({ path, sequence }) => ({
          mint: path.sourceMint,
          destination: path.destinationChain,
          sequence,
        }))
      : events(source.programs.token, PACKET_SENT).map((event) => packetSentDecoder.decode(event));
  return sent.flatMap(({ mint, ...packet }) =>
    mint === source.at.mint ? [{ source: source.id, ...packet }] : [],
  );
}

/** Any program can make such a payment, so it counts only if ours did. */
function packetIn(source: Chain, { caller, program, data }: InnerCall): WirePacket | undefined {
  const isOurs = caller === source.programs.token && program === SYSTEM_PROGRAM_ADDRESS;
  if (!isOurs || data.length <= PACKET_OFFSET) return undefined;
  const { discriminator } = getTransferSolInstructionDataDecoder().decode(data);
  return discriminator === SYSTEM_TRANSFER ? decodePacket(data.slice(PACKET_OFFSET)) : undefined;
}
