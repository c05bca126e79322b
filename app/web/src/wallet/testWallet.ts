import { createKeyPairSignerFromPrivateKeyBytes, getBase16Codec } from "@solana/kit";

import type { Connector } from "./connection";
import { stored } from "../data/storage";

const storedSeed = stored("test-wallet");

function seed(): string {
  const kept = storedSeed.get();
  if (kept !== undefined && /^[0-9a-f]{64}$/.test(kept)) return kept;
  const fresh = getBase16Codec().decode(crypto.getRandomValues(new Uint8Array(32)));
  storedSeed.set(fresh);
  return fresh;
}

/** Signs without asking, with a key that the browser keeps unencrypted: for local networks only. */
export const testWallet: Connector = {
  name: "Test wallet",
  icon: "./icon.svg",
  async connect(_silent, report) {
    const signer = await createKeyPairSignerFromPrivateKeyBytes(getBase16Codec().encode(seed()));
    report({ name: testWallet.name, signer });
    return () => undefined;
  },
};
