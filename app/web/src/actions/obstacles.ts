// Why an action cannot be taken now. The programs decide; these spare a doomed signature.

import type { Collateral } from "@colortrace/sdk";

import type { Holding } from "../data/holdings";
import type { ChainReading } from "../data/network";

export function chainObstacle({ name, last, problem }: ChainReading): string | undefined {
  if (problem !== undefined) return `This has to wait until ${name} answers.`;
  return last?.value.paused ? `This has to wait until the issuer resumes ${name}.` : undefined;
}

export function walletObstacle({ chain, last }: Holding): string | undefined {
  if (last?.value.frozen) return `The issuer has frozen your wallet on ${chain.name}.`;
  const unfunded = last?.value.lamports === 0n;
  return chainObstacle(chain) ?? (unfunded ? `You need SOL on ${chain.name} for fees.` : undefined);
}

export function payerObstacle(collateral: Collateral | undefined): string | undefined {
  if (collateral?.frozen) return "This collateral’s issuer has frozen the reserve.";
  if (collateral?.writtenDownBps) return "This collateral is written down, and is not paid out.";
  if (collateral) return undefined;
  return "Every collateral is paused, written down, frozen or off its price, so choose the one to be paid in.";
}
