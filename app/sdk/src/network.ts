import { parse as locate } from "@humanwhocodes/momoa";
import { isAddress, type Address } from "@solana/kit";

import { InvalidInputError } from "./errors.js";

const MAX_FILE_LENGTH = 2 ** 20;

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
  /** The most that a priority fee follows the market, in micro-lamports per compute unit. */
  maxPriorityFee?: number;
  /** The URL of a transaction's page, with `{signature}` in it. */
  explorer?: string;
}

/** Where a token lives: the contents of `network.json`. */
export interface Network {
  programs: Programs;
  name?: string;
  symbol: string;
  /** What the issuer calls each collateral. Show it as text. */
  collaterals?: { name: string; mint: Address }[];
  chains: ChainConfig[];
  /** The URL of its history, if the issuer serves one. */
  indexer?: string;
  /** Present on a local network only. */
  local?: { faucet: string };
}

/** Checks the file's text, or its JSON. Unknown keys are ignored, so that a release can add some. */
export function parseNetwork(json: unknown): Network {
  const file = typeof json === "string" ? parseJson(json.replace(/^\uFEFF/, "")) : json;
  const { programs, name, symbol, collaterals, chains, indexer, local } = object(
    file,
    "The network",
  );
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
  // An older file may have used these keys for something else, so a misfit is ignored.
  if (typeof name === "string") network.name = name;
  if (Array.isArray(collaterals)) network.collaterals = collaterals.flatMap(namedMint);
  if (isWebUrl(indexer)) network.indexer = indexer;
  if (local != null) network.local = { faucet: text(object(local, "local").faucet, "faucet") };
  return network;
}

export function checkAddress(value: unknown, name: string): Address {
  if (typeof value !== "string" || !isAddress(value)) throw invalid(name, "a base58 address");
  return value;
}

function namedMint(entry: unknown): { name: string; mint: Address }[] {
  const { name, mint } = Object(entry) as Record<string, unknown>;
  return typeof name === "string" && typeof mint === "string" && isAddress(mint)
    ? [{ name, mint }]
    : [];
}

function parseJson(text: string): unknown {
  if (text.length > MAX_FILE_LENGTH) throw invalid("A network file", "at most 1 MiB");
  try {
    return JSON.parse(text);
  } catch {
    // JSON.parse gives a line only in some engines, and quotes text that may hold an API key.
    try {
      locate(text);
    } catch (error) {
      const { line = 1, column = 1 } = error as { line?: number; column?: number };
      throw new InvalidInputError(`The network file is broken at line ${line}, column ${column}`);
    }
    throw invalid("A network file", "JSON");
  }
}

function isWebUrl(value: unknown): value is string {
  return typeof value === "string" && /^https?:\/\/./i.test(value) && URL.canParse(value);
}

function isWhole(value: unknown, most: number): value is number {
  return typeof value === "number" && Number.isInteger(value) && value >= 0 && value <= most;
}

function parseChain(json: unknown, path: string): ChainConfig {
  const { id, name, rpc, mint, primary, maxPriorityFee, explorer } = object(json, path);
  if (!isWhole(id, 0xffff)) throw invalid(`${path}.id`, "a whole number from 0 to 65535");
  if (maxPriorityFee != null && !isWhole(maxPriorityFee, 0xffff_ffff)) {
    throw invalid(`${path}.maxPriorityFee`, "a whole number from 0 to 4294967295");
  }
  if (!isWebUrl(rpc)) throw invalid(`${path}.rpc`, "an http or https URL");
  if (typeof primary !== "boolean") throw invalid(`${path}.primary`, "true or false");
  return {
    id,
    name: text(name, `${path}.name`),
    rpc,
    mint: checkAddress(mint, `${path}.mint`),
    primary,
    ...(maxPriorityFee != null && { maxPriorityFee }),
    ...(isWebUrl(explorer) && explorer.includes("{signature}") && { explorer }),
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
