// Telling the vault what meters show.

import type { TransactionSigner } from "@solana/kit";

import type { Chain } from "../chain.js";
import { getSendReportInstruction } from "../generated/token/index.js";
import { checkInput } from "../options.js";
import { findColor, readChain, type ColorRef } from "../read/chain.js";
import { refused } from "../refusals.js";
import { MAX_LOCAL_READINGS, MAX_READINGS } from "../rules.js";
import type { Plan } from "../sender.js";
import { departure, ledgers, localReport, onToken, withRemaining } from "./parts.js";

export interface ReportInput {
  /** Anyone. Away from the primary chain it prepays delivery, unless it is the keeper. */
  caller: TransactionSigner;
  colors: readonly ColorRef[];
  /** The most to prepay for a packet, in lamports. The present fee by default. */
  maxDeliveryFee?: bigint;
}

/** How many colors one report from `chain` holds. */
export function reportSize(chain: Chain): number {
  return chain.primary ? MAX_LOCAL_READINGS : MAX_READINGS;
}

/** On the primary chain a report of up to 8 colors applies at once. Elsewhere 3 leave as a packet. */
export async function planReport(chain: Chain, primary: Chain, input: ReportInput): Promise<Plan> {
  checkInput("report", input);
  const [{ caller }, state] = [input, await readChain(chain)];
  const colors = input.colors.map((color) => findColor(state.colors, color).id);
  if (colors.length === 0 || colors.length > reportSize(chain)) throw refused("ReadingCount");
  if (chain.primary) {
    return { instructions: [await localReport(chain, caller, colors, state.sharedLedger)] };
  }
  const leaving = await departure(chain, primary, caller, input.maxDeliveryFee);
  const send = getSendReportInstruction({ ...leaving, colors }, onToken(chain));
  return { instructions: [withRemaining(send, await ledgers(chain, colors, state.sharedLedger))] };
}
