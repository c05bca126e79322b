import { isAddress, type Address } from "@solana/kit";

import { InvalidInputError } from "./errors.js";

export interface Programs {
  token: Address;
  vault: Address;
}

export interface ChainConfig {
  id: number;
  name: string;
  rpc: string;
  mint: Address;
  primary: boolean;
}

/** Where a token lives: the contents of `network.json`. */
export interface Network {
  programs: Programs;
  symbol: string;
  chains: ChainConfig[];
  /** Present on a local network only. */
  local?: { faucet: string };
}

/** Checks parsed JSON. Unknown keys are ignored, so that a later release can add some. */
export function parseNetwork(json: unknown): Network {
  const { programs, symbol, chains, local } = object(json, "The network");
  const { token, vault } = object(programs, "programs");
  if (!Array.isArray(chains)) throw invalid("chains", "a list");
  const network: Network = {
    programs: {
      token: checkAddress(token, "programs.token"),
      vault: checkAddress(vault, "programs.vault"),
    },
    symbol: text(symbol, "symbol"),
    chains: chains.map((chain, index) => parseChain(chain, `chains[${index}]`)),
  };
  if (network.chains.filter((chain) => chain.primary).length !== 1) {
    throw invalid("chains", "a list with exactly one primary chain");
  }
  for (const key of ["id", "name"] as const) {
    const distinct = new Set(network.chains.map((chain) => chain[key]));
    if (distinct.size < chains.length) throw invalid(`Each chain's ${key}`, "its own");
  }
  if (local != null) network.local = { faucet: text(object(local, "local").faucet, "faucet") };
  return network;
}

export function checkAddress(value: unknown, name: string): Address {
  if (typeof value !== "string" || !isAddress(value)) throw invalid(name, "a base58 address");
  return value;
}

function parseChain(json: unknown, path: string): ChainConfig {
  const { id, name, rpc, mint, primary } = object(json, path);
  if (typeof id !== "number" || !Number.isInteger(id) || id < 0 || id > 0xffff) {
    throw invalid(`${path}.id`, "a whole number from 0 to 65535");
  }
  if (typeof rpc !== "string" || !/^https?:\/\/./i.test(rpc)) {
    throw invalid(`${path}.rpc`, "an http or https URL");
  }
  if (typeof primary !== "boolean") throw invalid(`${path}.primary`, "true or false");
  return {
    id,
    name: text(name, `${path}.name`),
    rpc,
    mint: checkAddress(mint, `${path}.mint`),
    primary,
  };
}

function object(value: unknown, name: string): Record<string, unknown> {
  if (typeof value !== "object" || value === null) throw invalid(name, "an object");
  return value as Record<string, unknown>;
}

function text(value: unknown, name: string): string {
  if (typeof value !== "string" || value === "") throw invalid(name, "text");
  return value;
}

function invalid(name: string, expected: string): InvalidInputError {
  return new InvalidInputError(`${name} must be ${expected}`);
}
