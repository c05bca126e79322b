// What the admin does to a local network.

import { colorToken, colorVault, MAX_AMOUNT } from "@colortrace/sdk";
import type { Address } from "@solana/kit";
import * as spl from "@solana-program/token";

import { execute } from "../../../sdk/test/support/actions.js";
import { createToken } from "../../../sdk/test/support/reserves.js";
import type { Localnet } from "./network.js";

const NO_LIMIT = { capacity: MAX_AMOUNT, periodSeconds: 1 };

export async function setVault(net: Localnet, streamSeconds: number, redeemFeeBps: number) {
  const [admin, funder, { primary }] = [await net.key("admin"), await net.key("funder"), net.token];
  const limits = { mintLimit: NO_LIMIT, redeemLimit: NO_LIMIT };
  const instruction = colorVault.getConfigureVaultInstruction({
    admin,
    deployment: await primary.at.deployment(),
    vault: await primary.at.vault(),
    settings: { funder: funder.address, streamSeconds, redeemFeeBps, issuerShareBps: 0, ...limits },
  });
  await execute(primary, admin, instruction);
}

export async function setRemintFee(net: Localnet, remintFeeBps: bigint) {
  const [admin, { primary }] = [await net.key("admin"), net.token];
  const settings = { ...(await net.token.readChain()).settings, remintFeeBps };
  const input = { admin, deployment: await primary.at.deployment(), settings };
  await execute(primary, admin, colorToken.getSetSettingsInstruction(input));
}

/** Packets from `peer` wait while the route on `chain` is paused. */
export async function setRoutePaused(net: Localnet, chain: string, peer: string, paused: boolean) {
  const [authority, on] = [await net.key("admin"), net.token.chain(chain)];
  const route = await on.at.route(net.token.chain(peer).id);
  const input = { authority, deployment: await on.at.deployment(), route, paused };
  await execute(on, authority, colorToken.getSetRoutePausedInstruction(input));
}

export async function setPaused(net: Localnet, chain: string, paused: boolean) {
  const [authority, on] = [await net.key("admin"), net.token.chain(chain)];
  const input = { authority, deployment: await on.at.deployment(), paused };
  await execute(on, authority, colorToken.getSetPausedInstruction(input));
}

export async function setFrozen(net: Localnet, chain: string, owner: Address, frozen: boolean) {
  const [compliance, on] = [await net.key("admin"), net.token.chain(chain)];
  const wallet = await on.at.wallet(owner);
  const instruction = colorToken.getSetFrozenInstruction({
    compliance,
    deployment: await on.at.deployment(),
    mint: on.at.mint,
    wallet,
    tag: await on.at.tag(wallet),
    frozen,
  });
  await execute(on, compliance, instruction);
}

/** Returns the new color's id. */
export async function registerColor(net: Localnet, name: string): Promise<number> {
  const [admin, { primary }] = [await net.key("admin"), net.token];
  const color = (await net.token.readVault()).colors.length + 1;
  const instruction = colorVault.getRegisterColorInstruction({
    payer: admin,
    admin,
    deployment: await primary.at.deployment(),
    vault: await primary.at.vault(),
    vaultColor: await primary.at.vaultColor(color),
    colorDelta: await primary.at.colorDelta(color),
    color,
    name,
    minter: admin.address,
    open: true,
  });
  await execute(primary, admin, instruction);
  return color;
}

/** Creates a token that the vault takes. */
export async function addCollateral(...token: Parameters<typeof createToken>) {
  const [[net], mint] = [token, await createToken(...token)];
  const [payer, { primary }] = [await net.key("admin"), net.token];
  await execute(
    primary,
    payer,
    colorVault.getAddCollateralInstruction({
      payer,
      admin: payer,
      deployment: await primary.at.deployment(),
      vault: await primary.at.vault(),
      collateral: await primary.at.collateral(mint),
      collateralMint: mint,
      reserve: await primary.at.reserve(mint),
      collateralProgram: spl.TOKEN_PROGRAM_ADDRESS,
      cap: MAX_AMOUNT,
      terms: {
        pricing: colorVault.Pricing.Par,
        trustIssuer: false,
        maxMoveBps: 0,
        maxAgeSeconds: 0,
        inflowLimit: null,
        open: false,
      },
    }),
  );
  return mint;
}
