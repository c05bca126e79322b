// Stock clients, as they are published, on a shared ledger whose holders may burn.

import assert from "node:assert/strict";
import { after, it } from "node:test";

import { address, createKeyPairSignerFromBytes, getProgramDerivedAddress } from "@solana/kit";
import type { KeyPairSigner } from "@solana/kit";
import * as splToken from "@solana/spl-token";
import { Connection, Keypair, PublicKey } from "@solana/web3.js";
import { sendAndConfirmTransaction, Transaction } from "@solana/web3.js";
import * as token2022 from "@solana-program/token-2022";
import * as oldSplToken from "spl-token-0.4.12";

import { DECIMALS } from "../src/index.js";
import { deltaChange, execute, holding, newAddress } from "./support/actions.js";
import { Localnet } from "./support/localnet.js";

const flags = ["--chains", "2", "--no-keeper", "--ledger", "shared", "--holder-burn"];
const net = await Localnet.start(...flags);
after(net.stop);
const { token } = net;
const { at, rpc } = token.primary;
const connection = new Connection(net.rpcUrl, "confirmed");

interface Person {
  keypair: Keypair;
  signer: KeyPairSigner;
}

async function person(): Promise<Person> {
  const keypair = Keypair.generate();
  const signer = await createKeyPairSignerFromBytes(keypair.secretKey);
  await net.faucet(signer.address);
  return { keypair, signer };
}

/** One transaction, which creates the recipient's token account and pays it. */
type Pay = (from: Person, to: string, amount: bigint) => Promise<unknown>;

const withSplToken =
  (library: typeof oldSplToken | typeof splToken): Pay =>
  async ({ keypair }, to, amount) => {
    const [mint, program] = [new PublicKey(at.mint), library.TOKEN_2022_PROGRAM_ID];
    const [payer, owner] = [keypair.publicKey, new PublicKey(to)];
    const wallet = (key: PublicKey) =>
      library.getAssociatedTokenAddressSync(mint, key, false, program);
    const transaction = new Transaction().add(
      library.createAssociatedTokenAccountInstruction(payer, wallet(owner), owner, mint, program),
      await library.createTransferCheckedWithTransferHookInstruction(
        connection,
        wallet(payer),
        mint,
        wallet(owner),
        payer,
        amount,
        DECIMALS,
        [],
        "confirmed",
        program,
      ),
    );
    return sendAndConfirmTransaction(connection, transaction, [keypair]);
  };

const withToken2022: Pay = async ({ signer }, to, amount) => {
  const [owner, mint] = [address(to), at.mint];
  const create = await token2022.getCreateAssociatedTokenInstructionAsync({
    payer: signer,
    owner,
    mint,
  });
  const [source, destination] = [await at.wallet(signer.address), await at.wallet(owner)];
  const input = { source, mint, destination, authority: signer, amount, decimals: DECIMALS };
  const transfer = await token2022.getTransferCheckedWithTransferHookInstructionAsync(
    { rpc },
    input,
  );
  return execute(token.primary, signer, create, transfer);
};

const CLIENTS: Record<string, Pay> = {
  "@solana/spl-token 0.4.12": withSplToken(oldSplToken),
  "@solana/spl-token": withSplToken(splToken),
  "@solana-program/token-2022": withToken2022,
};

for (const [name, pay] of Object.entries(CLIENTS)) {
  it(`${name} pays a new address, which pays another`, async () => {
    const [first, second, third] = [await person(), await person(), await newAddress()];
    await token.mint({ from: first.signer, color: "red", amount: 100n });
    const recolored = await deltaChange(token, () => pay(first, second.signer.address, 60n));
    assert.deepEqual(recolored, { blue: 60n, red: -60n });
    assert.deepEqual(await deltaChange(token, () => pay(second, third, 25n)), {});
    assert.deepEqual(await holding(token, second.signer.address), ["blue", 35n]);
    assert.deepEqual(await holding(token, third), ["blue", 25n]);
  });
}

it("a wallet with no tag pays, sends, redeems and burns", async () => {
  const [funder, { signer: from }, to] = [await person(), await person(), await newAddress()];
  await token.mint({ from: funder.signer, color: "red", amount: 100n });
  await withSplToken(splToken)(funder, from.address, 100n);
  await token.transfer({ from, to, amount: 10n });
  await token.sendAndWait({ from, to, amount: 20n, toChain: "east" });
  await token.redeem({ from, amount: 30n });
  const account = await at.wallet(from.address);
  await execute(
    token.primary,
    from,
    token2022.getBurnInstruction({ account, mint: at.mint, authority: from, amount: 5n }),
  );

  const { opened, balance } = await token.readWallet(from.address);
  assert.deepEqual([opened, balance, (await token.readChain()).burned], [false, 35n, 5n]);
  assert.deepEqual(await holding(token, to), ["blue", 10n]);
  assert.deepEqual(await holding(token, to, "east"), ["blue", 20n]);
  assert.match(await net.cli("audit"), /Burned +0.000005 tokens/);
});

it("a program's wallet keeps its color, whoever opens it", async () => {
  const payer = await person();
  const from = payer.signer;
  const [pool] = await getProgramDerivedAddress({ programAddress: from.address, seeds: [] });
  await token.mint({ from, color: "red", amount: 100n });
  await withToken2022(payer, pool, 10n);
  await token.open({ payer: from, owner: pool });
  assert.equal((await token.readWallet(pool)).pinned, true);
  await assert.rejects(token.mint({ from, to: pool, color: "red", amount: 50n }), /keeps-color/);
  await token.transfer({ from, to: pool, amount: 50n });
  assert.deepEqual(await holding(token, pool), ["blue", 60n]);
});
