// Finding frozen wallets, and seizing one with the tokens that are held for it.

import { getBase64Encoder } from "@solana/kit";
import type { Address, Base58EncodedBytes, Instruction, TransactionSigner } from "@solana/kit";

import { MEMO_PROGRAM_ADDRESS, TOKEN_2022_PROGRAM_ADDRESS } from "./addresses.js";
import { checkAmount } from "./amounts.js";
import type { Chain } from "./chain.js";
import type { Landed } from "./confirm.js";
import * as program from "./generated/token/index.js";
import { checkInput } from "./options.js";
import { onToken, opening, tokenAccount } from "./plan/parts.js";
import { decode, readDeployment } from "./read/accounts.js";
import { readPackets, type Packet } from "./read/packets.js";
import { readPayee, readWallet, type Wallet } from "./read/wallet.js";
import { refused } from "./refusals.js";
import { reviewTransfer } from "./review.js";
import { submit, type Plan, type SubmitOptions } from "./sender.js";
import { admit, type Allowing } from "./warnings.js";

const MAX_ORDER_BYTES = 64;
/** Where a tag has its freeze and its mint. */
const [FROZEN_OFFSET, MINT_OFFSET] = [10n, 48n];

export interface SeizeInput extends Allowing {
  /** Pays the fees. */
  compliance: TransactionSigner;
  admin: TransactionSigner;
  /** The owner of the frozen wallet. */
  from: Address;
  to: Address;
  /** A public reference to the lawful order, of up to 64 bytes. */
  order: string;
  /** The whole balance by default. */
  amount?: bigint;
}

export interface FrozenWallet {
  owner: Address;
  /** Its token account. */
  address: Address;
}

/** It is the one read that needs `getProgramAccounts`. */
export async function readFrozen(chain: Chain): Promise<FrozenWallet[]> {
  const has = (offset: bigint, bytes: string) => ({
    memcmp: { offset, bytes: bytes as Base58EncodedBytes, encoding: "base58" as const },
  });
  // In base 58, the byte 1 is "2".
  const filters = [
    { dataSize: BigInt(program.getTagSize()) },
    has(MINT_OFFSET, chain.at.mint),
    has(FROZEN_OFFSET, "2"),
  ];
  const options = { ...chain.fresh, encoding: "base64", filters } as const;
  const found = await chain.call(chain.rpc.getProgramAccounts(chain.programs.token, options));
  return found.map(({ account }) => {
    const tag = program.getTagDecoder().decode(getBase64Encoder().encode(account.data[0]));
    return { owner: tag.owner, address: tag.tokenAccount };
  });
}

/** Pays in what is held for the wallet, a transaction for each packet, and then seizes. */
export async function seize(
  chain: Chain,
  sources: readonly Chain[],
  input: SeizeInput,
  options: SubmitOptions,
): Promise<Landed> {
  const { compliance, admin, from, order } = input;
  const [{ seizable, roles }, { frozen }] = await Promise.all([
    readDeployment(chain),
    readWallet(chain, from),
  ]);
  // What would refuse the seizure must be found before anything is paid in.
  if (!seizable) throw refused("NotSeizable");
  if (!frozen) throw refused("NotFrozen");
  if (roles.admin.holder !== admin.address) throw refused("Unauthorized");
  if (!order || new TextEncoder().encode(order).length > MAX_ORDER_BYTES || /\p{Cc}/u.test(order))
    throw refused("InvalidOrder");
  admit(await reviewTransfer(chain, input.to), input);
  const packets = await Promise.all(sources.map((source) => readPackets(source, chain)));
  for (const packet of packets
    .flat()
    .filter((it) => it.state === "held" && it.recipient === from)) {
    const { instructions } = await planFrozenRelease(chain, input, packet);
    if (instructions.length > 0)
      await submit(chain, compliance, () => Promise.resolve({ instructions }));
  }
  return submit(chain, compliance, () => planSeize(chain, input), options);
}

/** Seizes from the wallet's balance alone. */
export async function planSeize(chain: Chain, input: SeizeInput): Promise<Plan> {
  checkInput("seize", input);
  const { compliance, admin, order } = input;
  const warnings = admit(await reviewTransfer(chain, input.to), input);
  const [wallet, destination] = [
    await readWallet(chain, input.from),
    await readPayee(chain, input.to),
  ];
  const instruction = program.getSeizeInstruction(
    {
      ...(await subject(chain, compliance, wallet)),
      admin,
      writtenMint: chain.at.mint,
      walletColor: wallet.colorAccount,
      destination: destination.address,
      destinationTag: destination.tag,
      destinationColor: destination.colorAccount,
      amount: checkAmount(input.amount ?? wallet.balance),
      order,
    },
    onToken(chain),
  );
  return {
    instructions: [...(await opening(chain, compliance, destination)), instruction],
    warnings,
  };
}

/** The wallet is thawed only within this one transaction. */
async function planFrozenRelease(
  chain: Chain,
  { compliance, from }: SeizeInput,
  { source, sequence, color = 0 }: Packet,
): Promise<Plan> {
  const [{ at }, wallet] = [chain, await readPayee(chain, from)];
  const [account] = await chain.accounts([at.held(source, sequence)]);
  const held = decode(account, program.getHeldDecoder(), `Packet ${sequence} is no longer held`);
  if (held.pending.unpaid === 0n) return { instructions: [] };
  const accounts = await subject(chain, compliance, wallet);
  const setFrozen = (frozen: boolean): Instruction =>
    program.getSetFrozenInstruction({ ...accounts, frozen }, onToken(chain));
  const release = program.getReleaseTransferInstruction(
    {
      ...accounts,
      payer: compliance,
      route: await at.route(source),
      held: await at.held(source, sequence),
      inbox: await at.inbox(source, sequence),
      heldPayer: held.payer,
      theta: await at.theta(),
      recipient: from,
      colorDelta: await at.colorDelta(color),
      walletColor: wallet.colorAccount,
      memoProgram: MEMO_PROGRAM_ADDRESS,
    },
    onToken(chain),
  );
  const [, create] = await tokenAccount(compliance, from, {
    mint: at.mint,
    tokenProgram: TOKEN_2022_PROGRAM_ADDRESS,
  });
  return { instructions: [create, setFrozen(false), release, setFrozen(true)] };
}

type Subject = Omit<program.SetFrozenInput, "frozen">;

async function subject(
  { at }: Chain,
  compliance: TransactionSigner,
  { address, tag }: Wallet,
): Promise<Subject> {
  return { compliance, deployment: await at.deployment(), mint: at.mint, wallet: address, tag };
}
