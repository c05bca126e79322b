import {
  address,
  getAddressEncoder,
  getProgramDerivedAddress,
  getU16Encoder,
  getU32Encoder,
  getU64Encoder,
} from "@solana/kit";
import type { Address, ReadonlyUint8Array } from "@solana/kit";
import { findAssociatedTokenPda } from "@solana-program/token";

import type { Programs } from "./network.js";
import { inboxPageOf } from "./read/inbox.js";

export const TOKEN_2022_PROGRAM_ADDRESS = address("TokenzQdBNbLqP5VEhdkAS6EPFLC1PHnBqCXEpPxuEb");
export const MEMO_PROGRAM_ADDRESS = address("MemoSq4gqABAXKb96qnH8TysNcWxMyWCqXgDLGmfcHr");

const key = (value: Address): ReadonlyUint8Array => getAddressEncoder().encode(value);
const u16 = (value: number): ReadonlyUint8Array => getU16Encoder().encode(value);
const u32 = (value: number): ReadonlyUint8Array => getU32Encoder().encode(value);
const u64 = (value: bigint): ReadonlyUint8Array => getU64Encoder().encode(value);

export async function associatedTokenAddress(
  owner: Address,
  mint: Address,
  tokenProgram: Address,
): Promise<Address> {
  return (await findAssociatedTokenPda({ owner, mint, tokenProgram }))[0];
}

/** Every address of one deployment. Each is seeded by a label, the mint, and then its own keys. */
export class Addresses {
  /** A dashboard derives the color accounts on every refresh. */
  readonly #colorDeltas = new Map<number, Promise<Address>>();

  constructor(
    readonly programs: Programs,
    readonly mint: Address,
  ) {}

  /** The deployment, which is also the transfer hook's validation account. */
  deployment(): Promise<Address> {
    return this.#derive("token", "extra-account-metas");
  }

  theta(): Promise<Address> {
    return this.#derive("token", "theta");
  }

  colorDelta(color: number): Promise<Address> {
    const derived = this.#colorDeltas.get(color) ?? this.#derive("token", "color", u32(color));
    this.#colorDeltas.set(color, derived);
    return derived;
  }

  /** An owner's associated token account. */
  wallet(owner: Address): Promise<Address> {
    return associatedTokenAddress(owner, this.mint, TOKEN_2022_PROGRAM_ADDRESS);
  }

  /** Every color's Δ and circulation, on a deployment that has a shared ledger. */
  ledger(): Promise<Address> {
    return this.#derive("token", "ledger");
  }

  tag(tokenAccount: Address): Promise<Address> {
    return this.#derive("token", "tag", key(tokenAccount));
  }

  route(chain: number): Promise<Address> {
    return this.#derive("token", "route", u16(chain));
  }

  /** Where packets to `destination` are kept. It is the same for every send. */
  ring(destination: number): Promise<Address> {
    return this.#derive("token", "ring", u16(destination));
  }

  /** Where an earlier release kept a packet, unless it is in the ring. */
  outbox(destination: number, sequence: bigint): Promise<Address> {
    return this.#derive("token", "outbox", u16(destination), u64(sequence));
  }

  /** The inbox page that covers a packet. */
  inbox(source: number, sequence: bigint): Promise<Address> {
    return this.#derive("token", "inbox", u16(source), u64(inboxPageOf(sequence)));
  }

  held(source: number, sequence: bigint): Promise<Address> {
    return this.#derive("token", "held", u16(source), u64(sequence));
  }

  vault(): Promise<Address> {
    return this.#derive("vault", "vault");
  }

  vaultColor(color: number): Promise<Address> {
    return this.#derive("vault", "color", u32(color));
  }

  collateral(collateralMint: Address): Promise<Address> {
    return this.#derive("vault", "collateral", key(collateralMint));
  }

  reserve(collateralMint: Address): Promise<Address> {
    return this.#derive("vault", "reserve", key(collateralMint));
  }

  async #derive(
    program: keyof Programs,
    label: string,
    ...rest: ReadonlyUint8Array[]
  ): Promise<Address> {
    const seeds = [label, key(this.mint), ...rest];
    return (await getProgramDerivedAddress({ programAddress: this.programs[program], seeds }))[0];
  }
}
