// What a holder does on any chain.

import { AccountRole, address } from "@solana/kit";
import type { Address, TransactionSigner } from "@solana/kit";
import { SYSTEM_PROGRAM_ADDRESS as ZERO_KEY } from "@solana-program/system";
import { getTransferCheckedInstruction, TOKEN_PROGRAM_ADDRESS } from "@solana-program/token";

import { TOKEN_2022_PROGRAM_ADDRESS } from "../addresses.js";
import { checkAmount, DECIMALS } from "../amounts.js";
import { ifReachable, type Chain } from "../chain.js";
import { InvalidInputError, type PacketId } from "../errors.js";
import * as token from "../generated/token/index.js";
import { checkAddress } from "../network.js";
import { findColor, readChain, type ColorRef } from "../read/chain.js";
import { readPayee, readWallet } from "../read/wallet.js";
import type { Plan } from "../sender.js";
import { departure, fundedWallet, onToken, opening, withRemaining } from "./parts.js";

const MULTISIG_BYTES = 355;
const INCINERATOR = address("1nc1nerator11111111111111111111111111111111");

export interface OpenInput {
  payer: TransactionSigner;
  /** The payer by default. */
  owner?: Address;
}

export interface TransferInput {
  from: TransactionSigner;
  /** The recipient's own address, and not a token account. */
  to: Address;
  amount: bigint;
  /** Pays the network's fee and any rent. `from` by default. */
  payer?: TransactionSigner;
}

export interface SendInput extends TransferInput {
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
  const { payer, owner = payer.address } = input;
  await checkRecipient(chain, owner);
  return { instructions: await opening(chain, payer, await readPayee(chain, owner)) };
}

/** A plain `transfer_checked` with the hook's accounts, after opening the recipient if need be. */
export async function planTransfer(chain: Chain, input: TransferInput): Promise<Plan> {
  const { from, to, payer = from } = input;
  const amount = checkAmount(input.amount);
  await checkRecipient(chain, to);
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
  return { instructions: [...(await opening(chain, payer, destination)), hooked] };
}

export async function planSend(
  source: Chain,
  destination: Chain,
  input: SendInput,
): Promise<Plan & { packet: PacketId }> {
  const { from, to, payer = from } = input;
  const amount = checkAmount(input.amount);
  // A destination that is down stops no send: the packet waits for it.
  await Promise.all([checkRecipient(source, to), ifReachable(checkRecipient(destination, to))]);
  const wallet = await fundedWallet(source, from.address, amount);
  const { route, packet, accounts } = await departure(source, destination, payer);
  const send = token.getSendTransferInstruction(
    {
      ...accounts,
      holder: from,
      mint: source.at.mint,
      wallet: wallet.address,
      tag: wallet.tag,
      walletColor: wallet.colorAccount,
      theta: await source.at.theta(),
      recipient: to,
      amount,
      maxDeliveryFee: checkAmount(input.maxDeliveryFee ?? route.deliveryFee, "maxDeliveryFee", 0n),
    },
    onToken(source),
  );
  return { instructions: [send], packet };
}

export async function planPin(chain: Chain, input: PinInput): Promise<Plan> {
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
  const { owner, payer = owner } = input;
  const wallet = await readWallet(chain, owner.address);
  const deployment = await chain.at.deployment();
  const accounts = { authority: owner, deployment, wallet: wallet.address, tag: wallet.tag };
  const unpin = token.getUnpinInstruction(accounts, onToken(chain));
  return { instructions: [...(await opening(chain, payer, wallet)), unpin] };
}

/** Tokens paid to a token account or a mint as their owner could never be moved again. */
export async function checkRecipient(chain: Chain, recipient: Address): Promise<void> {
  if (recipient === ZERO_KEY || recipient === INCINERATOR) {
    throw new InvalidInputError("Nobody can spend from the zero key or the incinerator");
  }
  const [account] = await chain.accounts([checkAddress(recipient, "The recipient")]);
  const program = account?.programAddress;
  const ofTokenProgram =
    program === TOKEN_PROGRAM_ADDRESS || program === TOKEN_2022_PROGRAM_ADDRESS;
  // A token multisig is the one account of those programs that can own tokens.
  if (ofTokenProgram && account?.data.length !== MULTISIG_BYTES) {
    throw new InvalidInputError(`${recipient} is a token account or a mint; name its owner`);
  }
}
