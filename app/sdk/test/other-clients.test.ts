// Clients that know nothing of this package, used as they are published.

import assert from "node:assert/strict";
import { join } from "node:path";
import { after, describe, it } from "node:test";

import { AnchorError, AnchorProvider, EventParser, Program, Wallet } from "@anchor-lang/core";
import type { Idl } from "@anchor-lang/core";
import anchor from "@anchor-lang/core";
import { address, createKeyPairSignerFromBytes } from "@solana/kit";
import * as splToken from "@solana/spl-token";
import { Connection, Keypair, PublicKey } from "@solana/web3.js";
import { getTransferCheckedWithTransferHookInstructionAsync } from "@solana-program/token-2022";

import { DECIMALS } from "../src/index.js";
import { deltaChange, execute, holder, holding, newAddress } from "./support/actions.js";
import { Localnet, readJson, ROOT } from "./support/localnet.js";

const BN = anchor.BN as new (value: number) => object;

const net = await Localnet.start("--chains", "1", "--no-keeper", "--no-relayer");
after(net.stop);
const { token } = net;
const { at, rpc } = token.primary;
const connection = new Connection(net.rpcUrl, "confirmed");

/** One key, in the form of each library. */
async function sender(color?: string) {
  const keypair = Keypair.generate();
  const signer = await createKeyPairSignerFromBytes(keypair.secretKey);
  await net.faucet(signer.address);
  if (color) await token.mint({ from: signer, color, amount: 1_000n });
  return { keypair, signer, wallet: await at.wallet(signer.address) };
}

type Pay = (from: Awaited<ReturnType<typeof sender>>, to: string, amount: bigint) => unknown;

const STOCK_CLIENTS: Record<string, Pay> = {
  "@solana/spl-token": ({ keypair, wallet }, to, amount) =>
    splToken.transferCheckedWithTransferHook(
      connection,
      keypair,
      new PublicKey(wallet),
      new PublicKey(at.mint),
      new PublicKey(to),
      keypair,
      amount,
      DECIMALS,
      [],
      { commitment: "confirmed" },
      splToken.TOKEN_2022_PROGRAM_ID,
    ),
  "@solana-program/token-2022": async ({ signer, wallet }, to, amount) => {
    const accounts = { source: wallet, mint: at.mint, destination: address(to), authority: signer };
    const input = { ...accounts, amount, decimals: DECIMALS };
    const transfer = await getTransferCheckedWithTransferHookInstructionAsync({ rpc }, input);
    return execute(token.primary, signer, transfer);
  },
};

for (const [name, transfer] of Object.entries(STOCK_CLIENTS)) {
  describe(name, () => {
    const pay = async (from: Parameters<Pay>[0], owner: string, amount: bigint) => {
      const to = await at.wallet(address(owner));
      return deltaChange(token, async () => await transfer(from, to, amount));
    };

    it("recolors the smaller of the payment and the balance", async () => {
      const [from, to] = [await sender("blue"), await holder(net, "red", 100n)];
      assert.deepEqual(await pay(from, to.address, 40n), { blue: -40n, red: 40n });
      assert.deepEqual(await holding(token, to.address), ["red", 140n]);
      assert.deepEqual(await pay(from, to.address, 500n), { blue: 140n, red: -140n });
      assert.deepEqual(await holding(token, to.address), ["blue", 640n]);
      assert.deepEqual(await pay(from, to.address, 60n), {});
      assert.deepEqual(await holding(token, from.signer.address), ["blue", 400n]);
    });

    it("pays a new address only once it is opened", async () => {
      const [from, owner] = [await sender("green"), await newAddress()];
      await assert.rejects(pay(from, owner, 7n), (error) =>
        /TokenTransferHookAccountNotFound|was not found/.test(String(error)),
      );
      await token.open({ payer: from.signer, owner });
      assert.deepEqual(await pay(from, owner, 7n), {});
      assert.deepEqual(await holding(token, owner), ["green", 7n]);
    });
  });
}

describe("the Anchor client, from the IDLs", async () => {
  const { keypair, signer, wallet } = await sender();
  const provider = new AnchorProvider(connection, new Wallet(keypair), { commitment: "confirmed" });
  const load = async (name: "token" | "vault") => {
    const idl = await readJson<Idl>(join(ROOT, `idl/color_${name}.json`));
    return new Program({ ...idl, address: token.network.programs[name] }, provider);
  };
  const [colorToken, colorVault] = [await load("token"), await load("vault")];
  const method = (program: Program, name: string) => program.methods[name] ?? assert.fail(name);
  const read = async <T>(program: Program, type: string, account: Promise<string>) => {
    const { data } = (await connection.getAccountInfo(new PublicKey(await account))) ?? {};
    return program.coder.accounts.decode<T>(type, data ?? assert.fail(type));
  };
  const [deployment, tag] = [await at.deployment(), await at.tag(wallet)];

  async function mint(amount: number): Promise<string> {
    const [collateral = assert.fail()] = (await token.readVault()).collaterals;
    const { mint: collateralMint, reserve, tokenProgram: collateralProgram } = collateral;
    const source = splToken.getAssociatedTokenAddressSync(
      new PublicKey(collateralMint),
      keypair.publicKey,
      false,
      new PublicKey(collateralProgram),
    );
    const custody = { collateralMint, reserve, collateralProgram, deployment };
    const walletColor = (await token.readWallet(signer.address)).colorAccount;
    const tokenProgram = splToken.TOKEN_2022_PROGRAM_ID;
    return method(
      colorVault,
      "mintTokens",
    )(new BN(amount))
      .accountsPartial({
        depositor: keypair.publicKey,
        source,
        custody: {
          ...custody,
          vault: await at.vault(),
          collateral: await at.collateral(collateralMint),
        },
        vaultColor: await at.vaultColor(1),
        colorDelta: await at.colorDelta(1),
        holding: { mint: at.mint, wallet, tag, walletColor, tokenProgram },
      })
      .rpc();
  }

  it("calls both programs, and reads their events", async () => {
    await token.open({ payer: signer });
    await mint(250);
    assert.deepEqual(await holding(token, signer.address), ["blue", 250n]);

    const signature = await method(colorToken, "pin")()
      .accountsPartial({
        coloring: { authority: keypair.publicKey, deployment, wallet, tag },
        color: await at.colorDelta(2),
        walletColor: await at.colorDelta(1),
      })
      .rpc();
    assert.deepEqual(await holding(token, signer.address), ["red", 250n]);
    const landed = await connection.getTransaction(signature, {
      maxSupportedTransactionVersion: 0,
    });
    const parser = new EventParser(colorToken.programId, colorToken.coder);
    const [event] = parser.parseLogs(landed?.meta?.logMessages ?? []);
    assert.equal(event?.name, "pinned");
    assert.equal(String((event.data as { wallet: unknown }).wallet), wallet);
  });

  it("decodes accounts", async () => {
    const { colors, totalMint } = await token.readVault();
    const vault = await read<{ colorCount: number; ledger: { totalMint: unknown } }>(
      colorVault,
      "vault",
      at.vault(),
    );
    assert.equal(vault.colorCount, colors.length);
    assert.equal(String(vault.ledger.totalMint), String(totalMint));
    const state = await read<{ mint: unknown }>(colorToken, "deployment", at.deployment());
    assert.equal(String(state.mint), at.mint);
    const tagged = await read<{ owner: unknown }>(colorToken, "tag", at.tag(wallet));
    assert.equal(String(tagged.owner), signer.address);
  });

  it("names a refusal", async () => {
    await assert.rejects(
      mint(0),
      (error) => error instanceof AnchorError && error.error.errorCode.code === "ZeroAmount",
    );
  });
});
