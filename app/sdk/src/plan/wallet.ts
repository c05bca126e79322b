// What a holder does on any chain.

import { AccountRole, getUtf8Encoder } from "@solana/kit";
import type { Address, Instruction, TransactionSigner } from "@solana/kit";
import { getTransferCheckedInstruction } from "@solana-program/token";

import { MEMO_PROGRAM_ADDRESS, TOKEN_2022_PROGRAM_ADDRESS } from "../addresses.js";
import { checkAmount, DECIMALS } from "../amounts.js";
import type { Chain } from "../chain.js";
import { InvalidInputError } from "../errors.js";
import * as token from "../generated/token/index.js";
import { checkInput } from "../options.js";
import { MAX_MEMO_BYTES } from "../policy.js";
import { findColor, readChain, type ColorRef } from "../read/chain.js";
import { readPayee, readWallet } from "../read/wallet.js";
import { checkRecipient, reviewSend, reviewTransfer } from "../review.js";
import type { Plan } from "../sender.js";
import { admit, type Allowing } from "../warnings.js";
import { checkSendMemo } from "../wire.js";
import { departure, fundedWallet, onToken, opening, withRemaining } from "./parts.js";

export interface OpenInput {
  payer: TransactionSigner;
  /** The payer by default. */
  owner?: Address;
}

export interface TransferInput extends Allowing {
  from: TransactionSigner;
  /** The recipient's own address, and not a token account. */
  to: Address;
  amount: bigint;
  /** Pays the network's fee and any rent. `from` by default. */
  payer?: TransactionSigner;
  /** Up to 256 bytes of public text. Some accounts take no payment without one. */
  memo?: string;
}

export interface SendInput extends TransferInput {
  /** Up to 32 bytes of public text, which the recipient's transaction shows. */
  memo?: string;
  /** The most to prepay for delivery, in lamports. The route's present fee by default. */
  maxDeliveryFee?: bigint;
}

export interface UnpinInput {
  owner: TransactionSigner;
  /** Pays the network's fee and any rent. `owner` by default. */
  payer?: TransactionSigner;
}

export interface PinInput extends UnpinInput {
  color: ColorRef;
}

export async function planOpen(chain: Chain, input: OpenInput): Promise<Plan> {
  checkInput("open", input);
  const { payer, owner = payer.address } = input;
  await checkRecipient(chain, owner);
  return { instructions: await opening(chain, payer, await readPayee(chain, owner)) };
}

/** A plain `transfer_checked` with the hook's accounts, after opening the recipient if need be. */
export async function planTransfer(chain: Chain, input: TransferInput): Promise<Plan> {
  checkInput("transfer", input);
  const { from, to, payer = from } = input;
  const amount = checkAmount(input.amount);
  const memo = input.memo === undefined ? [] : [memoInstruction(input.memo)];
  const warnings = admit(await reviewTransfer(chain, to), input);
  const [source, destination] = await Promise.all([
    fundedWallet(chain, from.address, amount),
    readPayee(chain, to),
  ]);
  const transfer = getTransferCheckedInstruction(
    {
      source: source.address,
      mint: chain.at.mint,
      destination: destination.address,
      authority: from,
      amount,
      decimals: DECIMALS,
    },
    { programAddress: TOKEN_2022_PROGRAM_ADDRESS },
  );
  // Token-2022 finds the hook's accounts by address, so their order is free.
  const written = [destination.tag, source.colorAccount, destination.colorAccount];
  const read = [source.tag, chain.programs.token, await chain.at.deployment()];
  const hooked = withRemaining(withRemaining(transfer, written), read, AccountRole.READONLY);
  return {
    instructions: [...(await opening(chain, payer, destination)), ...memo, hooked],
    warnings,
  };
}

function memoInstruction(text: unknown): Instruction {
  const data = typeof text === "string" && getUtf8Encoder().encode(text);
  if (!data || data.length > MAX_MEMO_BYTES) {
    throw new InvalidInputError(`A memo is text of at most ${MAX_MEMO_BYTES} bytes`);
  }
  return { programAddress: MEMO_PROGRAM_ADDRESS, data };
}

export async function planSend(source: Chain, destination: Chain, input: SendInput): Promise<Plan> {
  checkInput("send", input);
  const { from, to, payer = from } = input;
  const amount = checkAmount(input.amount);
  const memo = input.memo === undefined ? "" : checkSendMemo(input.memo);
  const warnings = admit(await reviewSend(source, destination, to), input);
  const wallet = await fundedWallet(source, from.address, amount);
  const transfer = {
    ...(await departure(source, destination, payer, input.maxDeliveryFee)),
    holder: from,
    mint: source.at.mint,
    wallet: wallet.address,
    tag: wallet.tag,
    walletColor: wallet.colorAccount,
    theta: await source.at.theta(),
    recipient: to,
    amount,
  };
  const send =
    memo === ""
      ? token.getSendTransferInstruction(transfer, onToken(source))
      : token.getSendWithMemoInstruction({ ...transfer, memo }, onToken(source));
  return { instructions: [send], warnings };
}

export async function planPin(chain: Chain, input: PinInput): Promise<Plan> {
  checkInput("pin", input);
  const { owner, payer = owner } = input;
  const { id } = findColor((await readChain(chain)).colors, input.color);
  const wallet = await readWallet(chain, owner.address);
  const pin = token.getPinInstruction(
    {
      authority: owner,
      deployment: await chain.at.deployment(),
      wallet: wallet.address,
      tag: wallet.tag,
      color: await chain.at.colorDelta(id),
      walletColor: wallet.colorAccount,
    },
    onToken(chain),
  );
  return { instructions: [...(await opening(chain, payer, wallet)), pin] };
}

export async function planUnpin(chain: Chain, input: UnpinInput): Promise<Plan> {
  checkInput("unpin", input);
  const { owner, payer = owner } = input;
  const wallet = await readWallet(chain, owner.address);
  const deployment = await chain.at.deployment();
  const accounts = { authority: owner, deployment, wallet: wallet.address, tag: wallet.tag };
  const unpin = token.getUnpinInstruction(accounts, onToken(chain));
  return { instructions: [...(await opening(chain, payer, wallet)), unpin] };
}
