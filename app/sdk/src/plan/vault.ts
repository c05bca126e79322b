// What moves collateral, on the primary chain. Amounts are in our units.

import type { Address, TransactionSigner } from "@solana/kit";

import { TOKEN_2022_PROGRAM_ADDRESS } from "../addresses.js";
import { checkAmount } from "../amounts.js";
import type { Chain } from "../chain.js";
import * as program from "../generated/vault/index.js";
import { checkInput } from "../options.js";
import { depositCollateral, payoutCollateral, quoteRedeem } from "../quotes.js";
import { findColor, type ColorRef } from "../read/chain.js";
import { readVault } from "../read/vault.js";
import { readPayee, type Wallet } from "../read/wallet.js";
import { reviewMint, reviewPayout } from "../review.js";
import { REDEEMED, type Redemption } from "../rules.js";
import type { Plan } from "../sender.js";
import { admit, type Allowing } from "../warnings.js";
import { custody, depositSource } from "./custody.js";
import { fundedWallet, onVault, opening, tokenAccount } from "./parts.js";

interface VaultInput extends Allowing {
  /** The collateral's mint. By default a deposit takes the first, and a payout the fullest at par. */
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
  /** The least to accept. The payout at the present fee by default. */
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
  return { instructions: [...(await opening(primary, payer, wallet)), mint], ...review };
}

export async function planRedeem(
  primary: Chain,
  input: RedeemInput,
): Promise<Plan & { quote: Redemption }> {
  checkInput("redeem", input);
  const { from, to = from.address, payer = from, amount } = input;
  const { collateral, ...quote } = quoteRedeem(await readVault(primary), amount, input.collateral);
  const warnings = admit(
    await reviewPayout(primary, { from: from.address, to }, collateral),
    input,
  );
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
      minPayout: checkAmount(input.minPayout ?? quote.payout, "minPayout", 0n),
    },
    onVault(primary),
  );
  return { instructions: [create, redeem], quote, warnings };
}

export async function planClaim(primary: Chain, input: ClaimInput): Promise<Plan> {
  checkInput("claim", input);
  const { minter, to = minter.address, payer = minter } = input;
  const vault = await readVault(primary);
  const vaultColor = await primary.at.vaultColor(findColor(vault.colors, input.color).id);
  const collateral = payoutCollateral(vault, input.collateral);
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
  // A claim sees only its own collateral, so another's loss is booked first.
  const fallen = vault.collaterals
    .filter((it) => (it.price ?? it.trustIssuer) && it.balance < it.backing)
    .slice(0, 1);
  const losses = fallen.map(async (it) =>
    program.getRevalueInstruction(await custody(primary, it), onVault(primary)),
  );
  return { instructions: [...(await Promise.all(losses)), create, claim], warnings };
}

export async function planFund(primary: Chain, input: FundInput): Promise<Plan> {
  checkInput("fund", input);
  const amount = checkAmount(input.amount);
  const collateral = depositCollateral(await readVault(primary), input.collateral);
  const source = await depositSource(primary, input.from.address, collateral);
  const accounts = { ...(await custody(primary, collateral)), funder: input.from, source };
  return { instructions: [program.getFundInstruction({ ...accounts, amount }, onVault(primary))] };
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
