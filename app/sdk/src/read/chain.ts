import type { Address } from "@solana/kit";
import { getSysvarClockDecoder, SYSVAR_CLOCK_ADDRESS } from "@solana/sysvars";
import { getMintDecoder } from "@solana-program/token";

import { max, min, sum } from "../amounts.js";
import type { Accounts, Chain } from "../chain.js";
import { InvalidInputError, NotFoundError } from "../errors.js";
import * as token from "../generated/token/index.js";
import { matching } from "../names.js";
import { REDEEMED } from "../rules.js";
import { lastingDelta, readMeter, type Moment } from "../yield/meter.js";
import { decode, decodeDeployment, decodeName, range } from "./accounts.js";

/** A chain does not know how many colors exist, so its reader stops after this many unused ids. */
const UNUSED_IDS = 32;
/** Of a word in a shared ledger's index. */
const POSITION_BITS = 0x7fff;

/** A color's id, or its name. */
export type ColorRef = number | string;

export interface ChainColor {
  id: number;
  /** Chosen by the issuer: show it as text. Empty until the color's announcement arrives. */
  name: string;
  /** Positive is a surplus, negative a deficit. */
  delta: bigint;
  circulation: bigint;
  /** The surplus that stood when the slot began, and still does. */
  remintable: bigint;
  /** The same for a deficit, which a remint or a sync can take. */
  slashable: bigint;
  /** What a report of its meter would say. */
  reading: token.Reading;
}

export interface RouteState {
  /** The id of the chain at the far end. */
  chain: number;
  paused: boolean;
  retired: boolean;
  /** What a packet prepays, in lamports. The keeper does so only for a transfer. */
  deliveryFee: bigint;
  sent: token.Traffic;
  received: token.Traffic;
  heldPackets: bigint;
  /** Who may sync over it. */
  syncPolicy: token.SyncPolicy;
}

/** The keeper and the treasury are among the `settings`. */
export interface ChainRoles {
  admin: Address;
  pauser: Address;
  compliance: Address;
  attesters: Address[];
  /** How many of the attesters must sign a packet. */
  threshold: number;
}

export interface ChainState {
  id: number;
  name: string;
  primary: boolean;
  /** The id of the chain that has the vault. */
  primaryChain: number;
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
  roles: ChainRoles;
  /** The color of a program's wallet until it chooses another, if the chain has one. */
  house?: number;
  /** The account with every color's ledger, if the chain has one. Its wallets then need no tag. */
  sharedLedger?: Address;
  /** What holders have burned past the books, where the mint lets them. It keeps its color. */
  burned?: bigint;
  /** Compliance and the admin together can take the tokens of a frozen wallet. */
  seizable: boolean;
  /** Every color known here in order of id, starting with `redeemed`. */
  colors: ChainColor[];
  routes: RouteState[];
}

/** Reads a chain. With up to 62 colors, all but the routes comes from one slot. */
export async function readChain(chain: Chain, colorCount = 0): Promise<ChainState> {
  const { at, id, name, primary } = chain;
  const colorAddresses = (first: number, end: number) =>
    range(first, end).map((color) => at.colorDelta(color));
  const [clockAccount, deploymentAccount, thetaAccount, mintAccount, ledger, ...colorAccounts] =
    await chain.accounts([
      SYSVAR_CLOCK_ADDRESS,
      at.deployment(),
      at.theta(),
      at.mint,
      at.ledger(),
      ...colorAddresses(0, Math.max(colorCount + 1, 3 * UNUSED_IDS - 1)),
    ]);
  const deployment = decodeDeployment(chain, deploymentAccount);
  const { paused, settings, house, routes, routeCount, sharedLedger, holderBurn, seizable } =
    deployment;
  while (colorAccounts.slice(-UNUSED_IDS).some(Boolean)) {
    const next = colorAccounts.length;
    colorAccounts.push(...(await chain.accounts(colorAddresses(next, next + 3 * UNUSED_IDS))));
  }
  const clock = decode(clockAccount, getSysvarClockDecoder(), `${name} has no clock`);
  const theta = decode(thetaAccount, token.getThetaDecoder(), `${name} has no theta account`);
  const { supply } = decode(mintAccount, getMintDecoder(), `${name} has no mint ${at.mint}`);
  const moment = { slot: clock.slot, now: clock.unixTimestamp, spanSeconds: settings.spanSeconds };
  const colors = decodeColors(colorAccounts, ledger, moment);
  const circulation = sum(colors.map((color) => color.circulation));
  return {
    id,
    name,
    primary,
    primaryChain: deployment.primaryChain,
    mint: at.mint,
    slot: clock.slot,
    time: clock.unixTimestamp,
    paused,
    supply,
    unpaid: theta.unpaid,
    theta: theta.delta,
    settings,
    roles: rolesOf(deployment),
    ...(house.color !== REDEEMED && { house: house.color }),
    ...(sharedLedger && { sharedLedger: house.colorAccount }),
    seizable,
    ...(holderBurn && { burned: max(circulation - supply - theta.unpaid, 0n) }),
    colors,
    routes: await readRoutes(chain, routes.slice(0, routeCount)),
  };
}

function rolesOf({ roles, quorum }: token.Deployment): ChainRoles {
  return {
    admin: roles.admin.holder,
    pauser: roles.pauser.holder,
    compliance: roles.compliance.holder,
    attesters: quorum.keys.slice(0, quorum.count),
    threshold: quorum.threshold,
  };
}

/** Finds a color in a shared ledger's account. */
function sharedLedgers(
  account: Accounts[number],
): (color: number) => token.ColorLedger | undefined {
  if (!account) return () => undefined;
  const [{ index }, start] = token.getSharedLedgerDecoder().read(account.data, 0);
  const decoder = token.getColorLedgerDecoder();
  return (color) => {
    const position = (index[color] ?? 0) & POSITION_BITS;
    if (position === 0) return undefined;
    return decoder.decode(account.data, start + (position - 1) * decoder.fixedSize);
  };
}

/** `accounts` are those of the ids from 0. */
export function decodeColors(
  accounts: Accounts,
  shared: Accounts[number],
  moment: Moment,
): ChainColor[] {
  const sharedLedger = sharedLedgers(shared);
  return accounts.flatMap((account, color) => {
    const own = account && token.getColorDeltaDecoder().decode(account.data);
    const ledger = sharedLedger(color) ?? own?.ledger;
    if (!ledger) return [];
    const { delta, circulation } = ledger;
    const lasting = lastingDelta(ledger, moment.slot);
    return {
      id: color,
      name: own ? decodeName(own.name) : "",
      delta,
      circulation,
      remintable: max(color === REDEEMED ? delta : min(lasting, delta), 0n),
      slashable: max(-max(lasting, delta), 0n),
      reading: readMeter(color, ledger, moment),
    };
  });
}

async function readRoutes(chain: Chain, remotes: number[]): Promise<RouteState[]> {
  const accounts = await chain.accounts(remotes.map((remote) => chain.at.route(remote)));
  return accounts.map((account) => {
    const route = decode(account, token.getRouteDecoder(), `${chain.name} lacks a listed route`);
    const { paused, retired, deliveryFee, sent, received, heldPackets } = route;
    const syncPolicy = token.getSyncPolicyDecoder().decode(Uint8Array.of(route.syncPolicy));
    const traffic = { sent, received, heldPackets };
    return { chain: route.chain, paused, retired, deliveryFee, syncPolicy, ...traffic };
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
