// The operator's guide, on the config that `init` writes. Each test goes on from the one before.

import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { after, it } from "node:test";

import { getCreateAccountInstruction, getInitializeNonceAccountInstruction } from "@solana-program/system";
import { getNonceSize, SYSTEM_PROGRAM_ADDRESS } from "@solana-program/system";
import { generateKeyPairSigner, getBase64EncodedWireTransaction, getProgramDerivedAddress, signTransaction } from "@solana/kit";

import { execute, newAddress } from "./support/actions.js";
import { Issuer, type Table, unsignedIn } from "./support/issuer.js";
import { until } from "./support/localnet.js";

interface Status {
  vault: {
    supply: string;
    yield_funded: string;
    shortfall: string;
    colors: { color: string; minter: string }[];
  };
}

interface Packets {
  packets: { number: number; state: string }[];
}

const SETUP = "From nothing to a live token";
const MINTER = "keys/minter-1.json";

const issuer = await Issuer.start();
after(() => issuer.stop());
const { net, standIns } = issuer;
const [owner, custodian] = [await issuer.newKey("owner"), await newAddress()];
standIns.set("$OWNER", owner.address).set("$CUSTODIAN", custodian);

const vault = async (): Promise<Status["vault"]> => (await issuer.cli<Status>("status")).vault;

/** Follows the next step under a heading, which these keys must sign, and no others. */
async function follow(heading: string, ...signers: string[]): Promise<string> {
  const output = await issuer.follow(heading);
  assert.deepEqual(await issuer.signersIn(output), signers.sort());
  return output;
}

it("goes from nothing to a live token", async () => {
  for (const [index, name] of ["main", "east", "west"].entries()) {
    standIns.set(`https://rpc.${name}.example`, net.token.network.chains[index]?.rpc ?? assert.fail());
  }
  for (const [index, name] of ["$USDC", "$FUND"].entries()) {
    standIns.set(name, net.token.network.collaterals?.[index]?.mint ?? assert.fail());
  }
  await follow(SETUP);
  for (const name of ["admin", "relayer", "keeper", "minter-1"]) {
    await net.faucet((await issuer.key(name)).address);
  }
  await follow(SETUP, "admin", "mint-1", "mint-2");
  await issuer.serve(issuer.reader.take(SETUP).code.trim().split("\n"));
  await follow(SETUP, "minter-1");
  assert.deepEqual(await issuer.holdings(MINTER), { main: "8900", usdc: "999" });
  assert.deepEqual(await issuer.holdings("$OWNER"), { east: "100", usdc: "10000" });
});

it("makes the reserves earn", async () => {
  const heading = "Make the reserves earn";
  await issuer.newKey("pricer");
  await follow(heading);
  await follow(heading, "admin");
  assert.deepEqual(await issuer.holdings("keys/admin.json"), { usdc: "15000", tbill: "6000" });
  await follow(heading, "pricer");
  await follow(heading, "admin", "relayer");
  assert.deepEqual(await issuer.holdings("keys/admin.json"), { usdc: "15001", tbill: "6000" });
});

it("hands the admin role to a multisig", async () => {
  const heading = "A multisig as admin";
  const multisig = await issuer.newKey("multisig");
  standIns.set("$MULTISIG", multisig.address).set("$RED_MINTER", await newAddress());
  await follow(heading);
  await issuer.approve(await follow(heading, "admin"), "main", "east");
  await issuer.assertRefused("resume chain main -k keys/admin.json", "Unauthorized");

  await follow(heading);
  await issuer.approve(await follow(heading), "main");
  await follow(heading, "keeper");
  assert.deepEqual((await vault()).colors.map(({ color }) => color), ["blue", "house", "red"]);

  const nonce = await generateKeyPairSigner();
  await execute(
    net.token.chain(),
    multisig,
    getCreateAccountInstruction({ payer: multisig, newAccount: nonce, lamports: 10_000_000, space: getNonceSize(), programAddress: SYSTEM_PROGRAM_ADDRESS }),
    getInitializeNonceAccountInstruction({ nonceAccount: nonce.address, nonceAuthority: multisig.address }),
  );
  standIns.set("$NONCE_ACCOUNT", nonce.address);
  await issuer.cli("pause chain main -k keys/multisig.json");
  const [unsigned = assert.fail()] = unsignedIn(await follow(heading));
  const signed = await signTransaction([multisig.keyPair], unsigned);
  await writeFile(join(issuer.reader.cwd, "signed.txt"), getBase64EncodedWireTransaction(signed));
  await issuer.assertRefused(`redeem 1 -k ${MINTER}`, "Paused");
  await follow(heading, "multisig");
  await issuer.cli(`redeem 1 -k ${MINTER} --dry-run`);
});

it("adds a chain", async () => {
  const heading = "Add a chain";
  await issuer.newKey("deployer");
  await issuer.newKey("mint-3");
  await follow(heading);
  await issuer.approve(await follow(heading, "deployer", "mint-3"), "west");
  // From here on its key stands in for the multisig's votes.
  await issuer.edit((config) => ((config.roles as Table).admin = "keys/multisig.json"));
  standIns.set("keys/admin.json", "keys/multisig.json");
  await issuer.cli("apply");
  await issuer.serve();
  await issuer.cli(`send west $OWNER 50 -k ${MINTER} --wait`);
  assert.equal((await issuer.holdings("$OWNER")).west, "50");
});

it("freezes and seizes", async () => {
  await follow("A wallet must be frozen or seized", "multisig");
  assert.deepEqual(await issuer.holdings("$CUSTODIAN"), { east: "100" });
});
it("pool", async () => {
  const [pool] = await getProgramDerivedAddress({ programAddress: await newAddress(), seeds: [] });
  standIns.set("$POOL", pool);
  await issuer.newKey("colorer");
  await issuer.cli(`transfer $POOL 10 -k ${MINTER}`);
  await follow("A pool has the wrong color", "multisig", "colorer");
});
it("lost", async () => {
  await issuer.cli(`send east keys/colorer.json 50 -k ${MINTER} --wait`);
  await issuer.cli(`send main $OWNER 20 -c east -k keys/colorer.json`);
  const held = () => issuer.cli<Packets>("packets list --held --destination main");
  await until("it is held", async () => (await held()).packets.length > 0);
  standIns.set("main 41", `main ${(await held()).packets[0]?.number}`);
  console.log(await follow("A chain or the attesters are lost", "multisig"));
  console.log(await issuer.cli("audit"), await issuer.cli("doctor"), await vault());
});
