// docs/reference/wire.md, written out again from that page alone.

import { createHash } from "node:crypto";

import type { ReadonlyUint8Array } from "@solana/kit";

type Bytes = ReadonlyUint8Array | Buffer;
type List = [color: number, amount: string][];
type Reading = [color: number, meter: string, opening: [tag: number, value: string]];

/** Chain ids, and then mints in hex. */
export type Path = [number, number, string, string];
export type Body =
  | ["transfer", recipient: string, color: number, amount: string, surplus: string]
  | ["sync", List]
  | ["remint", color: number, List]
  | ["announcement", color: number, name: string]
  | ["report", time: string, Reading[]];

export const fromHex = (text: string): Buffer => Buffer.from(text, "hex");
export const join = (...parts: Bytes[]): Buffer => Buffer.concat(parts as Buffer[]);
export const toHex = (bytes: Bytes): string => join(bytes).toString("hex");

export function int(bits: number, value: number | string | bigint): Buffer {
  const digits = BigInt.asUintN(bits, BigInt(value)).toString(16);
  return fromHex(digits.padStart(bits / 4, "0")).reverse();
}

function hash(domain: string, ...parts: Bytes[]): Buffer {
  return createHash("sha256")
    .update(`colortrace:${domain}`)
    .update(join(...parts))
    .digest();
}

function list<T>(items: T[], each: (item: T) => Bytes): Buffer {
  return join(int(32, items.length), ...items.map(each));
}

function pathBytes([source, destination, sourceMint, destinationMint]: Path): Buffer {
  return join(int(16, source), int(16, destination), fromHex(sourceMint), fromHex(destinationMint));
}

function bodyBytes(body: Body): Buffer {
  const deficits = (all: List) => list(all, ([color, size]) => join(int(32, color), int(64, size)));
  const reading = ([color, meter, [tag, value]]: Reading) =>
    join(int(32, color), int(128, meter), int(8, tag), int(64, value));
  switch (body[0]) {
    case "transfer":
      return join(
        int(8, 0),
        fromHex(body[1]),
        int(32, body[2]),
        int(64, body[3]),
        int(64, body[4]),
      );
    case "sync":
      return join(int(8, 1), deficits(body[1]));
    case "remint":
      return join(int(8, 2), int(32, body[1]), deficits(body[2]));
    case "announcement":
      return join(int(8, 3), int(32, body[1]), Buffer.concat([Buffer.from(body[2])], 32));
    case "report":
      return join(int(8, 4), int(64, body[1]), list(body[2], reading));
  }
}

export function packetBytes(path: Path, number: number | bigint, body: Body, memo: string): Buffer {
  return join(int(8, 1), pathBytes(path), int(64, number), bodyBytes(body), Buffer.from(memo));
}

export const packetDigest = (bytes: Bytes): Buffer => hash("packet", bytes);

export function bitmap(numbers: number[]): Buffer {
  const offsets = numbers.map((number) => number - Math.min(...numbers));
  const bits = offsets.reduce((all, offset) => all | (1n << BigInt(offset)), 0n);
  return int(8 * (Math.floor(Math.max(...offsets) / 8) + 1), bits);
}

export function receiptDigest(path: Path, numbers: number[]): Buffer {
  const bits = bitmap(numbers);
  return hash(
    "receipt",
    pathBytes(path),
    int(64, Math.min(...numbers)),
    int(32, bits.length),
    bits,
  );
}

export function message(
  checker: Bytes,
  witnessed: Bytes,
  epoch: number,
  digests: Buffer[],
): Buffer {
  const rising = [...digests].sort((a, b) => a.compare(b));
  return hash("batch", checker, witnessed, int(32, epoch), ...rising);
}

export function signatureData(signed: Bytes, signatures: [key: Bytes, signature: Bytes][]): Buffer {
  const [messageAt, own] = [2 + 14 * signatures.length, 0xffff];
  const offsets = signatures.flatMap((_, index) => {
    const keyAt = messageAt + 32 + 96 * index;
    return [keyAt + 32, own, keyAt, own, messageAt, 32, own].map((field) => int(16, field));
  });
  return join(int(16, signatures.length), ...offsets, signed, ...signatures.flat());
}

export function fold(before: Bytes, number: number, fingerprint: Bytes): Buffer {
  return hash("chain", before, int(64, number), fingerprint);
}

export function sendRecord(lamports: number | bigint, sender: Bytes, packet: Bytes): Buffer {
  return join(int(32, 2), int(64, lamports), sender, packet);
}
