// The operator's guide, on the config that `init` writes. Each part goes on from the one before.

import assert from "node:assert/strict";
import { readFile, writeFile } from "node:fs/promises";
import { after, it } from "node:test";

import * as system from "@solana-program/system";
import * as token from "@solana-program/token";
import {
  generateKeyPairSigner,
  getBase64EncodedWireTransaction,
  getProgramDerivedAddress,
  signTransaction,
} from "@solana/kit";
import type { Address, Instruction, KeyPairSigner } from "@solana/kit";

import { execute, newAddress } from "./support/actions.js";
import { API_KEY, Issuer, type Table, unsignedIn } from "./support/issuer.js";
import { until } from "./support/localnet.js";

interface Vault {
  supply: string;
  yield_funded: string;
  shortfall: string;
  colors: { color: string; minter: string; claims_held: boolean }[];
}

const MINTER = "keys/minter-1.json";
const PROVIDERS = ["one", "two", "three"];

const issuer = await Issuer.start();
after(() => issuer.stop());
const { net, standIns } = issuer;
const main = net.token.chain();

const vault = async (): Promise<Vault> => (await issuer.cli<{ vault: Vault }>("status")).vault;

/** Follows the next step under a heading, which these keys must sign, and no others. */
async function follow(heading: string, ...signers: string[]): Promise<string> {
  const output = await issuer.follow(heading);
  assert.deepEqual(await issuer.signersIn(output), signers.sort());
  return output;
}

async function assertHolds(owner: string, expected: Record<string, string>): Promise<void> {
  assert.deepEqual(await issuer.holdings(owner), expected);
}

async function assertHealthy(): Promise<void> {
  assert.equal((await issuer.cli<{ verdict: string }>("audit")).verdict, "holds");
  assert.deepEqual(await issuer.cli("doctor"), { problems: [], unchecked: [] });
}

async function lamports(key: string): Promise<bigint> {
  const { address } = await issuer.key(key);
  return (await main.rpc.getBalance(address, { commitment: "confirmed" }).send()).value;
}

function allocate(
  payer: KeyPairSigner,
  newAccount: KeyPairSigner,
  space: number,
  programAddress: Address,
): Instruction {
  return system.getCreateAccountInstruction({
    payer,
    newAccount,
    lamports: 10_000_000,
    space,
    programAddress,
  });
}

/** A token with no rate of its own, of which the buyer has 10,000. */
async function newFund(buyer: KeyPairSigner): Promise<Address> {
  const [fund, owner] = [await generateKeyPairSigner(), buyer.address];
  const [mint, tokenProgram] = [fund.address, token.TOKEN_PROGRAM_ADDRESS];
  const [ata] = await token.findAssociatedTokenPda({ owner, mint, tokenProgram });
  await execute(
    main,
    buyer,
    allocate(buyer, fund, token.getMintSize(), tokenProgram),
    token.getInitializeMint2Instruction({ mint, decimals: 6, mintAuthority: owner }),
    token.getCreateAssociatedTokenInstruction({ payer: buyer, ata, owner, mint }),
    token.getMintToInstruction({ mint, token: ata, mintAuthority: buyer, amount: 10n ** 10n }),
  );
  return mint;
}

async function newNonce(authority: KeyPairSigner): Promise<Address> {
  const nonce = await generateKeyPairSigner();
  await execute(
    main,
    authority,
    allocate(authority, nonce, system.getNonceSize(), system.SYSTEM_PROGRAM_ADDRESS),
    system.getInitializeNonceAccountInstruction({
      nonceAccount: nonce.address,
      nonceAuthority: authority.address,
    }),
  );
  return nonce.address;
}

async function launch(heading: string): Promise<void> {
  for (const chain of ["main", "east"]) {
    for (const provider of ["private", ...PROVIDERS]) {
      standIns.set(`https://${chain}.${provider}.example`, await issuer.endpoint(chain));
    }
  }
  standIns.set("$USDC", net.token.network.collaterals?.[0]?.mint ?? assert.fail());
  standIns.set("$OWNER", await newAddress());
  await follow(heading);
  for (const name of [
    "admin",
    "relayer",
    "keeper",
    "pauser",
    "compliance",
    "pricer",
    "funder",
    "minter-1",
  ]) {
    await net.faucet((await issuer.key(name)).address);
  }
  await follow(heading, "admin", "mint-1", "mint-2");
  await issuer.serve(issuer.reader.take(heading).code.trim().split("\n"));
  await follow(heading, "minter-1");
  await assertHolds(MINTER, { main: "8900", usdc: "999" });
  await assertHolds("$OWNER", { east: "100" });
  await issuer.assertRefused("mint blue 1 -k keys/funder.json", "ColorRestricted");
  for (const file of ["colortrace.toml", "network.json"]) {
    assert(!(await readFile(issuer.path(file), "utf8")).includes(API_KEY), file);
  }
}

async function invest(heading: string): Promise<void> {
  standIns.set("$FUND", await newFund(await issuer.key("admin")));
  await follow(heading);
  await follow(heading, "admin");
  await assertHolds("keys/admin.json", { usdc: "15000", tbill: "6000" });
  await issuer.assertRefused(
    "mint blue 1 --collateral tbill -k keys/admin.json",
    "CollateralClosed",
  );
  await follow(heading, "pricer");
  await follow(heading, "admin", "relayer");
  await assertHolds("keys/admin.json", { usdc: "15001", tbill: "6000" });
  // The delivery fees of two announcements and a send.
  assert.equal(await lamports("treasury"), 15_000_000n);
}

async function handOver(heading: string): Promise<void> {
  const multisig = await issuer.newKey("multisig");
  standIns.set("$MULTISIG", multisig.address).set("$RED_MINTER", await newAddress());
  await follow(heading);
  const offered = await follow(heading, "admin");
  await assert.rejects(issuer.cli("doctor"), { code: 1, stdout: /"old-admin"/ });
  await issuer.approve(offered, "main", "east");
  for (const line of ["pause chain east", "freeze $OWNER -c main", "color open house", "fund 1"]) {
    await issuer.assertRefused(`${line} -k keys/admin.json`, "Unauthorized");
  }

  await follow(heading);
  await issuer.approve(await follow(heading), "main");
  await follow(heading, "keeper");
  assert.equal((await vault()).colors.at(-1)?.minter, standIns.get("$RED_MINTER"));

  standIns.set("$NONCE_ACCOUNT", await newNonce(multisig));
  await issuer.cli("pause chain main");
  const [unsigned = assert.fail()] = unsignedIn(await follow(heading));
  const signed = await signTransaction([multisig.keyPair], unsigned);
  await writeFile(issuer.path("signed.txt"), getBase64EncodedWireTransaction(signed));
  await issuer.assertRefused(`redeem 1 -k ${MINTER}`, "Paused");
  await follow(heading, "multisig");
  await assertHealthy();
}

async function addChain(heading: string): Promise<void> {
  await issuer.newKey("deployer");
  await issuer.newKey("mint-3");
  await writeFile(issuer.path("keys/rpc-3.url"), await issuer.endpoint("west"), { mode: 0o600 });
  await follow(heading);
  const ports = await Promise.all(
    PROVIDERS.map(async () => new URL(await issuer.endpoint("west")).origin),
  );
  await issuer.editAttesters(({ rpc }, index) => ((rpc as Table).west = [ports[index]]));
  await issuer.approve(await follow(heading, "deployer", "mint-3"), "west");
  // From here on, the multisig's key stands in for its votes.
  await issuer.edit(({ roles }) => ((roles as Table).admin = "keys/multisig.json"));
  standIns.set("keys/admin.json", "keys/multisig.json");
  await issuer.cli("apply");
  await issuer.serve();
  await issuer.cli(`send west $OWNER 50 -k ${MINTER} --wait`);
  await assertHolds("$OWNER", { east: "100", west: "50" });
  await assertHealthy();
}

async function pauseAll(heading: string): Promise<void> {
  await follow(heading, "pauser");
  await issuer.assertRefused(`transfer $OWNER 1 -k ${MINTER}`, "Paused");
  await issuer.assertRefused("resume chain main -k keys/pauser.json", "Unauthorized");
  await follow(heading, "multisig");
}

async function acceptFall(heading: string): Promise<void> {
  await until("the keeper has swept", async () => (await vault()).yield_funded === "4");
  await issuer.cli("price post tbill 1.025");
  await assert.rejects(issuer.cli("doctor"), { code: 1, stdout: /"stale-price"/ });
  assert.equal((await vault()).shortfall, "0");
  await follow(heading, "pauser", "multisig");
  assert.equal((await vault()).shortfall, "904");
}

async function shareLoss(heading: string): Promise<void> {
  await issuer.assertRefused(`mint blue 1 -k ${MINTER}`, "Undercovered");
  await issuer.assertRefused(`redeem 1000 -k ${MINTER}`, "reduced-payout");
  await follow(heading, "minter-1");
  await assertHolds(MINTER, { main: "7850", usdc: "1898.1" });
  await follow(heading, "funder");
  await assertHolds("keys/funder.json", { usdc: "9196" });
  assert.equal((await vault()).shortfall, "0");
  await assertHealthy();
}

async function losePeg(heading: string): Promise<void> {
  await follow(heading, "pauser");
  await issuer.assertRefused(`mint blue 1 --collateral usdc -k ${MINTER}`, "CollateralPaused");
  await issuer.assertRefused(`redeem 1 -k ${MINTER}`, "RedemptionsPaused");
  await follow(heading, "multisig");
  assert.equal((await vault()).shortfall, "390.49");
  // An eighth of the 7,614.41 that is left, less the fee, at 1.025.
  await issuer.cli(`redeem 1000 -k ${MINTER} --allow reduced-payout`);
  await assertHolds(MINTER, { main: "6850", usdc: "1898.1", tbill: "927.657998" });
  await follow(heading, "multisig");
  await issuer.cli(`mint blue 150 -k ${MINTER}`);
  await assertHolds(MINTER, { main: "7000", usdc: "1748.1", tbill: "927.657998" });
}

async function seize(heading: string): Promise<void> {
  standIns.set("$CUSTODIAN", (await issuer.newKey("custodian")).address);
  await follow(heading, "compliance");
  const { wallets } = await issuer.cli<{ wallets: { frozen: boolean }[] }>("balance $OWNER");
  assert.deepEqual(
    wallets.map(({ frozen }) => frozen),
    [true, true, true],
  );
  await issuer.assertRefused(`send west $OWNER 1 -k ${MINTER}`, "recipient-frozen");
  await follow(heading, "compliance", "multisig");
  await assertHolds("$OWNER", { west: "50" });
  await assertHolds("$CUSTODIAN", { east: "100", usdc: "10000" });
}

async function colorPool(heading: string): Promise<void> {
  const [pool] = await getProgramDerivedAddress({ programAddress: await newAddress(), seeds: [] });
  const color = async (): Promise<string | undefined> =>
    (await issuer.cli<{ wallets: { color: string }[] }>(`balance ${pool}`)).wallets[0]?.color;
  standIns.set("$POOL", pool);
  await issuer.newKey("colorer");
  await issuer.cli(`transfer $POOL 10 -k ${MINTER} --allow keyless-address`);
  assert.equal(await color(), "house");
  await follow(heading, "multisig", "colorer");
  assert.equal(await color(), "blue");
}

async function replaceMinter(heading: string): Promise<void> {
  const { address } = await issuer.newKey("new-minter");
  standIns.set("$NEW_MINTER", address);
  await follow(heading, "pauser", "multisig");
  const [blue] = (await vault()).colors;
  assert.deepEqual([blue?.minter, blue?.claims_held], [address, false]);
  await issuer.assertRefused(`color open blue -k ${MINTER}`, "Unauthorized");
}

async function loseChain(heading: string): Promise<void> {
  await issuer.cli("send main $OWNER 20 -c east -k keys/custodian.json --allow recipient-frozen");
  const held = async (): Promise<{ number: number } | undefined> =>
    (await issuer.cli<{ packets: { number: number }[] }>("packets list --held")).packets[0];
  await until("it is held", async () => (await held()) !== undefined);
  standIns.set("main 41", `main ${(await held())?.number ?? assert.fail()}`);
  const { address } = await issuer.newKey("new-attester");
  await issuer.editAttesters((attester, index) => index === 0 && (attester.key = address));
  await follow(heading, "pauser", "multisig");
  assert.equal(await held(), undefined);
  await assertHolds("$OWNER", { west: "50" });
  assert.match((await issuer.reader.run("colortrace audit")).stdout, /Voided +20 tokens/);
}

const PARTS: Record<string, (heading: string) => Promise<void>> = {
  "From nothing to a live token": launch,
  "Make the reserves earn": invest,
  "A multisig as admin": handOver,
  "Add a chain": addChain,
  "The audit fails": pauseAll,
  "A price is stale, has jumped or has fallen": acceptFall,
  "The reserves have a shortfall": shareLoss,
  "A collateral loses its peg": losePeg,
  "A wallet must be frozen or seized": seize,
  "A pool has the wrong color": colorPool,
  "A minter's key is stolen": replaceMinter,
  "A chain or the attesters are lost": loseChain,
};

it("the operator's guide runs as written", async (t) => {
  for (const [heading, part] of Object.entries(PARTS)) {
    t.diagnostic(heading);
    await part(heading);
  }
  assert.deepEqual(issuer.reader.unread, []);
});
