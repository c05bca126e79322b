// `anchor migrate` runs this after the programs are deployed. It makes every chain match
// colortrace.toml, by `colortrace apply`. A second run changes nothing.
//
// COLORTRACE_CONFIG names another config, and COLORTRACE_BIN a binary that is not on the PATH.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, resolve } from "node:path";

import type { AnchorProvider } from "@anchor-lang/core";
import { parse } from "smol-toml";

function fail(reason: string): never {
  console.error(`error: ${reason}`);
  process.exit(1);
}

interface ChainTable {
  rpc: string[];
  genesis_hash?: string;
}

function readText(path: string): string {
  const bytes = readFileSync(path);
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  return new TextDecoder(encoding).decode(bytes);
}

/** An endpoint is a URL, or the path of a file that holds one. */
function urlOf(endpoint: string, config: string): string {
  if (endpoint.includes("://")) return endpoint;
  return readText(resolve(dirname(config), endpoint.replace(/^~(?=\/)/, homedir()))).trim();
}

function chainsOf(config: string): ChainTable[] {
  try {
    const { chains } = parse(readText(config), { integersAsBigInt: true });
    return (chains as unknown as ChainTable[]).map((chain) => ({
      ...chain,
      rpc: chain.rpc.map((endpoint) => urlOf(endpoint, config)),
    }));
  } catch {
    return fail(`cannot read the chains of ${config}; \`colortrace apply --dry-run\` says why`);
  }
}

/** Nothing if the endpoint does not answer. Its error is dropped, as a URL may hold an API key. */
async function genesisHash(url: string): Promise<unknown> {
  try {
    const response = await fetch(url, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ jsonrpc: "2.0", id: 1, method: "getGenesisHash" }),
      signal: AbortSignal.timeout(15_000),
    });
    return ((await response.json()) as { result?: unknown }).result;
  } catch {
    return undefined;
  }
}

async function deploy(provider: AnchorProvider): Promise<void> {
  const config = process.env.COLORTRACE_CONFIG ?? "colortrace.toml";
  const binary = process.env.COLORTRACE_BIN ?? "colortrace";
  const wallet = process.env.ANCHOR_WALLET ?? fail("run this through `anchor migrate`");

  // Nothing asks before it sends, so a rehearsal on one cluster must not reach another's config.
  // A URL cannot tell: one host may serve several clusters, and one cluster has many hosts.
  const known = chainsOf(config).flatMap(({ rpc, genesis_hash: hash }) =>
    hash === undefined ? rpc.map(genesisHash) : [Promise.resolve(hash)],
  );
  const endpoint = provider.connection.rpcEndpoint;
  const [cluster, hash] = [
    `Anchor's cluster, ${new URL(endpoint).origin},`,
    await genesisHash(endpoint),
  ];
  if (hash === undefined) fail(`${cluster} does not answer; check --provider.cluster`);
  if (!(await Promise.all(known)).includes(hash)) {
    fail(`${cluster} is not a chain of the config: no chain that answers has its genesis hash`);
  }
  const args = ["--config", config, "apply", "--yes", "--keypair", wallet];
  const { error, status } = spawnSync(binary, args, { stdio: "inherit" });
  if (error) fail(`cannot run ${binary}: install it, or name it in COLORTRACE_BIN`);
  process.exit(status ?? 1);
}

// Anchor loads this file with `require`, and calls what it exports.
module.exports = deploy;
