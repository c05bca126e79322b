// A wallet's tokens between two chains. A route lists only its newest packets, and only while both
// of its ends answer, so the browser also remembers what it has sent.

import type { PacketId, PacketProgress } from "@colortrace/sdk";
import { NotFoundError } from "@colortrace/sdk";
import { type Address, getBase16Codec, getUtf8Codec, isAddress } from "@solana/kit";
import { useQuery } from "@tanstack/react-query";
import { useMemo, useSyncExternalStore } from "react";

import { useClient } from "./client";
import { useTraffic } from "./network";
import { polled, type Reading, readingOf } from "./reading";
import { stored } from "./storage";

const PACKET_POLL_MS = 1_000;
const [hex, utf8] = [getBase16Codec(), getUtf8Codec()];

export interface Send extends PacketId {
  recipient: Address;
  amount: bigint;
  memo?: string;
  /** Known only while its route lists it as in flight. */
  sender?: Address;
}

export interface Sends {
  sends: Send[];
  remember: (send: Send) => void;
  forget: (packet: PacketId) => void;
}

const listeners = new Set<() => void>();

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function packetKey({ source, destination, sequence }: PacketId): string {
  return [source, destination, sequence].join("-");
}

/** Each send is one word, and a word that is not a send is dropped. */
function parse(text = ""): Send[] {
  return text.split(" ").flatMap((word) => {
    const [, source, destination, sequence = "", amount = "", recipient = "", memo] =
      /^(\d+)-(\d+)-(\d+)-(\d+)-(\w+)(?:-((?:[0-9a-f]{2})+))?$/.exec(word) ?? [];
    if (!isAddress(recipient)) return [];
    const ends = { source: Number(source), destination: Number(destination) };
    const contents = { amount: BigInt(amount), memo: memo && utf8.decode(hex.encode(memo)) };
    return { ...ends, sequence: BigInt(sequence), recipient, ...contents };
  });
}

function word(send: Send): string {
  const memo = send.memo === undefined ? [] : [hex.decode(utf8.encode(send.memo))];
  return [packetKey(send), send.amount, send.recipient, ...memo].join("-");
}

export function useSends(owner: Address): Sends {
  const client = useClient();
  const name = `sends.${client.primary.at.mint}.${owner}`;
  const entry = useMemo(() => stored(name), [name]);
  const isListed = (id: number): boolean => client.chains.some((chain) => chain.id === id);
  const remembered = parse(useSyncExternalStore(subscribe, () => entry.get())).filter(
    ({ source, destination }) => isListed(source) && isListed(destination),
  );
  const listed = useTraffic().packets.flatMap(({ recipient, ...packet }) =>
    recipient && [recipient, packet.sender].includes(owner) ? { ...packet, recipient } : [],
  );
  function replace(packet: PacketId, ...added: Send[]): void {
    const others = parse(entry.get()).filter((send) => packetKey(send) !== packetKey(packet));
    entry.set([...others, ...added].map(word).join(" ") || undefined);
    listeners.forEach((listener) => listener());
  }
  // What a route lists comes last and wins, since it says what is left of a held packet.
  const all = new Map([...remembered, ...listed].map((send) => [packetKey(send), send]));
  return { sends: [...all.values()], remember: (send) => replace(send, send), forget: replace };
}

/** Follows a packet until it has landed. `null` is one that its source has never sent. */
export function usePacketProgress(packet: PacketId): Reading<PacketProgress | null> {
  const client = useClient();
  const read = (): Promise<PacketProgress | null> =>
    client.readPacketProgress(packet).catch((error: unknown) => {
      if (error instanceof NotFoundError) return null;
      throw error;
    });
  return readingOf(
    useQuery({
      ...polled(["packet", packetKey(packet)], PACKET_POLL_MS, read),
      enabled: ({ state }) => state.data?.last?.value?.state !== "landed",
    }),
  );
}
