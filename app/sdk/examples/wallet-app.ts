// A wallet app that is the minter of `green`. Its users' deposits take that color, and earn for it.

import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { ColorTrace, formatAmount, parseAmount } from "@colortrace/sdk";
import { createKeyPairSignerFromBytes, generateKeyPairSigner } from "@solana/kit";
import type { KeyPairSigner } from "@solana/kit";

const read = (file: string): unknown => JSON.parse(readFileSync(`target/localnet/${file}`, "utf8"));
const key = (name: string): Promise<KeyPairSigner> =>
  createKeyPairSignerFromBytes(Uint8Array.from(read(`keys/${name}.json`) as number[]));
const [token, app, color] = [new ColorTrace(read("network.json")), await key("green"), "green"];

async function claimable(): Promise<bigint> {
  const found = (await token.readVault()).colors.find(({ name }) => name === color);
  if (!found) throw new Error(`The issuer has not registered ${color}`);
  return found.claimable;
}

// Signing up: the user's key signs the pin, and the app pays for it.
const user = await generateKeyPairSigner();
await token.pin({ owner: user, payer: app, color });

// Someone pays the user in another color. The tokens turn green as they arrive, and earn from then.
const [friend, deposit] = [await key("alice"), parseAmount("500")];
await token.mint({ from: friend, color: "blue", amount: deposit });
await token.transfer({ from: friend, to: user.address, amount: deposit });

// On a real network the reserves earn this. Here the funder stands in for them.
await token.fund({ from: await key("funder"), amount: parseAmount("60") });
while ((await claimable()) === 0n) await sleep(500);
const { paid } = await token.claim({ minter: app, color });
console.log(
  `${user.address} deposited ${formatAmount(deposit)}; the app got ${formatAmount(paid)}`,
);
