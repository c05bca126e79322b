// Looking at a payment before it is signed. What is certainly lost is an `InvalidInputError`, and
// what is only suspect is a `Warning`.

import { address, isOffCurveAddress, type Address, type EncodedAccount } from "@solana/kit";
import { SYSTEM_PROGRAM_ADDRESS } from "@solana-program/system";
import { ASSOCIATED_TOKEN_PROGRAM_ADDRESS, getTokenDecoder } from "@solana-program/token";
import { getMultisigSize, TOKEN_PROGRAM_ADDRESS } from "@solana-program/token";

import { associatedTokenAddress, TOKEN_2022_PROGRAM_ADDRESS } from "./addresses.js";
import { formatAmount } from "./amounts.js";
import { ifReachable, type Chain } from "./chain.js";
import { InvalidInputError, type Warning } from "./errors.js";
import { getRouteDecoder } from "./generated/token/index.js";
import { checkAddress } from "./network.js";
import type { Payout } from "./quotes.js";
import { decodeDeployment, DEPLOYMENT_VERSION, readDeployment } from "./read/accounts.js";
import type { VaultState } from "./read/vault.js";
import { colorAfter, readWallet, type Wallet } from "./read/wallet.js";

const INCINERATOR = address("1nc1nerator11111111111111111111111111111111");
const SYSVAR_OWNER = address("Sysvar1111111111111111111111111111111111111");
const TOKEN_PROGRAMS: Address[] = [TOKEN_PROGRAM_ADDRESS, TOKEN_2022_PROGRAM_ADDRESS];

/** What one chain knows of an address that could spend there. */
interface Standing {
  account: EncodedAccount | undefined;
  wallet: Wallet;
  used: boolean;
}

/**
 * Refuses an address that nobody could spend a token of `tokenProgram` from: the zero key, the
 * incinerator, a program, a token account, a mint, or an account of ours.
 */
export async function checkRecipient(
  chain: Chain,
  recipient: Address,
  tokenProgram: Address = TOKEN_2022_PROGRAM_ADDRESS,
): Promise<void> {
  const [account] = await chain.allAccounts([checkAddress(recipient, "The recipient")]);
  refuseUnspendable(chain, recipient, account, tokenProgram);
}

/** The check for a payment on one chain. */
export async function reviewTransfer(chain: Chain, to: Address): Promise<Warning[]> {
  return (await standing(chain, to)).used ? [] : [unused(to)];
}

/** The check for a send. A destination that is down stops none: the packet waits for it. */
export async function reviewSend(
  source: Chain,
  destination: Chain,
  to: Address,
): Promise<Warning[]> {
  const { at, name } = destination;
  const [here, own] = await Promise.all([standing(source, to), readDeployment(source)]);
  refuseUnspendable(destination, to, undefined, TOKEN_2022_PROGRAM_ADDRESS);
  const far = await ifReachable(
    Promise.all([
      standing(destination, to),
      destination.accounts([at.deployment(), at.route(source.id)]),
    ]),
  );
  if (!far) {
    const message = `${name} does not answer, so the recipient was not checked there`;
    return [{ kind: "destination-unchecked", message }];
  }
  const [there, [deployment, route]] = far;
  const warnings: Warning[] = [];
  const owner = here.account?.programAddress ?? SYSTEM_PROGRAM_ADDRESS;
  if (!there.used && !here.used) {
    warnings.push(unused(to));
  } else if (!there.used && (isOffCurveAddress(to) || owner !== SYSTEM_PROGRAM_ADDRESS)) {
    const fact = `A program controls ${to} on ${source.name}, and nobody has used it on ${name}`;
    const message = `${fact}; check that the same program and account exist there`;
    warnings.push({ kind: "only-on-source", message });
  }
  const ends = [decodeDeployment(destination, deployment), own];
  const obstacle = ends[0]?.paused
    ? "is paused"
    : ends.some(({ version }) => version < DEPLOYMENT_VERSION)
      ? `and ${source.name} are not both converted to this release`
      : route === undefined
        ? "has no end of this route yet"
        : getRouteDecoder().decode(route.data).paused && "has paused its end of the route";
  if (obstacle) {
    const message = `${name} ${obstacle}, so the tokens will wait for the issuer`;
    warnings.push({ kind: "destination-paused", message });
  }
  if (there.wallet.frozen) {
    const message = `${to} is frozen on ${name}, so the tokens will wait for a thaw`;
    warnings.push({ kind: "recipient-frozen", message });
  }
  return warnings;
}

export interface MintReview {
  /** The id of the color that the tokens will have. */
  color: number;
  warnings: Warning[];
}

/** The check for a mint. `colors` gives the names. */
export async function reviewMint(
  primary: Chain,
  mint: { from: Address; to: Address; color: number; amount: bigint },
  colors: readonly { id: number; name: string }[],
): Promise<MintReview> {
  const warnings = (await reviewTransfer(primary, mint.to)).filter(() => mint.to !== mint.from);
  const color = await colorAfter(primary, mint.to, mint.color, mint.amount);
  if (color !== mint.color) {
    const [kept, asked] = [color, mint.color].map((c) => colors.find(({ id }) => id === c)?.name);
    const fact = `The tokens will be ${kept} and not ${asked}, since the wallet keeps its color`;
    warnings.push({ kind: "keeps-color", message: `${fact}; pin it to ${asked} first` });
  }
  return { color, warnings };
}

/** The check for paying a collateral, whose account SPL Token lets its owner give away. */
export async function reviewPayout(
  primary: Chain,
  { from, to }: { from: Address; to: Address },
  { mint, tokenProgram }: { mint: Address; tokenProgram: Address },
): Promise<Warning[]> {
  await checkRecipient(primary, to, tokenProgram);
  const [account] = await primary.accounts([associatedTokenAddress(to, mint, tokenProgram)]);
  if (!account) return to === from ? [] : reviewTransfer(primary, to);
  const { owner } = getTokenDecoder().decode(account.data);
  if (owner === to) return [];
  const fact = `${account.address}, the account of ${to} for token ${mint}, now belongs to ${owner}`;
  throw new InvalidInputError(`${fact}; have that owner give it back, or pay another address`);
}

/** Says so if the holder would lose more than the fee. */
export function reviewRedemption({ burned, loss, payout, worth }: Payout): Warning[] {
  if (loss === 0n && worth === payout) return [];
  const cause =
    loss > 0n
      ? "the reserves do not cover the supply, and every token bears its share"
      : "the collateral's price has moved beyond its limit";
  const message = `${formatAmount(burned)} tokens pay only ${formatAmount(worth)}, since ${cause}`;
  return [{ kind: "reduced-payout", message }];
}

/** Says so if a loss that is not booked yet would reach a newcomer, or be missed by a funding. */
export function reviewDeposit(
  { pendingLoss, coverage }: VaultState,
  kind: "mint" | "fund",
): Warning[] {
  const isAbsorbed = coverage.backing - pendingLoss >= coverage.supply;
  if (pendingLoss === 0n || (kind === "mint" && isAbsorbed)) return [];
  const outcome =
    kind === "mint"
      ? "new tokens would bear their share of it"
      : "this would stream to the minters, and not cover it; first accept the price, or write the reserve down";
  const message = `A loss of ${formatAmount(pendingLoss)} is not booked yet, and ${outcome}`;
  return [{ kind: "unbooked-loss", message }];
}

function unused(owner: Address): Warning {
  const fact = `Nobody has used ${owner}: it has no SOL and no account of this token`;
  if (!isOffCurveAddress(owner)) {
    return { kind: "unused-address", message: `${fact}, so check every letter of it` };
  }
  const message = `${fact}. No key can sign for it, so unless it is a program's, the tokens are lost`;
  return { kind: "keyless-address", message };
}

async function standing(chain: Chain, owner: Address): Promise<Standing> {
  const tokenAccount = await chain.at.wallet(checkAddress(owner, "The recipient"));
  const [[account, ...ours], wallet] = await Promise.all([
    chain.allAccounts([owner, tokenAccount, chain.at.tag(tokenAccount)]),
    readWallet(chain, owner),
  ]);
  refuseUnspendable(chain, owner, account, TOKEN_2022_PROGRAM_ADDRESS);
  return { account, wallet, used: account !== undefined || ours.some((it) => it?.data.length) };
}

function refuseUnspendable(
  chain: Chain,
  owner: Address,
  account: EncodedAccount | undefined,
  tokenProgram: Address,
): void {
  const refuse = (what: string): never => {
    throw new InvalidInputError(`${owner} is ${what}`);
  };
  const ours = [chain.programs.token, chain.programs.vault];
  const isOwnedBy = (programs: Address[]): boolean =>
    account !== undefined && account.data.length > 0 && programs.includes(account.programAddress);
  const isMultisig = isOwnedBy(TOKEN_PROGRAMS) && account?.data.length === getMultisigSize();
  if (owner === SYSTEM_PROGRAM_ADDRESS) refuse("the zero key, which can never hold tokens");
  if (owner === INCINERATOR) refuse("the incinerator, which nobody can spend from");
  const programs = [...ours, ...TOKEN_PROGRAMS, ASSOCIATED_TOKEN_PROGRAM_ADDRESS];
  if (programs.includes(owner) || account?.executable) {
    refuse("a program, which cannot spend under its own id; name a wallet");
  }
  if (isOwnedBy([...ours, SYSVAR_OWNER])) {
    refuse("an account of the token or the chain itself; name a wallet");
  }
  if (isMultisig && !isOwnedBy([TOKEN_PROGRAM_ADDRESS, tokenProgram])) {
    refuse("a multisig of Token-2022, which cannot sign for a token of SPL Token");
  }
  if (owner === chain.at.mint || (isOwnedBy(TOKEN_PROGRAMS) && !isMultisig)) {
    refuse("a token account or a mint; name its owner");
  }
}
