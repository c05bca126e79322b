// Steps and checks that several test files share.

import assert from "node:assert/strict";

import { generateKeyPairSigner } from "@solana/kit";
import type { Address, Instruction, KeyPairSigner, TransactionSigner } from "@solana/kit";

import { colorToken, colorVault, RefusedError, submit } from "../../src/index.js";
import type { Chain, ColorTrace, Refusal } from "../../src/index.js";
import { readRoute } from "../../src/read/accounts.js";
import type { Localnet } from "./localnet.js";

export async function newAddress(): Promise<Address> {
  return (await generateKeyPairSigner()).address;
}

/** A new key with SOL and collateral, and with tokens if it is given a color. */
export async function holder(net: Localnet, color?: string, amount = 100n): Promise<KeyPairSigner> {
  const from = await generateKeyPairSigner();
  await net.faucet(from.address);
  if (color) await net.token.mint({ from, color, amount });
  return from;
}

export async function execute(chain: Chain, payer: TransactionSigner, ...all: Instruction[]) {
  return submit(chain, payer, () => Promise.resolve({ instructions: all }));
}

export async function configureVault(net: Localnet, changes: Partial<colorVault.VaultSettings>) {
  const [{ primary }, admin] = [net.token, await net.key("admin")];
  const [vault, deployment] = [await primary.at.vault(), await primary.at.deployment()];
  const { data } = await colorVault.fetchVault(primary.rpc, vault, primary.fresh);
  const limits = { mintLimit: data.mintBucket.limit, redeemLimit: data.redeemBucket.limit };
  const input = { admin, deployment, vault, settings: { ...data, ...limits, ...changes } };
  await execute(primary, admin, colorVault.getConfigureVaultInstruction(input));
}

/** A local network's routes start with none. */
export async function setDeliveryFee(net: Localnet, from: string, to: string, deliveryFee: bigint) {
  const [source, far, admin] = [net.token.chain(from), net.token.chain(to), await net.key("admin")];
  const { retired, outbound, inbound, attribution } = await readRoute(source, far);
  const { routes } = await net.token.readChain(from);
  const { syncPolicy } = routes.find(({ chain }) => chain === far.id) ?? assert.fail(to);
  const limits = {
    outbound: outbound.limit,
    inbound: inbound.limit,
    attribution: attribution.limit,
  };
  const configure = colorToken.getConfigureRouteInstruction({
    admin,
    deployment: await source.at.deployment(),
    route: await source.at.route(far.id),
    settings: { deliveryFee, retired, syncPolicy, ...limits },
  });
  await execute(source, admin, configure);
}

/** A wallet as `[color, balance]`. */
export async function holding(token: ColorTrace, owner: Address, chain?: number | string) {
  const { color, balance } = await token.readWallet(owner, chain);
  const { colors } = await token.readChain(chain);
  return [colors.find(({ id }) => id === color)?.name, balance];
}

export function nonzero<T>(entries: [string, T][]): Record<string, T> {
  return Object.fromEntries(entries.filter(([, value]) => value !== 0n));
}

/** How an action moves the primary chain's deltas. Colors that stand still are left out. */
export async function deltaChange(token: ColorTrace, action: () => Promise<unknown>) {
  const before = (await token.readChain()).colors;
  await action();
  const after = (await token.readChain()).colors;
  return nonzero(after.map(({ name, delta }, i) => [name, delta - (before[i]?.delta ?? 0n)]));
}

export async function assertRefused(action: Promise<unknown>, refusal: Refusal): Promise<void> {
  await assert.rejects(action, (error) => {
    assert(error instanceof RefusedError, String(error));
    assert.equal(error.refusal, refusal, error.logs.join("\n"));
    assert.doesNotMatch(error.message, /0x[0-9a-f]+|#\d+|undefined/);
    return true;
  });
}
