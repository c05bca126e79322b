import type { Address, Signature } from "@solana/kit";

import { Chain, type Options } from "./chain.js";
import { claim, type Claimed, type ClaimOptions } from "./claim.js";
import { checkStored, confirm, type Landed } from "./confirm.js";
import { InvalidInputError, NotArrivedError, UnreachableError, VoidedError } from "./errors.js";
import type { PacketId, StoredTransaction, Warning } from "./errors.js";
import { Indexer } from "./indexer.js";
import { matching } from "./names.js";
import { parseNetwork, type Network } from "./network.js";
import { checkInput, checkKeys, CLIENT_KEYS, SUBMIT_KEYS, WAIT_KEYS } from "./options.js";
import { without, type PlanName } from "./options.js";
import { verifyPayment, type Order, type Payment } from "./payment.js";
import * as attribution from "./plan/attribution.js";
import * as reserves from "./plan/reserves.js";
import * as vault from "./plan/vault.js";
import * as wallet from "./plan/wallet.js";
import type { Payout } from "./quotes.js";
import { readAttribution, type Attribution } from "./read/attribution.js";
import { readChain, type ChainState } from "./read/chain.js";
import { readPacketProgress, readPackets, waitForArrival } from "./read/packets.js";
import type { Packet, PacketProgress, PacketState, WaitOptions } from "./read/packets.js";
import { readVault, type Collateral, type VaultState } from "./read/vault.js";
import { readCollateralBalance, readWallet, type Wallet } from "./read/wallet.js";
import { report, submitFunding } from "./reports.js";
import type { Funded, Reported, ReportOptions } from "./reports.js";
import { reviewSend, reviewTransfer } from "./review.js";
import { readFrozen, seize, type FrozenWallet, type SeizeInput } from "./seizure.js";
import { submit, type SubmitOptions } from "./sender.js";
import { readPacketsSent, submitPacket } from "./sent.js";
import type { Allowing } from "./warnings.js";

/** A chain's id, or its name. */
export type ChainRef = number | string;

/** What every action takes. */
export interface ActionOptions extends SubmitOptions, Allowing {}

export interface OnChain extends ActionOptions {
  /** The primary chain by default. */
  chain?: ChainRef;
}

export interface AcrossChains extends OnChain {
  toChain: ChainRef;
}

/** What was suspect about an action that went ahead. */
export interface Reviewed extends Landed {
  warnings?: Warning[];
}

export interface Minted extends Reviewed {
  /** The id of the color that the tokens took, by the wallet as it was just before. */
  color: number;
}

export interface Sent extends Reviewed {
  packet: PacketId;
}

type Parts<T> = [Chain, T, SubmitOptions];

/**
 * One token on all of its chains. Each action is one transaction, which is sent at most once, and
 * resolves when the chain has confirmed it. Only reports, which move no tokens, may take more.
 */
export class ColorTrace {
  readonly network: Network;
  readonly chains: readonly Chain[];
  readonly primary: Chain;
  /** Statements and activity, if the network names an indexer. */
  readonly indexer?: Indexer;

  /** `network` is the text of a `network.json` or its JSON, and is checked here. */
  constructor(network: unknown, options: Options = {}) {
    this.network = parseNetwork(network);
    const { chains, programs, indexer } = this.network;
    this.chains = chains.map((config) => new Chain(config, programs, options));
    this.primary = this.chain(chains.find(({ primary }) => primary)?.id);
    if (indexer !== undefined) {
      this.indexer = new Indexer(indexer, this.primary.at.mint, options.requestTimeoutMs);
    }
  }

  /** Fetches a `network.json`. */
  static async connect(url: string | URL, options: Options = {}): Promise<ColorTrace> {
    checkKeys(options, CLIENT_KEYS);
    const signal = AbortSignal.timeout(options.requestTimeoutMs ?? 15_000);
    const response = await fetch(url, { signal }).catch((cause: unknown) => {
      throw new UnreachableError(String(url), cause);
    });
    const text = await response.text().catch(() => undefined);
    // Some hosts answer a missing file with their front page.
    if (!response.ok || text === undefined || text.trimStart().startsWith("<")) {
      throw new InvalidInputError(`${String(url)} is not a network file (HTTP ${response.status})`);
    }
    return new ColorTrace(text, options);
  }

  chain(chain?: ChainRef): Chain {
    if (chain === undefined) return this.primary;
    const [found, twin] = matching(this.chains, chain);
    if (found && !twin) return found;
    const names = this.chains.map(({ name }) => name).join(", ");
    throw new InvalidInputError(`There is no chain ${JSON.stringify(chain)}; there are ${names}`);
  }

  /** A transaction's page, if the network names an explorer for its chain. */
  explorerUrl(signature: string, chain?: ChainRef): string | undefined {
    const { id } = this.chain(chain);
    const page = this.network.chains.find((listed) => listed.id === id)?.explorer;
    return page?.replaceAll("{signature}", encodeURIComponent(signature));
  }

  /** Each color's mint, circulation and yield, with the vault and every chain that answers. */
  async readAttribution(): Promise<Attribution> {
    return readAttribution(this.primary, this.chains);
  }

  /** Supply, collateral, and each color's mint, pool and yield, from the primary chain alone. */
  async readVault(): Promise<VaultState> {
    return readVault(this.primary);
  }

  /** One chain's supply, deltas, circulation and routes. It needs no other chain. */
  async readChain(chain?: ChainRef): Promise<ChainState> {
    return readChain(this.chain(chain));
  }

  async readWallet(owner: Address, chain?: ChainRef): Promise<Wallet> {
    return readWallet(this.chain(chain), owner);
  }

  /** What an owner holds of a collateral on the primary chain, in our units. */
  async readCollateralBalance(owner: Address, collateral: Collateral): Promise<bigint> {
    return readCollateralBalance(this.primary, owner, collateral);
  }

  /** The packets in flight or held on one route: the newest 99 of each. It needs both ends. */
  async readPackets(source: ChainRef, destination: ChainRef): Promise<Packet[]> {
    return readPackets(...this.#route(source, destination));
  }

  /** The packets that a confirmed transaction of your own sent, in order. */
  async readPacketsSent(signature: Signature, chain?: ChainRef): Promise<PacketId[]> {
    return readPacketsSent(this.chain(chain), signature);
  }

  async readPacketState(packet: PacketId): Promise<PacketState> {
    return (await this.readPacketProgress(packet)).state;
  }

  /** A packet's state, and whether its source has finalized it. */
  async readPacketProgress({ source, destination, sequence }: PacketId): Promise<PacketProgress> {
    return readPacketProgress(...this.#route(source, destination), sequence);
  }

  /** The warnings that a transfer to `to` would draw or, with `toChain`, a send. It signs nothing. */
  async review(input: { to: Address; chain?: ChainRef; toChain?: ChainRef }): Promise<Warning[]> {
    checkKeys(input, ["to", "chain", "toChain"]);
    if (input.toChain === undefined) return reviewTransfer(this.chain(input.chain), input.to);
    return reviewSend(...this.#route(input.chain, input.toChain), input.to);
  }

  /** For merchants: the final payment of an order. `NotFoundError` means not yet, and `UnpaidError` no. */
  async verifyPayment(order: Order & { chain?: ChainRef }): Promise<Payment> {
    checkKeys(order, ["to", "amount", "references", "memo", "signature", "commitment", "chain"]);
    return verifyPayment(this.chain(order.chain), order);
  }

  /** Makes an address payable by any Token-2022 client. Doing it again is harmless. */
  async open(input: wallet.OpenInput & OnChain): Promise<Landed> {
    const [chain, own, options] = this.#split("open", input);
    return submit(chain, own.payer, () => wallet.planOpen(chain, own), options);
  }

  /** Mints against collateral, on the primary chain. */
  async mint(input: vault.MintInput & ActionOptions): Promise<Minted> {
    const [chain, own, options] = this.#atVault("mint", input);
    return submit(chain, own.payer ?? own.from, () => vault.planMint(chain, own), options);
  }

  /** Redeems for collateral, on the primary chain. */
  async redeem(input: vault.RedeemInput & ActionOptions): Promise<Reviewed & { quote: Payout }> {
    const [chain, own, options] = this.#atVault("redeem", input);
    return submit(chain, own.payer ?? own.from, () => vault.planRedeem(chain, own), options);
  }

  /** Pays any address on one chain. It opens the recipient, and retries if a color changes. */
  async transfer(input: wallet.TransferInput & OnChain): Promise<Reviewed> {
    const [chain, own, options] = this.#split("transfer", input);
    return submit(chain, own.payer ?? own.from, () => wallet.planTransfer(chain, own), options);
  }

  /** Pays an address on another chain, and resolves once the tokens have left this one. */
  async send(input: wallet.SendInput & AcrossChains): Promise<Sent> {
    const [chain, own, options] = this.#split("send", input, ["toChain"]);
    const route = this.#route(chain.id, input.toChain);
    const plan = () => wallet.planSend(...route, own);
    return submitPacket(route, own.payer ?? own.from, plan, options, {
      sender: own.from.address,
      matches: ({ body: { fields }, memo }) =>
        "recipient" in fields[0] &&
        fields[0].recipient === own.to &&
        fields[0].amount === own.amount &&
        memo === (own.memo ?? ""),
    });
  }

  /** Resolves only once all of a packet has been paid or applied. One that is held has not. */
  async waitForArrival(packet: PacketId, options: WaitOptions = {}): Promise<void> {
    checkKeys(options, WAIT_KEYS);
    const [source, destination] = this.#route(packet.source, packet.destination);
    return waitForArrival(source, destination, packet.sequence, options);
  }

  /** Pays an address on another chain, and resolves once the tokens have arrived. */
  async sendAndWait(input: wallet.SendInput & AcrossChains & WaitOptions): Promise<Sent> {
    checkInput("send", input, ["chain", "toChain", ...SUBMIT_KEYS, ...WAIT_KEYS]);
    const { timeoutMs, signal, onProgress, ...send } = input;
    const sent = await this.send(send);
    try {
      await this.waitForArrival(sent.packet, { timeoutMs, signal, onProgress });
    } catch (cause) {
      if (cause instanceof NotArrivedError || cause instanceof VoidedError) throw cause;
      // Any other error would say that nothing was sent.
      throw new NotArrivedError(sent.packet, "has left, and could not be followed", { cause });
    }
    return sent;
  }

  /** Recolors a wallet's balance, and keeps all that it receives in that color. */
  async pin(input: wallet.PinInput & OnChain): Promise<Landed> {
    const [chain, own, options] = this.#split("pin", input);
    return submit(chain, own.payer ?? own.owner, () => wallet.planPin(chain, own), options);
  }

  async unpin(input: wallet.UnpinInput & OnChain): Promise<Landed> {
    const [chain, own, options] = this.#split("unpin", input);
    return submit(chain, own.payer ?? own.owner, () => wallet.planUnpin(chain, own), options);
  }

  /** Turns a color's surplus into mint. Away from the primary chain it travels as `packet`. */
  async remint(input: attribution.RemintInput & OnChain): Promise<Landed & { packet?: PacketId }> {
    const [chain, own, options] = this.#split("remint", input);
    const plan = () => attribution.planRemint(chain, this.primary, own);
    if (chain.primary) return submit(chain, own.caller, plan, options);
    const route = this.#route(chain.id, this.primary.id);
    return submitPacket(route, own.caller, plan, options, {
      sender: own.caller.address,
      matches: ({ body }) => body.__kind === "Remint",
    });
  }

  /** Moves deficits to another chain, where a surplus can be reminted against them. */
  async sync(input: attribution.SyncInput & AcrossChains): Promise<Sent> {
    const [chain, own, options] = this.#split("sync", input, ["toChain"]);
    const route = this.#route(chain.id, input.toChain);
    const plan = () => attribution.planSync(...route, own);
    return submitPacket(route, own.caller, plan, options, {
      sender: own.caller.address,
      matches: ({ body }) => body.__kind === "Sync",
    });
  }

  /** Moves what it can of a color's pool into its mint. */
  async settle(input: attribution.SettleInput & ActionOptions): Promise<Landed> {
    const [chain, own, options] = this.#atVault("settle", input);
    return submit(chain, own.caller, () => attribution.planSettle(chain, own), options);
  }

  /** Tells the vault what meters show. Away from the primary chain it travels as `packets`. */
  async report(input: ReportOptions & OnChain): Promise<Reported> {
    const [chain, own, options] = this.#split("report", input);
    return report(chain, this.primary, own, options);
  }

  /** Pays a color's yield to its minter, in collateral, after the reports that this needs. */
  async claim(input: vault.ClaimInput & ClaimOptions & ActionOptions): Promise<Claimed> {
    const [, own, options] = this.#atVault("claim", input, ["wait", ...WAIT_KEYS]);
    const { wait, timeoutMs, signal, onProgress } = input;
    return claim(this, own, options, { wait, timeoutMs, signal, onProgress });
  }

  /** For the vault's funder: reports, and deposits collateral to be streamed as yield. */
  async fund(input: vault.FundInput & ActionOptions): Promise<Funded> {
    const [chain, own, options] = this.#atVault("fund", input);
    return submitFunding(this, own.payer ?? own.from, () => vault.planFund(chain, own), options);
  }

  /** Reports, and streams what a reserve has gained. The keeper does so on a schedule. */
  async sweep(input: reserves.SweepInput & ActionOptions): Promise<Funded> {
    const [chain, own, options] = this.#atVault("sweep", input);
    return submitFunding(this, own.caller, () => reserves.planSweep(chain, own), options);
  }

  /** For the admin: gives the vault one collateral, and takes as much value of another. */
  async exchange(input: reserves.ExchangeInput & ActionOptions): Promise<Landed> {
    const [chain, own, options] = this.#atVault("exchange", input);
    return submit(chain, own.admin, () => reserves.planExchange(chain, own), options);
  }

  async postPrice(input: reserves.PriceInput & ActionOptions): Promise<Landed> {
    const [chain, own, options] = this.#atVault("postPrice", input);
    return submit(chain, own.pricer, () => reserves.planPostPrice(chain, own), options);
  }

  /** The frozen wallets of one chain. Its endpoint must serve `getProgramAccounts`. */
  async readFrozen(chain?: ChainRef): Promise<FrozenWallet[]> {
    return readFrozen(this.chain(chain));
  }

  /** Takes the tokens of a frozen wallet, with those held for it. It reads every linked chain. */
  async seize(input: SeizeInput & OnChain): Promise<Landed> {
    const [chain, own, options] = this.#split("seize", input);
    const sources = (await readChain(chain)).routes.map((route) => this.chain(route.chain));
    return seize(chain, sources, own, options);
  }

  /**
   * Learns what became of a transaction, after an `UnconfirmedError` or a crash. One that names no
   * chain is looked for on all, and `chain` then says which of them can prove its expiry.
   */
  async confirm(pending: StoredTransaction, chain?: ChainRef): Promise<Landed> {
    checkStored(pending);
    const said = this.chain(chain ?? pending.chain ?? undefined);
    const others = this.chains.filter((other) => other !== said);
    if (pending.chain == null) {
      if (chain === undefined) return confirm([said, ...others], pending, {});
      return confirm([said], pending, { others });
    }
    const { name } = this.chain(pending.chain);
    if (name === said.name) return confirm([said], pending, {});
    throw new InvalidInputError(`The transaction was signed for ${name}, and not ${said.name}`);
  }

  /** Checks an action's input, and parts it into its chain, its plan's and `submit`'s. */
  #split<T extends OnChain>(plan: PlanName, input: T, more: string[] = []): Parts<T> {
    const added = ["chain", ...more, ...SUBMIT_KEYS];
    checkInput(plan, input, added);
    const { chain, onSigned, onWarnings, strict } = input;
    return [this.chain(chain), without(input, added), { onSigned, onWarnings, strict }];
  }

  #atVault<T extends OnChain>(plan: PlanName, input: T, more: string[] = []): Parts<T> {
    const parts = this.#split(plan, input, more);
    if (parts[0].primary) return parts;
    const { name } = this.primary;
    throw new InvalidInputError(`This acts on ${name} only; use send to move tokens there`);
  }

  #route(from: ChainRef | undefined, to: ChainRef | undefined): [Chain, Chain] {
    if (to === undefined) throw new InvalidInputError("Name the destination, as toChain");
    const [source, destination] = [this.chain(from), this.chain(to)];
    if (source === destination) {
      throw new InvalidInputError(`Both ends are ${source.name}; within one chain, use transfer`);
    }
    return [source, destination];
  }
}
