// Someone who follows the operator's guide, in an empty folder. A local network lends its chains,
// its programs and its faucet, and nothing of its config.

import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdir, readdir, readFile, writeFile } from "node:fs/promises";
import { type AddressInfo, connect, createServer } from "node:net";
import { basename, join } from "node:path";
import { pipeline } from "node:stream";

import {
  createKeyPairSignerFromBytes,
  createKeyPairSignerFromPrivateKeyBytes,
  createSolanaRpc,
  decompileTransactionMessage,
  getAddressEncoder,
  getCompiledTransactionMessageDecoder,
  getTransactionDecoder,
  signature,
} from "@solana/kit";
import type { KeyPairSigner, Transaction } from "@solana/kit";
import { parse, stringify } from "smol-toml";

import { execute } from "./actions.js";
import { Background, Localnet, readJson, ROOT } from "./localnet.js";
import { Reader } from "./reader.js";

export type Table = Record<string, unknown>;

interface Balances {
  wallets: { chain: string; balance: string }[];
  collaterals: { collateral: string; balance: string }[];
}

export const API_KEY = "not-for-the-public";
const GUIDE = join(ROOT, "docs/guides/operating.md");
const CHAINS = ["main", "east", "west"];
const SIGNATURES = /(?<=^(?:Signature|Done \d+ of \d+): )\w+/gm;

/** An entry of a list changes the one that has its name, or else is added. */
function merge(table: Table, changes: Table): void {
  for (const [key, change] of Object.entries(changes)) {
    const present = table[key];
    if (Array.isArray(present) && Array.isArray(change)) {
      for (const entry of change as Table[]) {
        const namesake = (present as Table[]).find(({ name }) => name && name === entry.name);
        if (namesake) merge(namesake, entry);
        else present.push(entry);
      }
    } else if (typeof present === "object" && typeof change === "object") {
      merge(present as Table, change as Table);
    } else table[key] = change;
  }
}

export function unsignedIn(output: string): Transaction[] {
  const printed = output.match(/(?<=Transaction \(base64\): )\S+/g) ?? [];
  return printed.map((text) => getTransactionDecoder().decode(Buffer.from(text, "base64")));
}

export class Issuer {
  /** What is typed in place of the guide's examples, such as `$OWNER`. */
  readonly standIns = new Map<string, string>();
  private readonly services = new Map<string, Background>();

  private constructor(
    readonly net: Localnet,
    readonly reader: Reader,
  ) {
    for (const chain of CHAINS)
      this.standIns.set(`https://${chain}.public.example`, this.#rpc(chain));
  }

  static async start(): Promise<Issuer> {
    const net = await Localnet.start("--no-relayer", "--no-keeper", "--no-indexer");
    const folder = join(net.home, "issuer");
    await mkdir(folder);
    return new Issuer(net, new Reader(GUIDE, folder, net.home));
  }

  async stop(): Promise<void> {
    await this.#stopServices();
    await this.net.stop();
  }

  /** Carries out the next step under a heading, and returns all that it printed. */
  async follow(heading: string): Promise<string> {
    const { kind, code, prints } = this.reader.take(heading);
    if (kind === "toml") {
      await this.edit((config) => merge(config, parse(this.#fillIn(code))));
      return "";
    }
    const { stdout, stderr } = await this.reader.run(this.#fillIn(code), prints);
    return stderr + stdout;
  }

  /** A command that the guide does not show. */
  async cli<Report>(line: string): Promise<Report> {
    const { stdout } = await this.reader.run(this.#fillIn(`colortrace ${line} --json`));
    return JSON.parse(stdout) as Report;
  }

  async assertRefused(line: string, cause: string): Promise<void> {
    await assert.rejects(this.cli(line), { code: 1, stderr: new RegExp(`\\b${cause}\\b`) });
  }

  /** What an owner has on each chain and of each collateral. Zeros are left out. */
  async holdings(owner: string): Promise<Record<string, string>> {
    const { wallets, collaterals } = await this.cli<Balances>(`balance ${owner}`);
    const all: [string, string][] = [
      ...wallets.map(({ chain, balance }): [string, string] => [chain, balance]),
      ...collaterals.map(({ collateral, balance }): [string, string] => [collateral, balance]),
    ];
    return Object.fromEntries(all.filter(([, balance]) => balance !== "0"));
  }

  path(file: string): string {
    return join(this.reader.cwd, file);
  }

  async edit(change: (config: Table) => void): Promise<void> {
    const path = this.path("colortrace.toml");
    const config = parse(await readFile(path, "utf8"));
    change(config);
    await writeFile(path, stringify(config));
  }

  async editAttesters(change: (attester: Table, index: number) => void): Promise<void> {
    await this.edit((config) =>
      ((config.attestation as Table).attesters as Table[]).forEach(change),
    );
  }

  async key(name: string): Promise<KeyPairSigner> {
    const secret = await readJson<number[]>(this.path(`keys/${name}.json`));
    return createKeyPairSignerFromBytes(Uint8Array.from(secret));
  }

  /** A key in `keys/`, with SOL and 10,000 of each collateral. */
  async newKey(name: string): Promise<KeyPairSigner> {
    const seed = randomBytes(32);
    const key = await createKeyPairSignerFromPrivateKeyBytes(seed);
    const secret = [...seed, ...getAddressEncoder().encode(key.address)];
    await writeFile(this.path(`keys/${name}.json`), JSON.stringify(secret));
    await this.net.faucet(key.address);
    return key;
  }

  /** Executes each printed transaction on its chain, with a new blockhash, as a multisig does. */
  async approve(output: string, ...chains: string[]): Promise<void> {
    const [multisig, printed] = [await this.key("multisig"), unsignedIn(output)];
    assert.equal(printed.length, chains.length, output);
    for (const [index, { messageBytes }] of printed.entries()) {
      const message = getCompiledTransactionMessageDecoder().decode(messageBytes);
      const { instructions } = decompileTransactionMessage(message);
      const chain = this.net.token.chain(CHAINS.indexOf(chains[index] ?? "") + 1);
      await execute(chain, multisig, ...instructions);
    }
  }

  /** Starts the services anew. The system picks their ports, so the attesters' go in the config. */
  async serve(lines = [...this.services.keys()]): Promise<void> {
    await this.#stopServices();
    const start = async (line: string): Promise<string> => {
      const { cwd, env } = this.reader;
      const script = `exec ${line} --listen 127.0.0.1:0 --json`;
      const service = new Background("bash", ["--norc", "-c", script], { cwd, env });
      this.services.set(line, service);
      const address = (): string => /"address":"([^"]+)"/.exec(service.log)?.[1] ?? "";
      await service.until(`${line} listens`, () => address() !== "");
      return `http://${address()}`;
    };
    const attesters = lines.filter((line) => line.includes(" attester "));
    const urls = await Promise.all(attesters.map(start));
    await this.editAttesters((attester, index) => (attester.url = urls[index]));
    await Promise.all(lines.filter((line) => !attesters.includes(line)).map(start));
  }

  /** Another port in front of a chain, as a provider of its own. */
  async endpoint(chain: string): Promise<string> {
    const { hostname, port } = new URL(this.#rpc(chain));
    const server = createServer((client) => {
      pipeline(client, connect(Number(port), hostname), client, () => client.destroy());
    });
    await once(server.listen(0, hostname).unref(), "listening");
    return `http://${hostname}:${(server.address() as AddressInfo).port}/?api-key=${API_KEY}`;
  }

  async #stopServices(): Promise<void> {
    await Promise.all([...this.services.values()].map((service) => service.stop()));
  }

  #rpc(chain: string): string {
    return this.net.token.network.chains[CHAINS.indexOf(chain)]?.rpc ?? assert.fail(chain);
  }

  #fillIn(code: string): string {
    // There is no terminal to say yes on.
    const agreed = code.replace(/^colortrace (apply|packets void)\b/gm, "$& --yes");
    return [...this.standIns].reduce((text, [from, to]) => text.replaceAll(from, to), agreed);
  }

  /** The names of the keys that signed the transactions in an output. */
  async signersIn(output: string): Promise<string[]> {
    const names = new Map<string, string>();
    for (const file of await readdir(this.path("keys"))) {
      const name = basename(file, ".json");
      if (name !== file) names.set((await this.key(name)).address, name);
    }
    const chains = this.net.token.network.chains.map(({ rpc }) => createSolanaRpc(rpc));
    const asJson = {
      commitment: "confirmed",
      encoding: "json",
      maxSupportedTransactionVersion: 0,
    } as const;
    const signers = new Set<string>();
    for (const sent of new Set(output.match(SIGNATURES))) {
      const asked = chains.map((rpc) => rpc.getTransaction(signature(sent), asJson).send());
      const { transaction } = (await Promise.all(asked)).find(Boolean) ?? assert.fail(sent);
      for (const key of transaction.message.accountKeys.slice(0, transaction.signatures.length)) {
        signers.add(names.get(key) ?? key);
      }
    }
    return [...signers].sort();
  }
}
