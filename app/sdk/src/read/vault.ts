import { getArrayDecoder, padBytes } from "@solana/kit";
import type { Address, EncodedAccount, ReadonlyUint8Array } from "@solana/kit";
import { getSysvarClockDecoder, SYSVAR_CLOCK_ADDRESS } from "@solana/sysvars";
import { AccountState, getTokenDecoder } from "@solana-program/token";

import { max, min, sum } from "../amounts.js";
import type { Chain } from "../chain.js";
import { getRouteDecoder } from "../generated/token/index.js";
import * as program from "../generated/vault/index.js";
import { priceOf, type CollateralPrice } from "../price.js";
import { toOurUnits, valuation, type Coverage } from "../reserves.js";
import { projected } from "../yield/outlook.js";
import type { Payee } from "../yield/payee.js";
import { yieldNextDay } from "../yield/stream.js";
import { decode, decodeDeployment, decodeName, range } from "./accounts.js";
import { decodeColors } from "./chain.js";
import { yields, type ColorYield, type YieldBasis } from "./yield.js";

const NOBODY = "1".repeat(32);

export interface VaultColor extends ColorYield {
  id: number;
  /** Chosen by the issuer: show it as text. */
  name: string;
  minter: Address;
  /** Anyone may mint it, and not only its minter. */
  open: boolean;
  /** The issuer holds its claims. It goes on earning. */
  claimsHeld: boolean;
  paused: boolean;
  /** The part of the global supply that is attributed to it. Yield is set aside on this. */
  mint: bigint;
  /** A change to `mint` that cannot be applied yet. */
  pool: bigint;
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
  /** What all reserves hold. But for a `shortfall`, it covers the supply, `yieldOwed` and `issuerOwed`. */
  collateral: bigint;
  yieldFunded: bigint;
  yieldClaimed: bigint;
  /** What was funded, and is neither claimed nor in `issuerOwed` yet. */
  yieldOwed: bigint;
  /** What will stream in the next day, with the issuer's share. */
  yieldNextDay: bigint;
  /** What was set aside for colors beyond their due, and no other has drawn yet. */
  arrears: bigint;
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
  /** The account with every color's ledger, if the primary chain has one. */
  sharedLedger?: Address;
  /** Other chains count by their last reports, so see each color's `asOf`. */
  colors: VaultColor[];
  collaterals: Collateral[];
  /** For `quoteYield`. */
  basis: YieldBasis;
}

/** Reads the vault and its chain's meters. With up to 20 colors, all of it comes from one slot. */
export async function readVault(primary: Chain): Promise<VaultState> {
  const { at } = primary;
  const missing = `${primary.name} has no vault for ${at.mint} under these program ids`;
  const [listing, deploymentAccount] = await primary.accounts([at.vault(), at.deployment()]);
  const listed = decode(listing, program.getVaultDecoder(), missing);
  const { routes, routeCount, sharedLedger, settings } = decodeDeployment(
    primary,
    deploymentAccount,
  );
  const [mints, ids] = [
    listed.collaterals.slice(0, listed.collateralCount),
    range(1, listed.colorCount + 1),
  ];

  // The vault is read again, so that its totals agree with the accounts that it lists.
  const [clockAccount, vaultAccount, ledgerAccount, ...rest] = await primary.accounts([
    SYSVAR_CLOCK_ADDRESS,
    at.vault(),
    at.ledger(),
    ...mints.flatMap((mint) => [at.collateral(mint), at.reserve(mint), mint]),
    ...ids.map((color) => at.vaultColor(color)),
    ...(sharedLedger ? [] : ids).map((color) => at.colorDelta(color)),
    ...routes.slice(0, routeCount).map((chain) => at.route(chain)),
  ]);
  const routeAccounts = rest.splice(rest.length - routeCount);
  const [colorAccounts, deltaAccounts] = [
    rest.splice(3 * mints.length, ids.length),
    rest.splice(3 * mints.length),
  ];
  const { slot, unixTimestamp: time } = decode(clockAccount, getSysvarClockDecoder(), missing);
  const vault = decode(vaultAccount, program.getVaultDecoder(), missing);
  const { ledger, payouts, issuerShareBps: defaultShareBps } = vault;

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
  const states = colorAccounts.map((it) => decode(it, { decode: decodeVaultColor }, missing));
  const payees = states.map(({ color, attribution, dues, terms, entries }) => ({
    color,
    attribution,
    dues,
    terms,
    entries,
  }));
  const ledgers = decodeColors(
    [undefined, ...ids.map((_, index) => deltaAccounts[index])],
    ledgerAccount,
    { slot, now: time, spanSeconds: settings.spanSeconds },
  );
  const basis = {
    books: { ledger, payouts, defaultShareBps, payees },
    primary: { id: primary.id, time, colors: ledgers },
    remotes: routeAccounts
      .map((account) => decode(account, getRouteDecoder(), missing))
      .flatMap(({ chain, retired }) => (retired ? [] : [chain])),
  };
  const yieldOf = yields(basis, []);
  const colors = states.map((state): VaultColor => {
    const { color: id, minter, open, paused, claimsHeld } = state;
    const [{ mint, pool }, name] = [state.attribution, decodeName(state.name)];
    return { id, name, minter, open, paused, claimsHeld, mint, pool, ...yieldOf(id) };
  });
  const supply = ledger.totalMint + ledger.poolSum + ledger.poolRedeemed;
  const yieldFunded = ledger.stream.funded - payouts.restreamed;
  const yieldOwed = yieldFunded - payouts.collected - vault.yieldClaimed;
  const owed = supply + yieldOwed + vault.issuerOwed;
  const unbooked = sum(collaterals.map(({ backing, balance }) => max(backing - balance, 0n)));
  const shortfall = vault.bookedShortfall + unbooked;
  return {
    slot,
    time,
    supply,
    totalMint: ledger.totalMint,
    poolRedeemed: ledger.poolRedeemed,
    collateral: sum(collaterals.map(({ balance }) => balance)),
    yieldFunded,
    yieldClaimed: vault.yieldClaimed,
    yieldOwed,
    yieldNextDay: yieldNextDay(projected(basis.books, time).ledger),
    arrears: payouts.arrears,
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
    ...(sharedLedger && { sharedLedger: await at.ledger() }),
    colors,
    collaterals,
    basis,
  };
}

/** A color's account: its head, its terms, and an entry for each chain that has reported it. */
export function decodeVaultColor(data: ReadonlyUint8Array): program.VaultColor & Payee {
  const [head, start] = program.getVaultColorDecoder().read(data, 0);
  const terms = program.getTermsDecoder();
  // One that is not converted has no terms, which read as zeros.
  const tail = padBytes(data.slice(start), terms.fixedSize);
  const entries = getArrayDecoder(program.getEntryDecoder(), { size: "remainder" });
  return { ...head, terms: terms.decode(tail), entries: entries.decode(tail, terms.fixedSize) };
}

/** An account that is not converted has no tail, which reads as zeros. */
function writtenDown(account: EncodedAccount | undefined): number {
  const tail = account?.data.slice(program.getCollateralSize());
  return tail?.length ? program.getCollateralTailDecoder().decode(tail).writtenDownBps : 0;
}
