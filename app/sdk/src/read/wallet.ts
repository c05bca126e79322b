import { isOffCurveAddress, type Address } from "@solana/kit";
import { getTokenDecoder } from "@solana-program/token";

import { associatedTokenAddress } from "../addresses.js";
import type { Chain } from "../chain.js";
import { getTagDecoder } from "../generated/token/index.js";
import { checkAddress } from "../network.js";
import { toOurUnits, valuation } from "../reserves.js";
import { REDEEMED } from "../rules.js";
import { decodeDeployment, readDeployment } from "./accounts.js";
import type { Collateral } from "./vault.js";

/** An owner's associated token account, with its tag. */
export interface Wallet {
  owner: Address;
  address: Address;
  tag: Address;
  /** Both accounts exist. Unless the ledger is shared, stock clients can pay it only then. */
  opened: boolean;
  balance: bigint;
  /** Undefined until the first credit or pin. A balance with no tag has the house color. */
  color: number | undefined;
  /** All that arrives takes its color. A program's wallet is so once it has one, even while empty. */
  pinned: boolean;
  frozen: boolean;
  /** What an instruction passes for the wallet's color. */
  colorAccount: Address;
}

export async function readWallet(chain: Chain, owner: Address): Promise<Wallet> {
  return (await read(chain, owner)).wallet;
}

/** A wallet as a payment must treat it: opening gives a program's new one the house color. */
export async function readPayee(chain: Chain, owner: Address): Promise<Wallet> {
  const { wallet, pinsOnCredit } = await read(chain, owner);
  if (!pinsOnCredit || wallet.pinned) return wallet;
  const { color, colorAccount } = (await readDeployment(chain)).house;
  return color === REDEEMED
    ? wallet
    : { ...wallet, opened: false, pinned: true, color, colorAccount };
}

/** The color of an owner's wallet once `amount` tokens of `color` have reached it. */
export async function colorAfter(
  chain: Chain,
  owner: Address,
  color: number,
  amount: bigint,
): Promise<number> {
  const wallet = await readPayee(chain, owner);
  return wallet.pinned || amount <= wallet.balance ? (wallet.color ?? color) : color;
}

interface Reading {
  wallet: Wallet;
  /** A program owns it, and nobody has chosen its color. */
  pinsOnCredit: boolean;
}

async function read(chain: Chain, owner: Address): Promise<Reading> {
  const address = await chain.at.wallet(checkAddress(owner, "A wallet's owner"));
  const tag = await chain.at.tag(address);
  const [tokenAccount, tagAccount, deployment] = await chain.accounts([
    address,
    tag,
    chain.at.deployment(),
  ]);
  const holding = tokenAccount && getTokenDecoder().decode(tokenAccount.data);
  const tagged = tagAccount && getTagDecoder().decode(tagAccount.data);
  const wallet = {
    owner,
    address,
    tag,
    opened: holding !== undefined && tagged !== undefined,
    balance: holding?.amount ?? 0n,
    color: tagged?.wallet.color === REDEEMED ? undefined : tagged?.wallet.color,
    pinned: tagged?.wallet.pinned ?? false,
    // The tag keeps a freeze even if the token account is closed and made again.
    frozen: tagged?.frozen ?? false,
    // A tag without a color names itself.
    colorAccount: tagged?.colorAccount ?? tag,
  };
  const layout = !tagged && deployment ? decodeDeployment(chain, deployment) : undefined;
  if (layout?.sharedLedger) {
    wallet.colorAccount = layout.house.colorAccount;
    if (wallet.balance > 0n) [wallet.color, wallet.pinned] = [layout.house.color, true];
  }
  const pinsOnCredit = tagged?.wallet.pinsOnCredit ?? isOffCurveAddress(owner);
  wallet.pinned ||= pinsOnCredit && wallet.color !== undefined;
  return { wallet, pinsOnCredit };
}

/** What an owner's associated token account holds of a collateral, in our units. */
export async function readCollateralBalance(
  primary: Chain,
  owner: Address,
  collateral: Collateral,
): Promise<bigint> {
  const { mint, tokenProgram, decimals } = collateral;
  const address = associatedTokenAddress(checkAddress(owner, "The owner"), mint, tokenProgram);
  const [account] = await primary.accounts([address]);
  return account
    ? toOurUnits(getTokenDecoder().decode(account.data).amount, decimals, valuation(collateral).low)
    : 0n;
}
