// The seeds in the IDLs, as Anchor's client reads them from a live network.

import assert from "node:assert/strict";
import { join } from "node:path";
import { after, describe, it } from "node:test";

import { AnchorProvider, Program, Wallet } from "@anchor-lang/core";
import type { Idl } from "@anchor-lang/core";
import anchor from "@anchor-lang/core";
import { createKeyPairSignerFromBytes, type Address } from "@solana/kit";
import { ASSOCIATED_TOKEN_PROGRAM_ID, createAssociatedTokenAccount } from "@solana/spl-token";
import { Connection, Keypair, PublicKey } from "@solana/web3.js";

import { associatedTokenAddress, TOKEN_2022_PROGRAM_ADDRESS } from "../src/addresses.js";
import { colorToken, type Chain } from "../src/index.js";
import { holding, newAddress } from "./support/actions.js";
import { Localnet, readJson, ROOT, until } from "./support/localnet.js";

type Item = Idl["instructions"][number]["accounts"][number];
interface Tree {
  [name: string]: Tree | string;
}

const BN = anchor.BN as new (value: number | string) => object;
const [BLUE, RED] = [1, 2];
const tokenProgram = TOKEN_2022_PROGRAM_ADDRESS;

const net = await Localnet.start("--chains", "2", "--no-keeper");
after(net.stop);
const { token } = net;
const [primary, east] = [token.primary, token.chain("east")];
const admin = Keypair.fromSecretKey(await net.secretKey("admin"));
const keypair = Keypair.generate();
const signer = await createKeyPairSignerFromBytes(keypair.secretKey);
await net.faucet(signer.address);
const [collateral = assert.fail()] = (await token.readVault()).collaterals;

async function load(name: "token" | "vault", chain: Chain): Promise<Program> {
  const { rpc } = token.network.chains.find(({ id }) => id === chain.id) ?? assert.fail();
  const connection = new Connection(rpc, "confirmed");
  const provider = new AnchorProvider(connection, new Wallet(keypair), { commitment: "confirmed" });
  const idl = await readJson<Idl>(join(ROOT, `idl/color_${name}.json`));
  return new Program({ ...idl, address: token.network.programs[name] }, provider);
}

const [vaultOnPrimary, tokenOnPrimary, tokenOnEast] = [
  await load("vault", primary),
  await load("token", primary),
  await load("token", east),
];

function call(program: Program, name: string, ...args: unknown[]) {
  return (program.methods[name] ?? assert.fail(name))(...args);
}

async function setFrozenOnEast(owner: Address, frozen: boolean) {
  const wallet = await east.at.wallet(owner);
  return call(tokenOnEast, "setFrozen", frozen)
    .accountsPartial({ compliance: admin.publicKey, wallet })
    .signers([admin]);
}

/** Sends 10 blue to a new, frozen wallet on east, where the packet is then held. */
async function heldTransfer() {
  const [from, to] = [await net.key("blue"), await newAddress()];
  await token.mint({ from, color: "blue", amount: 10n });
  await token.open({ payer: signer, owner: to, chain: east.id });
  await (await setFrozenOnEast(to, true)).rpc();
  const { packet } = await token.send({
    from,
    to,
    toChain: east.id,
    amount: 10n,
    allow: ["recipient-frozen"],
  });
  await until("it is held", async () => (await token.readPacketState(packet)) === "held");
  return { to, sequence: packet.sequence, held: await east.at.held(primary.id, packet.sequence) };
}

/** The path of each account that has seeds. */
function seeded(items: Item[]): string[][] {
  return items.flatMap((item) => {
    if ("accounts" in item) return seeded(item.accounts).map((path) => [item.name, ...path]);
    return item.pda ? [[item.name]] : [];
  });
}

/** Every account but the one at a path. Those that `real` lacks are no seed of any other. */
function allBut(items: Item[], [left, ...below]: string[], real: Record<string, string>): Tree {
  const entries = items.flatMap((item): [string, Tree | string][] => {
    const isOnPath = item.name === left;
    if (!("accounts" in item)) {
      return isOnPath ? [] : [[item.name, real[item.name] ?? PublicKey.default.toBase58()]];
    }
    return [[item.name, allBut(item.accounts, isOnPath ? below : [], real)]];
  });
  return Object.fromEntries(entries);
}

async function assertSeeds(
  program: Program,
  real: Record<string, string>,
  args: Record<string, unknown> = {},
): Promise<void> {
  let checked = 0;
  for (const instruction of program.idl.instructions) {
    for (const path of seeded(instruction.accounts)) {
      const keys: unknown = await call(
        program,
        instruction.name,
        ...instruction.args.map(({ name }) => args[name]),
      )
        .accountsPartial(allBut(instruction.accounts, path, real) as never)
        .pubkeys();
      const found = path.reduce((group, name) => (group as Tree)[name], keys);
      assert.equal(
        String(found),
        real[path.at(-1) ?? ""],
        `${instruction.name}: ${path.join(".")}`,
      );
      checked += 1;
    }
  }
  assert(checked > 0, "The IDL has no seeds.");
}

describe("every seed in the IDL gives the real address", () => {
  it("of the token program", async () => {
    const { to, sequence, held } = await heldTransfer();
    const { at } = east;
    const [wallet, other] = [await at.wallet(to), await at.wallet(signer.address)];
    const route = await at.route(primary.id);
    const real = {
      associatedTokenProgram: ASSOCIATED_TOKEN_PROGRAM_ID.toBase58(),
      deployment: await at.deployment(),
      destination: wallet,
      destinationTag: await at.tag(wallet),
      held,
      ledger: await at.ledger(),
      mint: at.mint,
      outbox: await at.ring(primary.id),
      recipient: to,
      redeemed: await at.colorDelta(0),
      route,
      source: other,
      sourceTag: await at.tag(other),
      tag: await at.tag(wallet),
      theta: await at.theta(),
      tokenAccount: wallet,
      tokenProgram,
      wallet,
    };
    await assertSeeds(tokenOnEast, real, { sequence: new BN(`${sequence}`) });
  });

  it("of the vault", async () => {
    const { at } = primary;
    const wallet = await at.wallet(signer.address);
    await assertSeeds(vaultOnPrimary, {
      collateral: await at.collateral(collateral.mint),
      collateralMint: collateral.mint,
      colorTokenProgram: token.network.programs.token,
      mint: at.mint,
      tag: await at.tag(wallet),
      vault: await at.vault(),
      wallet,
    });
  });
});

describe("Anchor's client finds the other accounts, and lands", () => {
  it("an opening, a mint, a pin, and a send with and without a memo", async () => {
    const { at } = primary;
    const { mint } = at;
    const wallet = await createAssociatedTokenAccount(
      tokenOnPrimary.provider.connection,
      keypair,
      new PublicKey(mint),
      keypair.publicKey,
      { commitment: "confirmed" },
      new PublicKey(tokenProgram),
    );
    await call(tokenOnPrimary, "openWallet").accounts({ wallet }).rpc();

    const [blue, red] = [await at.colorDelta(BLUE), await at.colorDelta(RED)];
    const { mint: collateralMint, tokenProgram: collateralProgram } = collateral;
    await call(vaultOnPrimary, "mintTokens", new BN(250))
      .accountsPartial({
        source: await associatedTokenAddress(signer.address, collateralMint, collateralProgram),
        custody: { vault: await at.vault(), collateralMint, collateralProgram },
        vaultColor: await at.vaultColor(BLUE),
        colorDelta: blue,
        holding: { mint, wallet, walletColor: blue, tokenProgram },
      })
      .rpc();
    await call(tokenOnPrimary, "pin")
      .accountsPartial({ coloring: { wallet }, color: red, walletColor: blue })
      .rpc();
    const accounts = {
      departure: { route: await at.route(east.id) },
      debit: { mint, wallet, walletColor: red },
      theta: await at.theta(),
    };
    const args = [keypair.publicKey, new BN(25), new BN(1e9)];
    await call(tokenOnPrimary, "sendTransfer", ...args)
      .accountsPartial(accounts)
      .rpc();
    await call(tokenOnPrimary, "sendWithMemo", ...args, "Order 7")
      .accountsPartial(accounts)
      .rpc();
    assert.deepEqual(await holding(token, signer.address), ["red", 200n]);
  });

  it("a report on each chain", async () => {
    const remaining = (...keys: Address[]) =>
      keys.map((key) => ({ pubkey: new PublicKey(key), isSigner: false, isWritable: true }));
    const reported = async () =>
      (await token.readVault()).basis.books.payees[BLUE - 1]?.entries.map(({ chain }) => chain);
    await call(vaultOnPrimary, "report", [BLUE])
      .accountsPartial({ vault: await primary.at.vault() })
      .remainingAccounts(
        remaining(await primary.at.colorDelta(BLUE), await primary.at.vaultColor(BLUE)),
      )
      .rpc();
    assert.deepEqual(await reported(), [primary.id]);
    await call(tokenOnEast, "sendReport", [BLUE], new BN(1e9))
      .accountsPartial({ departure: { route: await east.at.route(primary.id) } })
      .remainingAccounts(remaining(await east.at.colorDelta(BLUE)))
      .rpc();
    await until("it has landed", async () => (await reported())?.includes(east.id) ?? false);
  });

  it("five sends at once", async () => {
    const [{ at }, to] = [primary, await newAddress()];
    const owner = Keypair.generate();
    const from = await createKeyPairSignerFromBytes(owner.secretKey);
    await net.faucet(from.address);
    await token.mint({ from, color: "blue", amount: 100n });
    const { address: wallet, colorAccount: walletColor } = await token.readWallet(from.address);
    const accounts = {
      departure: { route: await at.route(east.id) },
      debit: { holder: owner.publicKey, mint: at.mint, wallet, walletColor },
      theta: await at.theta(),
    };
    // All are built before any is sent.
    const transactions = await Promise.all(
      [1, 2, 4, 8, 16].map((amount) =>
        call(tokenOnPrimary, "sendTransfer", new PublicKey(to), new BN(amount), new BN(1e9))
          .accountsPartial(accounts)
          .transaction(),
      ),
    );
    const { provider } = tokenOnPrimary;
    assert(provider instanceof AnchorProvider);
    const results = await Promise.allSettled(
      transactions.map((transaction) => provider.sendAndConfirm(transaction, [owner])),
    );
    assert.deepEqual(
      results.map(({ status }) => status),
      transactions.map(() => "fulfilled"),
    );
    assert.deepEqual(await holding(token, from.address), ["blue", 69n]);
    await until(
      "all have landed",
      async () => (await token.readWallet(to, east.id)).balance === 31n,
    );
  });

  it("the release of a held transfer", async () => {
    const { to, sequence, held } = await heldTransfer();
    // In one transaction, or the relayer could release it first.
    const thaw = await (await setFrozenOnEast(to, false)).instruction();
    const { at } = east;
    const { payer: heldPayer } = (await colorToken.fetchHeld(east.rpc, held)).data;
    const blue = await at.colorDelta(BLUE);
    await call(tokenOnEast, "releaseTransfer")
      .accountsPartial({
        hold: { held, heldPayer, inbox: await at.inbox(primary.id, sequence) },
        payout: { mint: at.mint, recipient: to, colorDelta: blue, walletColor: blue },
      })
      .preInstructions([thaw])
      .signers([admin])
      .rpc();
    assert.deepEqual(await holding(token, to, east.id), ["blue", 10n]);
  });
});
