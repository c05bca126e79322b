import type { Address } from "@solana/kit";
import { getSysvarClockDecoder, SYSVAR_CLOCK_ADDRESS } from "@solana/sysvars";
import { getMintDecoder } from "@solana-program/token";

import { max, min } from "../amounts.js";
import type { Accounts, Chain } from "../chain.js";
import { InvalidInputError, NotFoundError } from "../errors.js";
import * as token from "../generated/token/index.js";
import { matching } from "../names.js";
import { ripeSlot } from "../policy.js";
import { recentLow, recentMean, REDEEMED } from "../rules.js";
import { decode, decodeDeployment, decodeName, range } from "./accounts.js";

/** A chain does not know how many colors exist, so its reader stops after this many unused ids. */
const UNUSED_IDS = 32;

/** A color's id, or its name. */
export type ColorRef = number | string;

export interface ChainColor {
  id: number;
  /** Chosen by the issuer: show it as text. Empty until the color's announcement arrives. */
  name: string;
  /** Positive is a surplus, negative a deficit. */
  delta: bigint;
  circulation: bigint;
  /** The mean surplus over the timelock, up to its live size. */
  remintable: bigint;
  /** The part of the deficit that a remint can take now. */
  slashable: bigint;
  /** The slot from which all of the surplus is remintable, if nothing moves it meanwhile. */
  ripeSlot?: bigint;
}

export interface RouteState {
  /** The id of the chain at the far end. */
  chain: number;
  paused: boolean;
  retired: boolean;
  /** What a send prepays, in lamports. */
  deliveryFee: bigint;
  sent: token.Traffic;
  received: token.Traffic;
  heldPackets: bigint;
}

export interface ChainState {
  id: number;
  name: string;
  primary: boolean;
  mint: Address;
  slot: bigint;
  /** The chain's clock, in Unix seconds. */
  time: bigint;
  paused: boolean;
  supply: bigint;
  /** Tokens that have arrived for frozen wallets. They circulate, but are not in `supply`. */
  unpaid: bigint;
  theta: bigint;
  settings: token.Settings;
  /** The color of a program's wallet until it chooses another, if the chain has one. */
  house?: number;
  /** Every color known here in order of id, starting with `redeemed`. */
  colors: ChainColor[];
  routes: RouteState[];
}

/** Reads a chain. With up to 63 colors, all but the routes comes from one slot. */
export async function readChain(chain: Chain, colorCount = 0): Promise<ChainState> {
  const { at, id, name, primary } = chain;
  const colorAddresses = (first: number, end: number) =>
    range(first, end).map((color) => at.colorDelta(color));
  const [clockAccount, deploymentAccount, thetaAccount, mintAccount, ...colorAccounts] =
    await chain.accounts([
      SYSVAR_CLOCK_ADDRESS,
      at.deployment(),
      at.theta(),
      at.mint,
      ...colorAddresses(0, Math.max(colorCount + 1, 3 * UNUSED_IDS)),
    ]);
  const { paused, settings, house, routes, routeCount } = decodeDeployment(
    chain,
    deploymentAccount,
  );
  while (colorAccounts.slice(-UNUSED_IDS).some(Boolean)) {
    const next = colorAccounts.length;
    colorAccounts.push(...(await chain.accounts(colorAddresses(next, next + 3 * UNUSED_IDS))));
  }
  const clock = decode(clockAccount, getSysvarClockDecoder(), `${name} has no clock`);
  const theta = decode(thetaAccount, token.getThetaDecoder(), `${name} has no theta account`);
  return {
    id,
    name,
    primary,
    mint: at.mint,
    slot: clock.slot,
    time: clock.unixTimestamp,
    paused,
    supply: decode(mintAccount, getMintDecoder(), `${name} has no mint ${at.mint}`).supply,
    unpaid: theta.unpaid,
    theta: theta.delta,
    settings,
    ...(house.color !== REDEEMED && { house: house.color }),
    colors: decodeColors(colorAccounts, clock.slot, settings.timelockSlots),
    routes: await readRoutes(chain, routes.slice(0, routeCount)),
  };
}

export function decodeColors(accounts: Accounts, slot: bigint, timelock: bigint): ChainColor[] {
  return accounts
    .filter((account) => account !== undefined)
    .map((account) => {
      const { color, name, ledger } = token.getColorDeltaDecoder().decode(account.data);
      const { delta, circulation } = ledger;
      const [low, mean] = [recentLow(ledger, slot, timelock), recentMean(ledger, slot, timelock)];
      return {
        id: color,
        name: decodeName(name),
        delta,
        circulation,
        remintable: max(color === REDEEMED ? delta : min(mean, delta), 0n),
        slashable: max(-max(low, delta), 0n),
        ripeSlot: ripeSlot(ledger, timelock),
      };
    });
}

async function readRoutes(chain: Chain, remotes: number[]): Promise<RouteState[]> {
  const accounts = await chain.accounts(remotes.map((remote) => chain.at.route(remote)));
  return accounts.map((account) => {
    const route = decode(account, token.getRouteDecoder(), `${chain.name} lacks a listed route`);
    const { paused, retired, deliveryFee, sent, received, heldPackets } = route;
    return { chain: route.chain, paused, retired, deliveryFee, sent, received, heldPackets };
  });
}

export function findColor<T extends { id: number; name: string }>(
  colors: readonly T[],
  color: ColorRef,
): T {
  const [found, twin] = matching(colors, color);
  const shown = JSON.stringify(color);
  if (!found) throw new NotFoundError(`There is no color ${shown} on this chain`);
  if (twin) throw new InvalidInputError(`Several colors are named ${shown}; use an id`);
  return found;
}
