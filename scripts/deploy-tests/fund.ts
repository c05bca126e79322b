// Gives a test network's keys SOL on each chain, and its minters 1,000 of a new collateral.
//
//   fund.ts PAYER FOLDER PRIMARY_URL OTHER_URL...
//
// FOLDER holds what `colortrace init` wrote, and the collateral mint's key in usdc.json.

import { readFileSync } from "node:fs";

import { getCreateAccountInstruction, getTransferSolInstruction } from "@solana-program/system";
import {
  findAssociatedTokenPda,
  getCreateAssociatedTokenInstruction,
  getInitializeMint2Instruction,
  getMintSize,
  getMintToInstruction,
  TOKEN_PROGRAM_ADDRESS,
} from "@solana-program/token";
import * as kit from "@solana/kit";

const SOL = 1_000_000_000n;
const DECIMALS = 6;

const [payerFile, folder, primary, ...others] = process.argv.slice(2);
if (!payerFile || !folder || !primary) throw new Error("usage: fund.ts PAYER FOLDER URL...");

function signer(file: string): Promise<kit.KeyPairSigner> {
  const bytes = JSON.parse(readFileSync(file, "utf8")) as number[];
  return kit.createKeyPairSignerFromBytes(Uint8Array.from(bytes));
}

const payer = await signer(payerFile);
const mint = await signer(`${folder}/usdc.json`);
const addresses = (names: string[]) =>
  Promise.all(names.map(async (name) => (await signer(`${folder}/keys/${name}.json`)).address));
const minters = await addresses(["minter-1", "minter-2"]);

const giveSol = [...minters, ...(await addresses(["admin", "keeper", "relayer"]))].map(
  (destination) => getTransferSolInstruction({ source: payer, destination, amount: 100n * SOL }),
);
const createCollateral: kit.Instruction[] = [
  getCreateAccountInstruction({
    payer,
    newAccount: mint,
    lamports: SOL,
    space: getMintSize(),
    programAddress: TOKEN_PROGRAM_ADDRESS,
  }),
  getInitializeMint2Instruction({
    mint: mint.address,
    decimals: DECIMALS,
    mintAuthority: payer.address,
  }),
];
for (const owner of minters) {
  const seeds = { owner, mint: mint.address, tokenProgram: TOKEN_PROGRAM_ADDRESS };
  const [ata] = await findAssociatedTokenPda(seeds);
  const amount = 1_000 * 10 ** DECIMALS;
  createCollateral.push(
    getCreateAssociatedTokenInstruction({ payer, ata, ...seeds }),
    getMintToInstruction({ mint: mint.address, token: ata, mintAuthority: payer, amount }),
  );
}

async function send(url: string, instructions: kit.Instruction[]): Promise<void> {
  const rpc = kit.createSolanaRpc(url);
  const socket = `ws://127.0.0.1:${Number(new URL(url).port) + 1}`;
  const rpcSubscriptions = kit.createSolanaRpcSubscriptions(socket);
  const { value: blockhash } = await rpc.getLatestBlockhash().send();
  const transaction = await kit.pipe(
    kit.createTransactionMessage({ version: 0 }),
    (message) => kit.setTransactionMessageFeePayerSigner(payer, message),
    (message) => kit.setTransactionMessageLifetimeUsingBlockhash(blockhash, message),
    (message) => kit.appendTransactionMessageInstructions(instructions, message),
    (message) => kit.signTransactionMessageWithSigners(message),
  );
  kit.assertIsTransactionWithBlockhashLifetime(transaction);
  const sendAndConfirm = kit.sendAndConfirmTransactionFactory({ rpc, rpcSubscriptions });
  await sendAndConfirm(transaction, { commitment: "confirmed" });
}

await Promise.all([
  send(primary, [...giveSol, ...createCollateral]),
  ...others.filter((url) => url !== primary).map((url) => send(url, giveSol)),
]);
