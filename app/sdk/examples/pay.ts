import { readFileSync } from "node:fs";
import { ColorTrace, parseAmount } from "@colortrace/sdk";
import { createKeyPairSignerFromBytes as signer, generateKeyPairSigner } from "@solana/kit";

const read = (file: string): unknown => JSON.parse(readFileSync(`target/localnet/${file}`, "utf8"));
const token = new ColorTrace(read("network.json"));
const from = await signer(Uint8Array.from(read("keys/alice.json") as number[]));
const { address: to } = await generateKeyPairSigner();
await token.mint({ from, color: "blue", amount: parseAmount("100") });
await token.sendAndWait({ from, to, toChain: "east", amount: parseAmount("12.5") });
console.log(`${to} holds ${(await token.readWallet(to, "east")).balance} base units on east`);
