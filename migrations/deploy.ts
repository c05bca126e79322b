// `anchor migrate` runs this after the programs are deployed. It makes every chain match
// colortrace.toml, by `colortrace apply`. A second run changes nothing.
//
// COLORTRACE_CONFIG names another config, and COLORTRACE_BIN a binary that is not on the PATH.

import { spawnSync } from "node:child_process";

import type { AnchorProvider } from "@anchor-lang/core";

interface Network {
  chains: { rpc: string }[];
}

function fail(reason: string): never {
  console.error(`error: ${reason}`);
  process.exit(1);
}

function colortrace(args: string[], stdout: "pipe" | "inherit"): string {
  const binary = process.env.COLORTRACE_BIN ?? "colortrace";
  const result = spawnSync(binary, args, {
    stdio: ["ignore", stdout, "inherit"],
    encoding: "utf8",
  });
  if (result.error) fail(`cannot run ${binary}: install it, or name it in COLORTRACE_BIN`);
  if (result.status !== 0) process.exit(result.status ?? 1);
  return result.stdout;
}

function deploy(provider: AnchorProvider): void {
  // Nothing asks before it sends, so a rehearsal on one cluster must not reach another's config.
  const { chains } = JSON.parse(colortrace(["network"], "pipe")) as Network;
  const { origin } = new URL(provider.connection.rpcEndpoint);
  if (!chains.some(({ rpc }) => new URL(rpc).origin === origin)) {
    fail(`Anchor's cluster, ${origin}, is not a chain of the config; check --provider.cluster`);
  }
  const wallet = process.env.ANCHOR_WALLET ?? fail("run this through `anchor migrate`");
  colortrace(["apply", "--yes", "--keypair", wallet], "inherit");
}

// Anchor loads this file with `require`, and calls what it exports.
module.exports = deploy;
