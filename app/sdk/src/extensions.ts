import { addDecoderSizePrefix, getBytesDecoder, getTupleDecoder, getU16Decoder } from "@solana/kit";
import type { ReadonlyUint8Array } from "@solana/kit";
import { getTokenSize } from "@solana-program/token";
import { ExtensionType, getExtensionDecoder, type Extension } from "@solana-program/token-2022";

const HEADER_BYTES = 4;

/**
 * One extension of a Token-2022 mint. The library's decoder of a whole mint throws at an extension
 * that is newer than itself, so this steps over the others.
 */
export function findExtension<Kind extends keyof typeof ExtensionType>(
  mint: ReadonlyUint8Array,
  kind: Kind,
): Extract<Extension, { __kind: Kind }> | undefined {
  const body = addDecoderSizePrefix(getBytesDecoder(), getU16Decoder());
  const entry = getTupleDecoder([getU16Decoder(), body]);
  const wanted: number = ExtensionType[kind];
  // A mint is padded to a token account's size, and one byte then tells the two apart.
  for (let at = getTokenSize() + 1; at + HEADER_BYTES <= mint.length;) {
    const [[type], next] = entry.read(mint, at);
    if (type === wanted) {
      return getExtensionDecoder().decode(mint, at) as Extract<Extension, { __kind: Kind }>;
    }
    at = next;
  }
  return undefined;
}
