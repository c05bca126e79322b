// A browser extension's wallet, as far as Wallet Standard describes one. Its keys stay in Node.

import assert from "node:assert/strict";

import { getAddressEncoder, getTransactionCodec, signTransaction } from "@solana/kit";
import type { KeyPairSigner } from "@solana/kit";
import type { Page } from "playwright-core";

export const WALLET_NAME = "Mock <i>Wallet</i>";

interface Listed {
  address: string;
  publicKey: number[];
}

interface Bridge {
  mockSign(address: string, bytes: number[]): Promise<number[] | null>;
  mockSwitch(accounts: Listed[]): void;
}

export interface MockWallet {
  /** Whether its user approves what it is asked to sign. */
  approves: boolean;
  signatures: number;
  /** Runs while its prompt is open. */
  whileAsking?: () => Promise<void>;
  /** The user picks another account, or none. */
  switchTo(key?: KeyPairSigner): Promise<void>;
}

export async function installWallet(page: Page, ...keys: KeyPairSigner[]): Promise<MockWallet> {
  const wallet: MockWallet = {
    approves: true,
    signatures: 0,
    switchTo: (key) =>
      page.evaluate(
        (accounts) => (globalThis as unknown as Bridge).mockSwitch(accounts),
        key ? [listed(key)] : [],
      ),
  };
  await page.exposeFunction("mockSign", async (address: string, bytes: number[]) => {
    await wallet.whileAsking?.();
    if (!wallet.approves) return null;
    wallet.signatures++;
    const { keyPair } = keys.find((key) => key.address === address) ?? assert.fail(address);
    const codec = getTransactionCodec();
    return [
      ...codec.encode(await signTransaction([keyPair], codec.decode(Uint8Array.from(bytes)))),
    ];
  });
  await page.addInitScript(register, { name: WALLET_NAME, first: keys.slice(0, 1).map(listed) });
  return wallet;
}

function listed({ address }: KeyPairSigner): Listed {
  return { address, publicKey: [...getAddressEncoder().encode(address)] };
}

/** Runs in the page. */
function register({ name, first }: { name: string; first: Listed[] }): void {
  const bridge = globalThis as unknown as Bridge;
  const chains = ["solana:localnet"];
  const accountsOf = (accounts: Listed[]) =>
    accounts.map(({ address, publicKey }) => ({
      address,
      publicKey: Uint8Array.from(publicKey),
      chains,
      features: ["solana:signTransaction"],
    }));
  const listeners = new Set<(change: unknown) => void>();
  bridge.mockSwitch = (accounts) => {
    for (const listener of listeners) listener({ accounts: accountsOf(accounts) });
  };
  const sign = async (input: { account: Listed; transaction: Uint8Array }) => {
    const signed = await bridge.mockSign(input.account.address, [...input.transaction]);
    if (!signed) throw new Error("User rejected the request");
    return { signedTransaction: Uint8Array.from(signed) };
  };
  const features = {
    "standard:connect": {
      version: "1.0.0",
      connect: () => Promise.resolve({ accounts: accountsOf(first) }),
    },
    "standard:events": {
      version: "1.0.0",
      on(_event: "change", listener: (change: unknown) => void) {
        listeners.add(listener);
        return () => listeners.delete(listener);
      },
    },
    "solana:signTransaction": {
      version: "1.0.0",
      supportedTransactionVersions: ["legacy", 0],
      signTransaction: (...inputs: Parameters<typeof sign>[0][]) => Promise.all(inputs.map(sign)),
    },
  };
  const icon = `data:image/svg+xml;base64,${btoa('<svg xmlns="http://www.w3.org/2000/svg"/>')}`;
  const wallet = { version: "1.0.0", name, icon, chains, features, accounts: [] };
  addEventListener("wallet-standard:app-ready", (event) => {
    (event as CustomEvent<{ register(wallet: unknown): void }>).detail.register(wallet);
  });
}
