// Sending through a route's ring, where a packet gets its number only when it lands.

import { getBase64Encoder, getU64Decoder, containsBytes } from "@solana/kit";
import type { Address, TransactionSigner } from "@solana/kit";

import { ifReachable, type Chain } from "./chain.js";
import type { Landed } from "./confirm.js";
import { UnconfirmedError, type PacketId } from "./errors.js";
import { getRouteDecoder, type Body } from "./generated/token/index.js";
import { decode } from "./read/accounts.js";
import { readRing } from "./read/outboxes.js";
import { submit, type Plan, type SubmitOptions } from "./sender.js";

/** The discriminator of the event `PacketSent`. The mint and a chain's id precede its number. */
const PACKET_SENT = Uint8Array.from([88, 91, 33, 67, 248, 122, 173, 51]);
const NUMBER_OFFSET = 8 + 32 + 2;

/** A plan with `packet` if it names a number, and with `ringTo`, a chain's id, if it does not. */
export type RingPlan<T> = Omit<T, "packet"> & { packet?: PacketId; ringTo?: number };

/**
 * Points the plan of a send, sync or remint at its route's ring, if that has room. The plan then
 * stays valid however many others land first, as a multisig or a durable nonce needs.
 */
export async function viaRing<T extends Plan & { packet?: PacketId }>(
  source: Chain,
  plan: T,
): Promise<RingPlan<T>> {
  const { packet, ...rest } = plan;
  if (!packet) return plan;
  const [{ at }, { destination, sequence }] = [source, packet];
  const [account] = await source.accounts([at.route(destination)]);
  const route = decode(account, getRouteDecoder(), `${source.name} has no such route`);
  if (route.ringUsed >= route.ringPlaces) return plan;
  const [numbered, ring] = await Promise.all([
    at.outbox(destination, sequence),
    at.ring(destination),
  ]);
  const instructions = plan.instructions.map((instruction) => ({
    ...instruction,
    accounts: (instruction.accounts ?? []).map((it) =>
      it.address === numbered ? { ...it, address: ring } : it,
    ),
  }));
  return { ...rest, instructions, ringTo: destination };
}

/** As `submit`, through the ring. `isOwn` tells the packet from others that the payer sent with it. */
export async function submitPacket<T extends Plan & { packet?: PacketId }>(
  source: Chain,
  payer: TransactionSigner,
  build: () => Promise<T>,
  options: SubmitOptions,
  isOwn: (body: Body) => boolean,
): Promise<Landed & Omit<T, "instructions">> {
  const plan = async () => (await viaRing(source, await build())) as Plan & { ringTo?: number };
  const { ringTo: destination, ...sent } = await submit(source, payer, plan, options);
  if (destination === undefined) return sent as Landed & Omit<T, "instructions">;
  const sequence = await findNumber(source, destination, payer.address, sent, isOwn);
  const packet = { source: source.id, destination, sequence };
  return { ...sent, packet } as unknown as Landed & Omit<T, "instructions">;
}

/** The ring tells, unless it has equal packets or has come round since. Then the log does. */
async function findNumber(
  source: Chain,
  destination: number,
  payer: Address,
  { signature, slot }: Landed,
  isOwn: (body: Body) => boolean,
): Promise<bigint> {
  const places = await ifReachable(readRing(source, destination));
  const [found, twin] = (places ?? [])
    .filter((place) => place.payer === payer && place.sentSlot === slot && isOwn(place.packet.body))
    .map(({ packet }) => packet.sequence);
  if (found !== undefined && twin === undefined) return found;

  const config = {
    commitment: "confirmed",
    encoding: "base64",
    maxSupportedTransactionVersion: 0,
  } as const;
  const transaction = await source
    .call(source.rpc.getTransaction(signature, config))
    .catch(() => null);
  for (const line of transaction?.meta?.logMessages ?? []) {
    const [, text] = /^Program data: ([\w+/=]+)$/.exec(line) ?? [];
    const event = getBase64Encoder().encode(text ?? "");
    if (containsBytes(event, PACKET_SENT, 0)) return getU64Decoder().decode(event, NUMBER_OFFSET);
  }
  if (found !== undefined) return found;
  // The tokens have left, so no other error would keep a caller from sending them again.
  const pending = { signature, lastValidBlockHeight: 2n ** 64n - 1n };
  throw new UnconfirmedError(pending, "It has landed, and its packet's number cannot be read");
}
