// What moves collateral, on the primary chain. Amounts are in our units.

import { AccountRole, type Address, type TransactionSigner } from "@solana/kit";

import { TOKEN_2022_PROGRAM_ADDRESS } from "../addresses.js";
import { checkAmount } from "../amounts.js";
import type { Chain } from "../chain.js";
import * as program from "../generated/vault/index.js";
import { checkInput } from "../options.js";
import { depositCollateral, payoutCollateral, quoteRedeem, type Payout } from "../quotes.js";
import { findColor, type ColorRef } from "../read/chain.js";
import { readVault } from "../read/vault.js";
import { readPayee, type Wallet } from "../read/wallet.js";
import { refused } from "../refusals.js";
import { reviewDeposit, reviewMint, reviewPayout, reviewRedemption } from "../review.js";
import { MAX_LOCAL_READINGS, REDEEMED } from "../rules.js";
import { fits, type Plan } from "../sender.js";
import { admit, type Allowing } from "../warnings.js";
import { bookingLosses, custody, depositSource, otherReserves } from "./custody.js";
import {
  fundedWallet,
  localReport,
  onVault,
  opening,
  tokenAccount,
  withRemaining,
} from "./parts.js";

interface VaultInput extends Allowing {
  /** The collateral's mint. By default the first that is open, or for a payout a sound one. */
  collateral?: Address;
  /** Pays the network's fee and any rent. The signer by default. */
  payer?: TransactionSigner;
}

export interface FundInput extends VaultInput {
  from: TransactionSigner;
  amount: bigint;
}

export interface MintInput extends FundInput {
  color: ColorRef;
  /** Who gets the tokens. `from` by default. */
  to?: Address;
}

export interface RedeemInput extends FundInput {
  /** Who gets the collateral. `from` by default. */
  to?: Address;
  /** The least to accept, which also allows a `reduced-payout`. The present payout by default. */
  minPayout?: bigint;
}

export interface ClaimInput extends VaultInput {
  minter: TransactionSigner;
  color: ColorRef;
  /** Who gets the yield. The minter by default. */
  to?: Address;
}

export async function planMint(
  primary: Chain,
  input: MintInput,
): Promise<Plan & { color: number }> {
  checkInput("mint", input);
  const { from, to = from.address, payer = from } = input;
  const amount = checkAmount(input.amount);
  const vault = await readVault(primary);
  const { id } = findColor(vault.colors, input.color);
  const review = await reviewMint(
    primary,
    { from: from.address, to, color: id, amount },
    vault.colors,
  );
  review.warnings.push(...reviewDeposit(vault, "mint"));
  admit(review.warnings, input);
  const wallet = await readPayee(primary, to);
  const collateral = depositCollateral(vault, input.collateral);
  const mint = program.getMintTokensInstruction(
    {
      ...(await custody(primary, collateral)),
      ...holding(primary, wallet),
      depositor: from,
      source: await depositSource(primary, from.address, collateral),
      vaultColor: await primary.at.vaultColor(id),
      colorDelta: await primary.at.colorDelta(id),
      amount,
    },
    onVault(primary),
  );
  const losses = await bookingLosses(primary, vault, collateral);
  return { instructions: [...(await opening(primary, payer, wallet)), ...losses, mint], ...review };
}

export async function planRedeem(
  primary: Chain,
  input: RedeemInput,
): Promise<Plan & { quote: Payout }> {
  checkInput("redeem", input);
  const { from, to = from.address, payer = from, amount } = input;
  const vault = await readVault(primary);
  if (vault.redemptionsPaused) throw refused("RedemptionsPaused");
  const { collateral, ...quote } = quoteRedeem(vault, amount, input.collateral);
  const drawn = await reviewPayout(primary, { from: from.address, to }, collateral);
  const allow = [...(input.allow ?? [])];
  if (input.minPayout != null) allow.push("reduced-payout");
  const warnings = admit([...drawn, ...reviewRedemption(quote)], { allow });
  const wallet = await fundedWallet(primary, from.address, amount);
  const [destination, create] = await tokenAccount(payer, to, collateral);
  const redeem = program.getRedeemInstruction(
    {
      ...(await custody(primary, collateral)),
      ...holding(primary, wallet),
      holder: from,
      destination,
      vaultColor: await primary.at.vaultColor(wallet.color ?? REDEEMED),
      redeemed: await primary.at.colorDelta(REDEEMED),
      amount,
      minPayout: checkAmount(input.minPayout ?? quote.worth, "minPayout", 0n),
    },
    onVault(primary),
  );
  const losses = await bookingLosses(primary, vault, collateral);
  return { instructions: [...losses, create, redeem], quote, warnings };
}

export interface ClaimPlan extends Plan {
  /** The colors whose reports did not fit. Until `report` has landed those, it pays less. */
  unreported: number[];
}

/** Reports the color and its debtors, as far as they fit, and claims. */
export async function planClaim(primary: Chain, input: ClaimInput): Promise<ClaimPlan> {
  checkInput("claim", input);
  const { minter, to = minter.address, payer = minter } = input;
  const vault = await readVault(primary);
  const { id, claimable, debtors } = findColor(vault.colors, input.color);
  const vaultColor = await primary.at.vaultColor(id);
  const collateral = payoutCollateral(vault, claimable, input.collateral);
  const warnings = admit(
    await reviewPayout(primary, { from: minter.address, to }, collateral),
    input,
  );
  const [destination, create] = await tokenAccount(payer, to, collateral);
  const accounts = { ...(await custody(primary, collateral)), destination, vaultColor };
  const claim = program.getClaimYieldInstruction(
    { ...accounts, claimant: minter },
    onVault(primary),
  );
  const others = await otherReserves(primary, vault, collateral);
  const payout = [create, withRemaining(claim, others, AccountRole.READONLY)];

  const colors = [id, ...debtors];
  for (let count = Math.min(colors.length, MAX_LOCAL_READINGS); count > 0; count--) {
    const report = await localReport(primary, payer, colors.slice(0, count), vault.sharedLedger);
    const instructions = [report, ...payout];
    if (fits(payer, instructions))
      return { instructions, warnings, unreported: colors.slice(count) };
  }
  return { instructions: payout, warnings, unreported: colors };
}

export async function planFund(primary: Chain, input: FundInput): Promise<Plan> {
  checkInput("fund", input);
  const amount = checkAmount(input.amount);
  const vault = await readVault(primary);
  const collateral = depositCollateral(vault, input.collateral);
  const source = await depositSource(primary, input.from.address, collateral);
  const accounts = { ...(await custody(primary, collateral)), funder: input.from, source };
  const warnings = admit(reviewDeposit(vault, "fund"), input);
  const fund = program.getFundInstruction({ ...accounts, amount }, onVault(primary));
  return { instructions: [...(await bookingLosses(primary, vault, collateral)), fund], warnings };
}

type Holding = Record<
  "mint" | "wallet" | "tag" | "walletColor" | "tokenProgram" | "colorTokenProgram",
  Address
>;

function holding(primary: Chain, wallet: Wallet): Holding {
  return {
    mint: primary.at.mint,
    wallet: wallet.address,
    tag: wallet.tag,
    walletColor: wallet.colorAccount,
    tokenProgram: TOKEN_2022_PROGRAM_ADDRESS,
    colorTokenProgram: primary.programs.token,
  };
}
