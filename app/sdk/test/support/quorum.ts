// A local network's attesters, signing whatever they are given, by the wire format's page.

import { address, getAddressEncoder, signBytes } from "@solana/kit";
import type { Address, Instruction, TransactionSigner } from "@solana/kit";

import { MEMO_PROGRAM_ADDRESS } from "../../src/addresses.js";
import { colorToken, type Chain } from "../../src/index.js";
import { readDeployment } from "../../src/read/accounts.js";
import { execute } from "./actions.js";
import type { Localnet } from "./localnet.js";
import * as wire from "./wire.js";

const ED25519_PROGRAM = address("Ed25519SigVerify111111111111111111111111111");
const SIGNED_BEFORE = address("Sysvar1nstructions1111111111111111111111111");
const BLUE = 1;

export interface BlueTransfer {
  sequence: bigint;
  to: Address;
  amount: bigint;
  memo: string;
}

const keyOf = (owner: Address) => getAddressEncoder().encode(owner);

export class Quorum {
  readonly #path: wire.Path;

  constructor(
    readonly net: Localnet,
    readonly payer: TransactionSigner,
    readonly source: Chain,
    readonly destination: Chain,
  ) {
    const mint = ({ at }: Chain) => wire.toHex(keyOf(at.mint));
    this.#path = [source.id, destination.id, mint(source), mint(destination)];
  }

  bytesOf({ sequence, to, amount, memo }: BlueTransfer): Buffer {
    const body: wire.Body = ["transfer", wire.toHex(keyOf(to)), BLUE, `${amount}`, "0"];
    return wire.packetBytes(this.#path, sequence, body, memo);
  }

  async deliver(transfer: BlueTransfer): Promise<void> {
    const [{ source, destination }, { sequence, to, amount, memo }] = [this, transfer];
    const { at } = destination;
    const [wallet, blue] = [await at.wallet(to), await at.colorDelta(BLUE)];
    const receive = colorToken.getReceiveTransferInstruction({
      ...(await this.#accounts(destination, source)),
      payer: this.payer,
      inbox: await at.inbox(source.id, sequence),
      held: await at.held(source.id, sequence),
      mint: at.mint,
      theta: await at.theta(),
      recipient: to,
      wallet,
      tag: await at.tag(wallet),
      colorDelta: blue,
      walletColor: (await this.net.token.readWallet(to, destination.id)).colorAccount,
      memoProgram: MEMO_PROGRAM_ADDRESS,
      sequence,
      color: BLUE,
      amount,
      surplus: 0n,
      memo,
    });
    await this.#attest(destination, source, wire.packetDigest(this.bytesOf(transfer)), receive);
  }

  async reclaim(...sequences: bigint[]): Promise<void> {
    const [{ source, destination }, numbers] = [this, sequences.map(Number)];
    const reclaim = colorToken.getReclaimOutboxInstruction({
      ...(await this.#accounts(source, destination)),
      ring: await source.at.ring(destination.id),
      receipt: { first: Math.min(...numbers), landed: wire.bitmap(numbers) },
    });
    await this.#attest(source, destination, wire.receiptDigest(this.#path, numbers), reclaim);
  }

  async #accounts({ at }: Chain, far: Chain) {
    return {
      deployment: await at.deployment(),
      route: await at.route(far.id),
      proof: SIGNED_BEFORE,
    };
  }

  async #attest(checker: Chain, witnessed: Chain, digest: Buffer, call: Instruction) {
    const [here, there] = [await readDeployment(checker), await readDeployment(witnessed)];
    const message = wire.message(here.networkId, there.networkId, here.epoch, [digest]);
    const signatures: Parameters<typeof wire.signatureData>[1] = [];
    for (const name of ["attester-1", "attester-2"]) {
      const { address, keyPair } = await this.net.key(name);
      signatures.push([keyOf(address), await signBytes(keyPair.privateKey, message)]);
    }
    const data = wire.signatureData(message, signatures);
    await execute(checker, this.payer, { programAddress: ED25519_PROGRAM, data }, call);
  }
}
