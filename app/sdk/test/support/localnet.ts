// Runs `colortrace localnet` for a test file.

import assert from "node:assert/strict";
import { type ChildProcess, execFile, spawn, type SpawnOptions } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { appendFile, mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";

import { createKeyPairSignerFromBytes, type KeyPairSigner } from "@solana/kit";

import { ColorTrace, type Options, type PacketId } from "../../src/index.js";

export const run = promisify(execFile);
export const ROOT = join(import.meta.dirname, "../../../..");

const SLOT_MS = 100;
const POLL_MS = 50;
const PATIENCE_MS = 240_000;

export function binary(): string {
  const path = process.env.COLORTRACE_BIN;
  assert(path && existsSync(path), "COLORTRACE_BIN must name the binary: run `make test-node`");
  return path;
}

export async function until(what: string, holds: () => boolean | Promise<boolean>): Promise<void> {
  const deadline = Date.now() + PATIENCE_MS;
  while (!(await holds())) {
    assert(Date.now() < deadline, `Timed out waiting until ${what}`);
    await sleep(POLL_MS);
  }
}

export async function readJson<T>(path: string): Promise<T> {
  return JSON.parse(await readFile(path, "utf8")) as T;
}

/** A process that runs until it is stopped, or the test file ends. */
export class Background {
  log = "";
  readonly #child: ChildProcess;
  readonly #closed: Promise<unknown>;

  constructor(program: string, args: string[], options: SpawnOptions = {}) {
    const child = spawn(program, args, { ...options, stdio: ["ignore", "ignore", "pipe"] });
    child.stderr.on("data", (chunk) => (this.log += String(chunk)));
    const kill = (): boolean => child.kill();
    process.once("exit", kill);
    this.#child = child;
    this.#closed = once(child, "close").then(() => process.off("exit", kill));
  }

  async until(what: string, holds: () => boolean): Promise<void> {
    await until(what, () => {
      assert.equal(this.#child.exitCode ?? this.#child.signalCode, null, `It stopped: ${this.log}`);
      return holds();
    });
  }

  async stop(): Promise<void> {
    this.#child.kill();
    await this.#closed;
  }
}

export class Localnet {
  readonly token: ColorTrace;

  private constructor(
    /** The network is in `target/localnet` under this, as `make localnet` would put it. */
    readonly home: string,
    readonly network: unknown,
    readonly stop: () => Promise<void>,
  ) {
    this.token = this.client();
  }

  static async start(...flags: string[]): Promise<Localnet> {
    const program = binary();
    const home = await mkdtemp(join(tmpdir(), "colortrace-sdk-"));
    const dir = join(home, "target/localnet");
    const fixed = ["--dir", dir, "--port", "0", "--web-port", "0", "--slot-ms", `${SLOT_MS}`];
    // `make test-shared` runs the same tests on the other layout.
    if (process.env.COLORTRACE_TEST_SHARED) fixed.push("--ledger", "shared", "--holder-burn");
    const child = new Background(program, ["localnet", ...fixed, ...flags]);
    const stop = async () => {
      await child.stop();
      await rm(home, { recursive: true });
    };
    try {
      await child.until("the network is ready", () => existsSync(join(dir, "colortrace.toml")));
      return new Localnet(home, await readJson(join(dir, "network.json")), stop);
    } catch (error) {
      await stop();
      throw error;
    }
  }

  client(options: Options = {}): ColorTrace {
    return new ColorTrace(this.network, { pollMs: POLL_MS, ...options });
  }

  get rpcUrl(): string {
    return this.token.network.chains.find(({ primary }) => primary)?.rpc ?? assert.fail();
  }

  async secretKey(name: string): Promise<Uint8Array> {
    const path = join(this.home, `target/localnet/keys/${name}.json`);
    return Uint8Array.from(await readJson<number[]>(path));
  }

  async key(name: string): Promise<KeyPairSigner> {
    return createKeyPairSignerFromBytes(await this.secretKey(name));
  }

  /** Gives SOL on every chain, and 10,000 of collateral. */
  async faucet(address: string): Promise<void> {
    const response = await fetch(this.token.network.local?.faucet ?? assert.fail(), {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ address }),
    });
    assert(response.ok, await response.text());
  }

  async cli(...args: string[]): Promise<string> {
    const config = join(this.home, "target/localnet/colortrace.toml");
    return (await run(binary(), ["--config", config, ...args])).stdout;
  }

  /** Adds tables to the config, and applies it. */
  async configure(toml: string): Promise<void> {
    await appendFile(join(this.home, "target/localnet/colortrace.toml"), `${toml}\n`);
    await this.cli("apply", "--yes");
  }

  async deliver(packet: PacketId): Promise<void> {
    const { source, destination, sequence } = packet;
    await until("it is final", async () => (await this.token.readPacketProgress(packet)).final);
    await this.cli("packets", "deliver", `${source}`, `${destination}`, `${sequence}`);
  }

  /** Waits until the indexer has recorded and checked all that has happened. */
  async waitForIndexer(): Promise<void> {
    const indexer = this.token.indexer ?? assert.fail();
    const { chains } = await this.token.readAttribution();
    await until("the indexer has caught up", async () => {
      const { asOf = 0n } = await indexer.readActivity(indexer.token);
      return chains.every(({ time }) => asOf > time);
    });
  }

  /** Waits until each meter's next touch opens a span, so that earlier moves round nothing. */
  async waitOutSpans(): Promise<void> {
    for (const { id, time, settings } of (await this.token.readAttribution()).chains) {
      const isOver = async () =>
        (await this.token.readChain(id)).time >= time + settings.spanSeconds;
      await until("the span has ended", isOver);
    }
  }

  /** Waits until every chain's present deltas can be reminted or synced. */
  async waitOutTimelock(): Promise<void> {
    await Promise.all(
      this.token.chains.map(async ({ id }) => {
        const { slot } = await this.token.readChain(id);
        await until("the slot has ended", async () => (await this.token.readChain(id)).slot > slot);
      }),
    );
  }
}
