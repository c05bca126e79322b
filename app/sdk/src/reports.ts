// Reports that take several transactions, or go before another action.

import type { TransactionSigner } from "@solana/kit";

import type { Chain } from "./chain.js";
import type { Landed } from "./confirm.js";
import {
  ColorTraceError,
  InvalidInputError,
  UnconfirmedError,
  UnreachableError,
} from "./errors.js";
import type { PacketId, Warning } from "./errors.js";
import { planReport, reportSize, type ReportInput } from "./plan/reports.js";
import { findColor, readChain, type ColorRef } from "./read/chain.js";
import { readVault } from "./read/vault.js";
import { activeColors } from "./read/yield.js";
import { REDEEMED } from "./rules.js";
import { simulate, submit, type Plan, type SubmitOptions } from "./sender.js";
import { submitPacket } from "./sent.js";

/** A token's chains. */
export interface Chains {
  readonly primary: Chain;
  readonly chains: readonly Chain[];
}

export interface ReportOptions extends Omit<ReportInput, "colors"> {
  /** By default all on the primary chain, and elsewhere those that have something to show. */
  colors?: readonly ColorRef[];
}

export interface Reported {
  /** The ids of the colors. With none, nothing was sent. */
  colors: number[];
  transactions: Landed[];
  /** None on the primary chain. */
  packets: PacketId[];
}

export interface Funded extends Landed {
  warnings?: Warning[];
  /** The names of the chains that could not be reported, as when the payer has no SOL there. */
  unreported: string[];
}

/** Reports any number of colors, in as many transactions as they take. */
export async function report(
  chain: Chain,
  primary: Chain,
  { caller, colors: named, maxDeliveryFee }: ReportOptions,
  options: SubmitOptions = {},
): Promise<Reported> {
  const colors = await chosenColors(chain, primary, named);
  const reported: Reported = { colors, transactions: [], packets: [] };
  for (let start = 0; start < colors.length; start += reportSize(chain)) {
    const batch = colors.slice(start, start + reportSize(chain));
    const plan = () => planReport(chain, primary, { caller, colors: batch, maxDeliveryFee });
    if (chain.primary) {
      reported.transactions.push(await submit(chain, caller, plan, options));
      continue;
    }
    const { packet, ...landed } = await submitPacket([chain, primary], caller, plan, options, {
      sender: caller.address,
      matches: ({ body }) =>
        body.__kind === "Report" && body.fields[0].readings[0]?.color === batch[0],
    });
    reported.transactions.push(landed);
    reported.packets.push(packet);
  }
  return reported;
}

/**
 * Reports before another action. Its caller must never take a report's signature for that action's,
 * so `onSigned` does not run, and an unknown outcome is a chain that did not answer.
 */
export async function reportFirst(
  chain: Chain,
  primary: Chain,
  input: ReportOptions,
): Promise<Reported> {
  try {
    return await report(chain, primary, input);
  } catch (error) {
    throw error instanceof UnconfirmedError ? new UnreachableError(chain.name, error) : error;
  }
}

/** Reports before a funding, since the vault prices a report at the mean rate since the last. */
export async function submitFunding(
  { primary, chains }: Chains,
  caller: TransactionSigner,
  build: () => Promise<Plan>,
  options: SubmitOptions,
): Promise<Funded> {
  const unreported: string[] = [];
  const landed = await submit(primary, caller, build, options, async ({ instructions }) => {
    // A funding that would be refused pays for no report.
    await simulate(primary, caller, instructions);
    for (const chain of chains.filter((other) => other !== primary)) {
      await reportFirst(chain, primary, { caller }).catch((error: unknown) => {
        if (!(error instanceof ColorTraceError)) throw error;
        unreported.push(chain.name);
      });
    }
    await reportFirst(primary, primary, { caller });
  });
  return { ...landed, unreported };
}

async function chosenColors(chain: Chain, primary: Chain, named: unknown): Promise<number[]> {
  if (named !== undefined && !Array.isArray(named)) {
    throw new InvalidInputError(`colors must be a list, such as ["blue"]`);
  }
  if (named?.length === 0) return [];
  const state = await readChain(chain);
  if (named) {
    const ids = named.map((color: ColorRef) => findColor(state.colors, color).id);
    if (ids.includes(REDEEMED)) throw new InvalidInputError("The color redeemed has no meter");
    return [...new Set(ids)];
  }
  if (chain.primary) return state.colors.map(({ id }) => id).filter((id) => id !== REDEEMED);
  const { basis } = await readVault(primary);
  return basis.remotes.includes(chain.id) ? activeColors(basis, state) : [];
}
