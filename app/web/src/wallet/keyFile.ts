import { createKeyPairSignerFromBytes, type KeyPairSigner } from "@solana/kit";

import type { Connector } from "./connection";

const MAX_FILE_BYTES = 4_096;

/** Acts as one of a local network's keys, such as a minter's. The key is gone after a reload. */
export function keyFileConnector(file: File): Connector {
  const name = `Key file ${file.name}`;
  return {
    name,
    icon: "./icon.svg",
    async connect(_silent, report) {
      const signer = await readKey(file).catch(() => {
        // A parser's own message would quote the secret.
        throw new Error(`${file.name} is not a keypair file: a JSON list of 64 numbers.`);
      });
      report({ name, signer });
      return () => undefined;
    },
  };
}

async function readKey(file: File): Promise<KeyPairSigner> {
  const bytes = JSON.parse(await file.slice(0, MAX_FILE_BYTES).text()) as unknown;
  return createKeyPairSignerFromBytes(Uint8Array.from(Array.isArray(bytes) ? bytes : []));
}
