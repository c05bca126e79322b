import type { Address, Signature } from "@solana/kit";

import { Chain, type Options } from "./chain.js";
import { confirm, type Landed } from "./confirm.js";
import { InvalidInputError, UnreachableError } from "./errors.js";
import type { PacketId, PendingTransaction, Warning } from "./errors.js";
import type { Body } from "./generated/token/index.js";
import { Indexer } from "./indexer.js";
import { matching } from "./names.js";
import { parseNetwork, type Network } from "./network.js";
import { verifyPayment, type Order, type Payment } from "./payment.js";
import * as attribution from "./plan/attribution.js";
import * as reserves from "./plan/reserves.js";
import * as vault from "./plan/vault.js";
import * as wallet from "./plan/wallet.js";
import { readAttribution, type Attribution } from "./read/attribution.js";
import { readChain, type ChainState } from "./read/chain.js";
import { readPacketProgress, readPackets, waitForArrival } from "./read/packets.js";
import type { Packet, PacketProgress, PacketState, WaitOptions } from "./read/packets.js";
import { readVault, type Collateral, type VaultState } from "./read/vault.js";
import { readCollateralBalance, readWallet, type Wallet } from "./read/wallet.js";
import { reviewSend, reviewTransfer } from "./review.js";
import type { Redemption } from "./rules.js";
import { readFrozen, seize, type FrozenWallet, type SeizeInput } from "./seizure.js";
import { submit, type SubmitOptions } from "./sender.js";
import { readPacketsSent, submitPacket } from "./sent.js";

/** A chain's id, or its name. */
export type ChainRef = number | string;

export interface OnChain extends SubmitOptions {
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

/**
 * One token on all of its chains. Each action is one transaction, which is sent at most once, and
 * resolves when the chain has confirmed it.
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

  /** Each color's mint beside its circulation, with the vault and every chain that answers. */
  async readAttribution(): Promise<Attribution> {
    return readAttribution(this.primary, this.chains);
  }

  /** Supply, collateral, and each color's mint, pool and earnings. It needs the primary only. */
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

  /** The packets that a confirmed transaction of your own sent, in order. It reads the log. */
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
    if (input.toChain === undefined) return reviewTransfer(this.chain(input.chain), input.to);
    return reviewSend(...this.#route(input.chain, input.toChain), input.to);
  }

  /** For merchants: the payment of an order. `NotFoundError` means not yet, and `UnpaidError` no. */
  async verifyPayment(order: Order & { chain?: ChainRef }): Promise<Payment> {
    return verifyPayment(this.chain(order.chain), order);
  }

  /** Makes an address payable by any Token-2022 client. Doing it again is harmless. */
  async open(input: wallet.OpenInput & OnChain): Promise<Landed> {
    const chain = this.chain(input.chain);
    return submit(chain, input.payer, () => wallet.planOpen(chain, input), input);
  }

  /** Mints against collateral, on the primary chain. */
  async mint(input: vault.MintInput & SubmitOptions): Promise<Minted> {
    const plan = () => vault.planMint(this.primary, input);
    return submit(this.primary, input.payer ?? input.from, plan, input);
  }

  /** Redeems for collateral, on the primary chain. */
  async redeem(
    input: vault.RedeemInput & SubmitOptions,
  ): Promise<Reviewed & { quote: Redemption }> {
    const plan = () => vault.planRedeem(this.primary, input);
    return submit(this.primary, input.payer ?? input.from, plan, input);
  }

  /** Pays any address on one chain. It opens the recipient, and retries if a color changes. */
  async transfer(input: wallet.TransferInput & OnChain): Promise<Reviewed> {
    const chain = this.chain(input.chain);
    return submit(chain, input.payer ?? input.from, () => wallet.planTransfer(chain, input), input);
  }

  /** Pays an address on another chain, and resolves once the tokens have left this one. */
  async send(input: wallet.SendInput & AcrossChains): Promise<Sent> {
    const route = this.#route(input.chain, input.toChain);
    const plan = () => wallet.planSend(...route, input);
    const isOwn = ({ fields: [body] }: Body) =>
      "recipient" in body && body.recipient === input.to && body.amount === input.amount;
    return submitPacket(route, input.payer ?? input.from, plan, input, isOwn);
  }

  async waitForArrival(packet: PacketId, options: WaitOptions = {}): Promise<void> {
    const [source, destination] = this.#route(packet.source, packet.destination);
    return waitForArrival(source, destination, packet.sequence, options);
  }

  /** Pays an address on another chain, and resolves once the tokens have arrived. */
  async sendAndWait(input: wallet.SendInput & AcrossChains & WaitOptions): Promise<Sent> {
    const sent = await this.send(input);
    await this.waitForArrival(sent.packet, input);
    return sent;
  }

  /** Recolors a wallet's balance, and keeps all that it receives in that color. */
  async pin(input: wallet.PinInput & OnChain): Promise<Landed> {
    const chain = this.chain(input.chain);
    return submit(chain, input.payer ?? input.owner, () => wallet.planPin(chain, input), input);
  }

  async unpin(input: wallet.UnpinInput & OnChain): Promise<Landed> {
    const chain = this.chain(input.chain);
    return submit(chain, input.payer ?? input.owner, () => wallet.planUnpin(chain, input), input);
  }

  /** Turns a color's surplus into mint. Away from the primary chain it travels as `packet`. */
  async remint(input: attribution.RemintInput & OnChain): Promise<Landed & { packet?: PacketId }> {
    const chain = this.chain(input.chain);
    const plan = () => attribution.planRemint(chain, this.primary, input);
    if (chain.primary) return submit(chain, input.caller, plan, input);
    const route = this.#route(chain.id, this.primary.id);
    return submitPacket(route, input.caller, plan, input, ({ __kind }) => __kind === "Remint");
  }

  /** Moves deficits to another chain, where a surplus can be reminted against them. */
  async sync(input: attribution.SyncInput & AcrossChains): Promise<Sent> {
    const route = this.#route(input.chain, input.toChain);
    const plan = () => attribution.planSync(...route, input);
    return submitPacket(route, input.caller, plan, input, ({ __kind }) => __kind === "Sync");
  }

  /** Moves what it can of a color's pool into its mint. */
  async settle(input: attribution.SettleInput & SubmitOptions): Promise<Landed> {
    const plan = () => attribution.planSettle(this.primary, input);
    return submit(this.primary, input.caller, plan, input);
  }

  /** Pays a color's yield to its minter, in collateral. */
  async claim(input: vault.ClaimInput & SubmitOptions): Promise<Reviewed> {
    const plan = () => vault.planClaim(this.primary, input);
    return submit(this.primary, input.payer ?? input.minter, plan, input);
  }

  /** For the vault's funder: deposits collateral, to be streamed to the colors as yield. */
  async fund(input: vault.FundInput & SubmitOptions): Promise<Landed> {
    const plan = () => vault.planFund(this.primary, input);
    return submit(this.primary, input.payer ?? input.from, plan, input);
  }

  /** Streams what a reserve has gained to the colors. The keeper does so on a schedule. */
  async sweep(input: reserves.SweepInput & SubmitOptions): Promise<Landed> {
    return submit(this.primary, input.caller, () => reserves.planSweep(this.primary, input), input);
  }

  /** For the admin: gives the vault one collateral, and takes as much value of another. */
  async exchange(input: reserves.ExchangeInput & SubmitOptions): Promise<Landed> {
    return submit(
      this.primary,
      input.admin,
      () => reserves.planExchange(this.primary, input),
      input,
    );
  }

  async postPrice(input: reserves.PriceInput & SubmitOptions): Promise<Landed> {
    return submit(
      this.primary,
      input.pricer,
      () => reserves.planPostPrice(this.primary, input),
      input,
    );
  }

  /** The frozen wallets of one chain. Its endpoint must serve `getProgramAccounts`. */
  async readFrozen(chain?: ChainRef): Promise<FrozenWallet[]> {
    return readFrozen(this.chain(chain));
  }

  /** Takes the tokens of a frozen wallet, with those held for it. It reads every linked chain. */
  async seize(input: SeizeInput & OnChain): Promise<Landed> {
    const chain = this.chain(input.chain);
    const { routes } = await readChain(chain);
    return seize(
      chain,
      routes.map((route) => this.chain(route.chain)),
      input,
    );
  }

  /** Learns what became of a transaction, after an `UnconfirmedError` or a crash. */
  async confirm(pending: PendingTransaction, chain?: ChainRef): Promise<Landed> {
    return confirm(this.chain(chain), pending);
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
