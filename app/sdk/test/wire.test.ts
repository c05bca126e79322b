// The wire format's page is enough to compute every vector, and quotes them as they are.

import assert from "node:assert/strict";
import { createPublicKey, verify } from "node:crypto";
import { join } from "node:path";
import { it } from "node:test";

import { decodePacket, hasFingerprint } from "../src/wire.js";
import { readJson, ROOT } from "./support/localnet.js";
import { blocks } from "./support/reader.js";
import * as wire from "./support/wire.js";
import { fromHex, toHex } from "./support/wire.js";

type Text<Key extends string> = Record<Key, string>;

interface Vectors {
  wirePackets: (Text<"name" | "memo" | "bytes" | "digest" | "fingerprint"> & {
    path: wire.Path;
    number: number;
    body: wire.Body;
  })[];
  wireReceipts: (Text<"bitmap" | "digest"> & { path: wire.Path; numbers: number[] })[];
  wireBatches: (Text<"name" | "checker" | "witnessed" | "message"> & {
    epoch: number;
    digests: string[];
  })[];
  wireSignatures: (Text<"message" | "data"> & { signatures: [string, string][] })[];
  wireCommitments: (Text<"fingerprint" | "hash"> & { first: number; end: number })[];
  wireRecords: (Text<"sender" | "packet" | "data"> & { lamports: number })[];
}

const file = await readJson<Vectors>(join(ROOT, "tests/vectors.json"));
const unread = new Set(Object.keys(file).filter((name) => name.startsWith("wire")));

function gives<Name extends keyof Vectors>(
  name: Name,
  check: (vector: Vectors[Name][number], index: number) => unknown,
): void {
  unread.delete(name);
  it(`gives ${name}`, async () => {
    assert(file[name].length > 0);
    for (const [index, vector] of file[name].entries()) await check(vector, index);
  });
}

gives("wirePackets", async ({ name, path, number, body, memo, ...expected }) => {
  const bytes = wire.packetBytes(path, number, body, memo);
  const digest = toHex(wire.packetDigest(bytes));
  assert.deepEqual(
    { bytes: toHex(bytes), digest, fingerprint: digest.slice(0, 24) },
    expected,
    name,
  );

  const [packet, fingerprint] = [decodePacket(bytes), fromHex(expected.fingerprint)];
  assert.deepEqual([packet.sequence, packet.memo], [BigInt(number), memo], name);
  assert.equal(await hasFingerprint(packet, fingerprint), true, name);
  assert.equal(await hasFingerprint({ ...packet, memo: `${memo}7` }, fingerprint), false, name);
});

gives("wireReceipts", ({ path, numbers, bitmap, digest }) => {
  const ours = [wire.bitmap(numbers), wire.receiptDigest(path, numbers)];
  assert.deepEqual(ours.map(toHex), [bitmap, digest]);
});

gives("wireBatches", ({ name, checker, witnessed, epoch, digests, message }) => {
  const ours = wire.message(fromHex(checker), fromHex(witnessed), epoch, digests.map(fromHex));
  assert.equal(toHex(ours), message, name);
});

gives("wireSignatures", ({ message, signatures, data }) => {
  const pairs = signatures.map(([key, it]): [Buffer, Buffer] => [fromHex(key), fromHex(it)]);
  assert.equal(toHex(wire.signatureData(fromHex(message), pairs)), data);
  for (const [bytes, signature] of pairs) {
    const key = { kty: "OKP", crv: "Ed25519", x: bytes.toString("base64url") };
    assert(verify(null, fromHex(message), createPublicKey({ key, format: "jwk" }), signature));
  }
});

gives("wireCommitments", ({ first, end, fingerprint, hash }, index) => {
  const before = fromHex(file.wireCommitments[index - 1]?.hash ?? "00".repeat(32));
  const ours = toHex(wire.fold(before, first + index, fromHex(fingerprint)));
  assert.deepEqual([first + index + 1, ours], [end, hash]);
});

gives("wireRecords", ({ lamports, sender, packet, data }) => {
  assert.equal(toHex(wire.sendRecord(lamports, fromHex(sender), fromHex(packet))), data);
});

it("gives every section", () => assert.deepEqual([...unread], []));

it("quotes the vectors as they are", () => {
  const page = blocks(join(ROOT, "docs/reference/wire.md"));
  const [bytes = "", hashes = ""] = page
    .filter(({ heading }) => heading === "Vectors")
    .map(({ code }) => code);
  const firstWords = (text: string) => text.match(/^\w+/gm) ?? [];
  const { wirePackets, wireBatches, wireCommitments, wireReceipts } = file;
  const packet = wirePackets[0] ?? assert.fail();
  const withMemo = wirePackets[1] ?? assert.fail();
  assert.equal(firstWords(bytes).join(""), packet.bytes);
  assert.deepEqual(firstWords(hashes), [
    packet.digest,
    packet.fingerprint,
    wireBatches[0]?.message,
    wireCommitments[0]?.hash,
    withMemo.digest,
    wireReceipts[0]?.bitmap,
    wireReceipts[0]?.digest,
  ]);
});
