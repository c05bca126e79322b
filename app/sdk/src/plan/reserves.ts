// What the issuer does with the reserves, on the primary chain.

import type { Address, TransactionSigner } from "@solana/kit";

import { checkAmount } from "../amounts.js";
import type { Chain } from "../chain.js";
import * as program from "../generated/vault/index.js";
import { checkInput } from "../options.js";
import { depositCollateral, payoutCollateral } from "../quotes.js";
import { readVault } from "../read/vault.js";
import type { Plan } from "../sender.js";
import { custody, depositSource } from "./custody.js";
import { onVault, tokenAccount } from "./parts.js";

export interface SweepInput {
  /** The funder, the admin or the keeper. */
  caller: TransactionSigner;
  collateral: Address;
}

export interface PriceInput {
  /** The vault's pricer, or the admin. */
  pricer: TransactionSigner;
  collateral: Address;
  /** Of a whole token, where `PAR` is one of ours. */
  price: bigint;
}

export interface ExchangeInput {
  admin: TransactionSigner;
  /** The mints of what the vault receives, and of what it pays out. */
  give: Address;
  take: Address;
  /** The value of each side, in our units. */
  amount: bigint;
}

export async function planSweep(primary: Chain, input: SweepInput): Promise<Plan> {
  checkInput("sweep", input);
  const accounts = await custody(
    primary,
    depositCollateral(await readVault(primary), input.collateral),
  );
  return {
    instructions: [
      program.getSweepInstruction({ ...accounts, funder: input.caller }, onVault(primary)),
    ],
  };
}

export async function planPostPrice(primary: Chain, input: PriceInput): Promise<Plan> {
  checkInput("postPrice", input);
  const price = checkAmount(input.price, "price");
  const accounts = await custody(
    primary,
    depositCollateral(await readVault(primary), input.collateral),
  );
  const post = program.getPostPriceInstruction(
    { ...accounts, authority: input.pricer, price },
    onVault(primary),
  );
  return { instructions: [post] };
}

export async function planExchange(primary: Chain, input: ExchangeInput): Promise<Plan> {
  checkInput("exchange", input);
  const [{ admin }, amount] = [input, checkAmount(input.amount)];
  const vault = await readVault(primary);
  const [incoming, outgoing] = [
    depositCollateral(vault, input.give),
    payoutCollateral(vault, amount, input.take),
  ];
  const [destination, create] = await tokenAccount(admin, admin.address, outgoing);
  const exchange = program.getExchangeInstruction(
    {
      ...(await custody(primary, incoming)),
      admin,
      source: await depositSource(primary, admin.address, incoming),
      destination,
      outgoing: await primary.at.collateral(outgoing.mint),
      outgoingMint: outgoing.mint,
      outgoingReserve: outgoing.reserve,
      outgoingProgram: outgoing.tokenProgram,
      amount,
    },
    onVault(primary),
  );
  return { instructions: [create, exchange] };
}
