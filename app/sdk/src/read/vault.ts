import type { Address, EncodedAccount } from "@solana/kit";
import { getSysvarClockDecoder, SYSVAR_CLOCK_ADDRESS } from "@solana/sysvars";
import { AccountState, getTokenDecoder } from "@solana-program/token";

import { max, min, sum } from "../amounts.js";
import type { Chain } from "../chain.js";
import * as program from "../generated/vault/index.js";
import { priceOf, type CollateralPrice } from "../price.js";
import { toOurUnits, valuation, type Coverage } from "../reserves.js";
import { earned, yieldNextDay } from "../rules.js";
import { decode, decodeName, range } from "./accounts.js";

const NOBODY = "1".repeat(32);

export interface VaultColor {
  id: number;
  /** Chosen by the issuer: show it as text. */
  name: string;
  minter: Address;
  /** Anyone may mint it, and not only its minter. */
  open: boolean;
  /** The issuer holds its claims. It goes on earning. */
  claimsHeld: boolean;
  paused: boolean;
  /** The part of the global supply that is attributed to it. Yield follows this. */
  mint: bigint;
  /** A change to `mint` that cannot be applied yet. */
  pool: bigint;
  /** All the yield up to the vault's `time`, claimed or not. */
  earned: bigint;
  unclaimed: bigint;
  /** What it will earn in the next day, if no mint changes and no funding is added. */
  yieldNextDay: bigint;
}

/** A token that the vault accepts. Amounts are in our units, whatever its decimals. */
export interface Collateral {
  mint: Address;
  tokenProgram: Address;
  decimals: number;
  reserve: Address;
  paused: boolean;
  /** Its terms let anyone mint against it: it is not written down, and is at par or opened. */
  open: boolean;
  /** The part of its worth that the admin has taken off the books. */
  writtenDownBps: number;
  /** Its issuer has frozen the reserve. */
  frozen: boolean;
  cap: bigint;
  /** What the books say that the reserve holds. */
  backing: bigint;
  /** What the reserve is worth at its accepted price, less what is written down. */
  balance: bigint;
  /** Absent at par. */
  price?: CollateralPrice;
  /** Its issuer may be able to take from the reserve, or to switch on a fee or a hook. */
  trustIssuer: boolean;
  /** On what is minted against it, less what is redeemed for it. */
  inflowLimit: program.Limit;
}

export interface VaultState {
  slot: bigint;
  /** The chain's clock, in Unix seconds. */
  time: bigint;
  /** The global supply: all chains, and packets in flight. */
  supply: bigint;
  totalMint: bigint;
  /** The pool of `redeemed`, which has no entry in `colors`. */
  poolRedeemed: bigint;
  /** What all reserves hold. But for a `shortfall`, it covers the supply, unpaid yield and `issuerOwed`. */
  collateral: bigint;
  yieldFunded: bigint;
  yieldClaimed: bigint;
  yieldNextDay: bigint;
  issuerOwed: bigint;
  redeemFeeBps: number;
  /** What the reserves have lost and not made good. While there is any, no yield is paid. */
  shortfall: bigint;
  coverage: Coverage;
  /** What they stand to lose once the admin accepts a fall, or writes a frozen reserve down. */
  pendingLoss: bigint;
  redemptionsPaused: boolean;
  /** What fundings have made good of shortfalls, and gains have yet to repay to the issuer. */
  advanced: bigint;
  /** The share of the reserves that an exchange or a mint must leave in par collateral. */
  parFloorBps: number;
  /** May fund and sweep, as the admin may. */
  funder: Address;
  /** May post prices, as the admin may. Absent if nobody else may. */
  pricer?: Address;
  colors: VaultColor[];
  collaterals: Collateral[];
}

/** Reads the vault. With up to 74 colors, all of it comes from one slot. */
export async function readVault(primary: Chain): Promise<VaultState> {
  const { at } = primary;
  const missing = `${primary.name} has no vault for ${at.mint} under these program ids`;
  const [listing] = await primary.accounts([at.vault()]);
  const listed = decode(listing, program.getVaultDecoder(), missing);
  const mints = listed.collaterals.slice(0, listed.collateralCount);

  // The vault is read again, so that its totals agree with the accounts that it lists.
  const [clockAccount, vaultAccount, ...rest] = await primary.accounts([
    SYSVAR_CLOCK_ADDRESS,
    at.vault(),
    ...mints.flatMap((mint) => [at.collateral(mint), at.reserve(mint), mint]),
    ...range(1, listed.colorCount + 1).map((color) => at.vaultColor(color)),
  ]);
  const { slot, unixTimestamp: time } = decode(clockAccount, getSysvarClockDecoder(), missing);
  const vault = decode(vaultAccount, program.getVaultDecoder(), missing);
  const { ledger } = vault;
  const nextDay = yieldNextDay(ledger, time);

  let pendingLoss = 0n;
  const collaterals = mints.map((mint, index): Collateral => {
    const state = decode(rest[3 * index], program.getCollateralDecoder(), missing);
    const { tokenProgram, decimals, reserve, paused, cap, backing } = state;
    const held = decode(rest[3 * index + 1], getTokenDecoder(), missing);
    const writtenDownBps = writtenDown(rest[3 * index]);
    const price = priceOf(state, rest[3 * index + 2]?.data, time);
    const { books, low } = valuation({ decimals, price, writtenDownBps });
    const balance = toOurUnits(held.amount, decimals, books);
    const condition = {
      paused,
      open: writtenDownBps === 0 && (state.open || !price),
      writtenDownBps,
      frozen: held.state === AccountState.Frozen,
    };
    const left = condition.frozen ? 0n : toOurUnits(held.amount, decimals, low);
    pendingLoss += max(min(backing, balance) - left, 0n);
    const { capacity, periodSeconds } = state.inflow;
    const inflowLimit =
      periodSeconds > 0
        ? { capacity, periodSeconds: BigInt(periodSeconds) }
        : vault.mintBucket.limit;
    const terms = { trustIssuer: state.trustIssuer, inflowLimit, ...(price && { price }) };
    return { mint, tokenProgram, decimals, reserve, cap, backing, balance, ...condition, ...terms };
  });
  const colors = rest.slice(3 * mints.length).map((account): VaultColor => {
    const state = decode(account, program.getVaultColorDecoder(), missing);
    const { mint, pool, earnings } = state.attribution;
    const total = earned(ledger, state.attribution, time);
    return {
      id: state.color,
      name: decodeName(state.name),
      minter: state.minter,
      open: state.open,
      paused: state.paused,
      claimsHeld: state.claimsHeld,
      mint,
      pool,
      earned: total,
      unclaimed: total - earnings.claimed,
      yieldNextDay: mint > 0n ? (nextDay * mint) / ledger.totalMint : 0n,
    };
  });
  const supply = ledger.totalMint + ledger.poolSum + ledger.poolRedeemed;
  const owed = supply + ledger.stream.funded - vault.yieldClaimed + vault.issuerOwed;
  const unbooked = sum(collaterals.map(({ backing, balance }) => max(backing - balance, 0n)));
  const shortfall = vault.bookedShortfall + unbooked;
  return {
    slot,
    time,
    supply,
    totalMint: ledger.totalMint,
    poolRedeemed: ledger.poolRedeemed,
    collateral: sum(collaterals.map(({ balance }) => balance)),
    yieldFunded: ledger.stream.funded,
    yieldClaimed: vault.yieldClaimed,
    yieldNextDay: nextDay,
    issuerOwed: vault.issuerOwed,
    redeemFeeBps: vault.redeemFeeBps,
    shortfall,
    coverage: { backing: max(owed - shortfall, 0n), supply },
    pendingLoss,
    redemptionsPaused: vault.redemptionsPaused,
    advanced: vault.advanced,
    parFloorBps: vault.parFloorBps,
    funder: vault.funder,
    ...(vault.pricer !== NOBODY && { pricer: vault.pricer }),
    colors,
    collaterals,
  };
}

/** An account that is not converted has no tail, which reads as zeros. */
function writtenDown(account: EncodedAccount | undefined): number {
  const tail = account?.data.slice(program.getCollateralSize());
  return tail?.length ? program.getCollateralTailDecoder().decode(tail).writtenDownBps : 0;
}
