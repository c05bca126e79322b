// A claim, with the reports that it needs. It needs no keeper.

import { getU64Decoder, type Signature } from "@solana/kit";

import { formatAmount } from "./amounts.js";
import { ifReachable, type Chain } from "./chain.js";
import type { Landed } from "./confirm.js";
import { RefusedError, type Warning } from "./errors.js";
import { planClaim, type ClaimInput, type ClaimPlan } from "./plan/vault.js";
import { readAttribution } from "./read/attribution.js";
import { findColor } from "./read/chain.js";
import { waitForArrival, type WaitOptions } from "./read/packets.js";
import { readVault, type VaultColor } from "./read/vault.js";
import { readRecord, unknown } from "./record.js";
import { reportFirst, type Chains } from "./reports.js";
import { simulate, submit, type SubmitOptions } from "./sender.js";

/** The discriminator of the event `Claimed`, and where its amount is: after a mint and a color. */
const CLAIMED = Uint8Array.from([217, 192, 123, 72, 108, 150, 248, 33]);
const AMOUNT_OFFSET = 32 + 5;

export interface ClaimOptions extends WaitOptions {
  /** First sends the reports that are awaited from other chains, and waits until they land. */
  wait?: boolean;
}

export interface Claimed extends Landed {
  warnings?: Warning[];
  /** In our units. */
  paid: bigint;
  /** What was earned by `asOf`, and still waits for a report from another chain. */
  waiting: bigint;
  /** In Unix seconds. It is older than the claim if a chain did not answer. */
  asOf: bigint;
}

export async function claim(
  { primary, chains }: Chains,
  input: ClaimInput,
  options: SubmitOptions,
  { wait, ...patience }: ClaimOptions,
): Promise<Claimed> {
  const caller = input.payer ?? input.minter;
  const build = (): Promise<ClaimPlan> => planClaim(primary, input);
  const look = async (): Promise<VaultColor> =>
    findColor((await readAttribution(primary, chains)).colors, input.color);
  let color = await look();

  async function prepare({ instructions }: ClaimPlan): Promise<void> {
    // A claim that would be refused pays for no report, unless reports are what it lacks.
    await simulate(primary, caller, instructions).catch((error: unknown) => {
      if (!(error instanceof RefusedError && error.refusal === "NothingToClaim")) throw error;
    });
    // One round: more would only chase what streams meanwhile, or a unit that rounding left out.
    if (wait && color.awaited.length > 0) {
      const sent = [];
      for (const chain of chains) {
        const colors = color.awaited.find((it) => it.chain === chain.id)?.colors ?? [];
        sent.push({ chain, ...(await reportFirst(chain, primary, { caller, colors })) });
      }
      for (const { chain, packets } of sent) {
        for (const { sequence } of packets)
          await waitForArrival(chain, primary, sequence, patience);
      }
      color = await look();
    }
    if (color.claimable > 0n) {
      await reportFirst(primary, primary, { caller, colors: (await build()).unreported });
    } else if (!wait && color.awaited.length > 0) {
      const fact = `${formatAmount(color.waiting)} waits for reports from other chains`;
      throw new RefusedError(
        "NothingToClaim",
        `There is nothing to claim yet: ${fact}; pass wait: true`,
      );
    }
  }

  const { signature, slot, warnings } = await submit(primary, caller, build, options, prepare);
  const paid = await readPaid(primary, signature, color);
  return { signature, slot, warnings, paid, waiting: color.waiting, asOf: color.asOf };
}

/** The log tells. On a node that keeps none, the vault does, but counts any claim since `before`. */
async function readPaid(primary: Chain, signature: Signature, before: VaultColor): Promise<bigint> {
  const [event] = await readRecord(primary, signature)
    .then(({ events }) => events(primary.programs.vault, CLAIMED))
    .catch(() => []);
  if (event) return getU64Decoder().decode(event, AMOUNT_OFFSET);
  const vault = await ifReachable(readVault(primary));
  if (!vault) throw unknown(primary, signature, "It has landed, and what it paid cannot be read");
  return findColor(vault.colors, before.id).claimed - before.claimed;
}
