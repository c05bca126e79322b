// Reading single accounts, with an error that says what is missing.

import { getUtf8Decoder } from "@solana/kit";
import type { Decoder, EncodedAccount, ReadonlyUint8Array } from "@solana/kit";

import type { Chain } from "../chain.js";
import { NotFoundError } from "../errors.js";
import { getDeploymentDecoder, getRouteDecoder } from "../generated/token/index.js";
import type { Deployment, Route } from "../generated/token/index.js";

/** That of a deployment which has been converted to this release. */
export const DEPLOYMENT_VERSION = 2;
/** The span of one that has not, whose settings have a number of slots in its place. */
export const SPAN_SECONDS = 120n;

export function decode<T>(
  account: EncodedAccount | undefined,
  decoder: Pick<Decoder<T>, "decode">,
  missing: string,
): T {
  if (!account) throw new NotFoundError(missing);
  return decoder.decode(account.data);
}

/** A color's name, which is empty while its announcement is on its way. */
export function decodeName(name: ReadonlyUint8Array): string {
  return getUtf8Decoder().decode(name).replace(/\0+$/, "");
}

export function decodeDeployment(chain: Chain, account: EncodedAccount | undefined): Deployment {
  const missing = `${chain.name} has no deployment of ${chain.at.mint} under these program ids`;
  const deployment = decode(account, getDeploymentDecoder(), missing);
  if (deployment.chain !== chain.id) {
    throw new NotFoundError(`${chain.name} is chain ${deployment.chain}, not ${chain.id}`);
  }
  if (deployment.version < DEPLOYMENT_VERSION) deployment.settings.spanSeconds = SPAN_SECONDS;
  return deployment;
}

export async function readDeployment(chain: Chain): Promise<Deployment> {
  const [account] = await chain.accounts([chain.at.deployment()]);
  return decodeDeployment(chain, account);
}

export async function readRoute(chain: Chain, remote: Chain): Promise<Route> {
  const [account] = await chain.accounts([chain.at.route(remote.id)]);
  return decode(account, getRouteDecoder(), `${chain.name} has no route to ${remote.name}`);
}

export function range(first: number, end: number): number[] {
  return Array.from({ length: end - first }, (_, index) => first + index);
}
