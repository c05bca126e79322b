// Plays a scenario with the TypeScript client. The command line stands in for relayer and keeper.

import assert from "node:assert/strict";

import type { KeyPairSigner } from "@solana/kit";

import { planMint, planReport, type Packet, type PacketId } from "../../src/index.js";
import { configureVault, execute, holder, holding, nonzero } from "./actions.js";
import { until, type Localnet } from "./localnet.js";

type Amounts = Record<string, bigint>;
type Packeted = { chain: string; packet?: string };

export type Step =
  | { op: "mint"; wallet: string; color: string; amount: bigint }
  | { op: "redeem"; wallet: string; amount: bigint }
  | { op: "transfer"; chain: string; wallet: string; to: string; amount: bigint }
  | { op: "pin"; chain: string; wallet: string; color: string }
  | ({ op: "send"; wallet: string; to_chain: string; to: string; amount: bigint } & Packeted)
  | ({ op: "sync"; to_chain: string; deficits: Amounts } & Packeted)
  | ({ op: "remint"; color: string; deficits: Amounts } & Packeted)
  | { op: "deliver"; packet: string }
  | { op: "converge" }
  | { op: "fund"; amount: bigint }
  | Expectation;

/** What it leaves out is not checked. */
interface Expectation {
  op: "expect";
  vault?: Partial<Record<"mint" | "pool" | "yield" | "earned", Amounts>>;
  chains?: unknown;
}

export interface Scenario {
  chains: string[];
  colors: string[];
  steps: Step[];
}

const MAX_KEEPER_ROUNDS = 10;

export function parseScenario(text: string): Scenario {
  const exact = (_: string, value: unknown) => (typeof value === "number" ? BigInt(value) : value);
  return JSON.parse(text, exact) as Scenario;
}

export class Player {
  readonly #wallets = new Map<string, KeyPairSigner>();
  readonly #held = new Map<string, PacketId>();
  #fundings = 0n;
  /** A funding waits for a supply. */
  #isFunded = false;

  constructor(
    readonly net: Localnet,
    readonly scenario: Scenario,
  ) {}

  async play(): Promise<void> {
    await this.#deliverAll();
    for (const [index, step] of this.scenario.steps.entries()) {
      await this.#step(step).catch((cause: unknown) => {
        throw new Error(`Step ${index + 1}, ${step.op}, failed: ${String(cause)}`, { cause });
      });
    }
  }

  async #step(step: Step): Promise<unknown> {
    const { token } = this.net;
    switch (step.op) {
      case "mint": {
        const [{ color, amount }, from] = [step, await this.#wallet(step.wallet)];
        const input = { from, color, amount, allow: ["keeps-color"] as const };
        if (!this.#isFunded) return token.mint(input);
        // This starts the stream, so it is reported in the same second.
        await token.open({ payer: from });
        await this.net.waitOutSpans();
        const { primary } = token;
        const plans = [
          await planMint(primary, input),
          await planReport(primary, primary, { caller: from, colors: [color] }),
        ];
        await execute(primary, from, ...plans.flatMap(({ instructions }) => instructions));
        return this.#finishStreaming();
      }
      case "redeem":
        return token.redeem({ from: await this.#wallet(step.wallet), amount: step.amount });
      case "pin": {
        const owner = await this.#wallet(step.wallet);
        return token.pin({ owner, color: step.color, chain: this.#id(step.chain) });
      }
      case "transfer":
        return token.transfer(await this.#payment(step));
      case "send": {
        const toChain = this.#id(step.to_chain);
        return this.#dispatch(step, await token.send({ ...(await this.#payment(step)), toChain }));
      }
      case "sync": {
        const toChain = this.#id(step.to_chain);
        return this.#dispatch(step, await token.sync({ ...(await this.#listing(step)), toChain }));
      }
      case "remint": {
        const input = { ...(await this.#listing(step)), color: step.color };
        return this.#dispatch(step, await token.remint(input));
      }
      case "deliver":
        return this.#deliver(this.#held.get(step.packet) ?? assert.fail("No such packet"));
      case "converge":
        return this.#converge();
      case "expect":
        return this.#expect(step);
      case "fund":
        return this.#fund(step.amount);
      default:
        return assert.fail("This player does not know the op");
    }
  }

  #id(name: string): number {
    return this.net.token.chains[this.scenario.chains.indexOf(name)]?.id ?? assert.fail(name);
  }

  async #wallet(name: string): Promise<KeyPairSigner> {
    const wallet = this.#wallets.get(name) ?? (await holder(this.net));
    this.#wallets.set(name, wallet);
    return wallet;
  }

  async #payment(step: { chain: string; wallet: string; to: string; amount: bigint }) {
    const [from, to] = [await this.#wallet(step.wallet), await this.#wallet(step.to)];
    return { from, to: to.address, amount: step.amount, chain: this.#id(step.chain) };
  }

  async #listing(step: { chain: string; deficits: Amounts }) {
    await this.net.waitOutTimelock();
    const deficits = Object.entries(step.deficits).map(([color, amount]) => ({ color, amount }));
    return { caller: await this.net.key("alice"), chain: this.#id(step.chain), deficits };
  }

  async #dispatch(step: Packeted, { packet }: { packet?: PacketId }): Promise<void> {
    if (packet && step.packet) this.#held.set(step.packet, packet);
    else if (packet) await this.#deliver(packet);
  }

  async #deliver(packet: PacketId): Promise<void> {
    await this.net.deliver(packet);
    await this.net.token.waitForArrival(packet);
  }

  async #deliverAll(kind?: Packet["kind"]): Promise<void> {
    const { token } = this.net;
    for (const source of token.chains) {
      for (const destination of token.chains.filter((chain) => chain !== source)) {
        for (const packet of await token.readPackets(source.id, destination.id)) {
          if (kind === undefined || packet.kind === kind) await this.#deliver(packet);
        }
      }
    }
  }

  async #converge(): Promise<void> {
    for (let round = 0; round < MAX_KEEPER_ROUNDS; round++) {
      await this.#deliverAll();
      const { vault, chains } = await this.net.token.readAttribution();
      const left = [
        vault.poolRedeemed,
        ...vault.colors.map(({ pool }) => pool),
        ...chains.flatMap(({ colors }) => colors.map(({ delta }) => delta)),
      ];
      if (left.every((amount) => amount === 0n)) return;
      await this.net.waitOutTimelock();
      await this.net.cli("keeper", "--once");
    }
    assert.fail("The network did not come to rest");
  }

  /** Streams between two rounds of reports, so that each color earns its exact share. */
  async #fund(amount: bigint): Promise<void> {
    if (this.#fundings++ === 0n) await configureVault(this.net, { streamSeconds: 1 });
    await this.net.waitOutSpans();
    await this.#report();
    await this.net.token.fund({ from: await this.net.key("funder"), amount });
    await this.#finishStreaming();
  }

  async #finishStreaming(): Promise<void> {
    const { token } = this.net;
    this.#isFunded = (await token.readVault()).supply === 0n;
    if (this.#isFunded) return;
    await until("it has streamed", async () => (await token.readVault()).yieldNextDay === 0n);
    const { time } = await token.readVault();
    await until("every clock is past it", async () =>
      (await token.readAttribution()).chains.every((chain) => chain.time >= time),
    );
    await this.#report(this.scenario.colors);
  }

  async #report(colors?: string[]): Promise<void> {
    const [{ token }, caller] = [this.net, await this.net.key("alice")];
    await Promise.all(token.chains.map(({ id }) => token.report({ caller, chain: id, colors })));
    await this.#deliverAll("report");
  }

  async #expect({ vault: expected = {}, chains }: Expectation): Promise<void> {
    const { colors, vault } = await this.net.token.readAttribution();
    const fields = { mint: "mint", pool: "pool", yield: "setAside", earned: "earned" } as const;
    for (const key of Object.keys(expected) as (keyof typeof fields)[]) {
      const found = colors.map((color): [string, bigint] => {
        // Each funding may leave a color a unit short.
        const [amount, due] = [color[fields[key]], expected[key]?.[color.name] ?? 0n];
        const slack = key === "yield" || key === "earned" ? this.#fundings : 0n;
        return [color.name, amount < due && due - amount <= slack ? due : amount];
      });
      if (key === "pool") found.push(["redeemed", vault.poolRedeemed]);
      assert.deepEqual({ [key]: nonzero(found) }, { [key]: expected[key] });
    }
    if (chains === undefined) return;
    const states = this.scenario.chains.map(async (name) => [name, await this.#chainState(name)]);
    assert.deepEqual(Object.fromEntries(await Promise.all(states)), chains);
  }

  async #chainState(name: string) {
    const { id, theta, colors } = await this.net.token.readChain(this.#id(name));
    const wallets: Record<string, unknown> = {};
    for (const [label, { address }] of this.#wallets) {
      const wallet = await holding(this.net.token, address, id);
      if (wallet[1] !== 0n) wallets[label] = wallet;
    }
    return { theta, delta: nonzero(colors.map(({ name, delta }) => [name, delta])), wallets };
  }
}
