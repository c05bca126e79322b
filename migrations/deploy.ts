// `anchor migrate` runs this after the programs are deployed. It makes every chain match
// colortrace.toml, by `colortrace apply`. A second run changes nothing.
//
// COLORTRACE_CONFIG names another config, and COLORTRACE_BIN a binary that is not on the PATH.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";

import type { AnchorProvider } from "@anchor-lang/core";
import { parse } from "smol-toml";

function fail(reason: string): never {
  console.error(`error: ${reason}`);
  process.exit(1);
}

/** Each endpoint of the config, without the parts that may hold an API key. */
function origins(config: string): string[] {
  try {
    const bytes = readFileSync(config);
    const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
    const { chains } = parse(new TextDecoder(encoding).decode(bytes), { integersAsBigInt: true });
    return (chains as { rpc: string[] }[]).flatMap(({ rpc }) =>
      rpc.map((url) => new URL(url).origin),
    );
  } catch {
    return fail(`cannot read the chains of ${config}; \`colortrace apply --dry-run\` says why`);
  }
}

function deploy(provider: AnchorProvider): void {
  const config = process.env.COLORTRACE_CONFIG ?? "colortrace.toml";
  const binary = process.env.COLORTRACE_BIN ?? "colortrace";
  const wallet = process.env.ANCHOR_WALLET ?? fail("run this through `anchor migrate`");

  // Nothing asks before it sends, so a rehearsal on one cluster must not reach another's config.
  const { origin } = new URL(provider.connection.rpcEndpoint);
  if (!origins(config).includes(origin)) {
    fail(`Anchor's cluster, ${origin}, is not a chain of the config; check --provider.cluster`);
  }
  const args = ["--config", config, "apply", "--yes", "--keypair", wallet];
  const { error, status } = spawnSync(binary, args, { stdio: "inherit" });
  if (error) fail(`cannot run ${binary}: install it, or name it in COLORTRACE_BIN`);
  process.exit(status ?? 1);
}

// Anchor loads this file with `require`, and calls what it exports.
module.exports = deploy;
