import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";

import { sdkBreaks } from "../sdk-check.js";
import { recordSdk } from "../sdk-record.js";
import { edited, type Edit } from "./edits.js";

const RELEASED = `
export declare const DECIMALS = 6;
export declare enum Role { Admin, Pauser }
export type Status = "sent" | "held";
interface Paid { payer?: string; }
export interface SendInput extends Paid { to: string; amount: bigint | number; }
export interface PinInput { color: number; }
export interface MintInput { cap: bigint | number; }
export interface Receipt { slot: bigint; fee: bigint; }
export interface Wallet { color: number; }
export interface Packet { kind: "sync" | "remint"; note?: string; }
export type Tag = { version: number; reserved: Uint8Array; };
export declare function parse(text: string, decimals?: number): bigint;
export declare function format(amount: bigint): string;
export declare function quote(amount: bigint): bigint;
export declare function wait(id: number, options?: { timeout?: number; poll?: number; }): Promise<Packet>;
export declare function inspect(tag: Tag, client: Client): Wallet;
export declare class Refused extends RangeError {}
export declare class Client {
  #private;
  readonly url: string;
  constructor(url: string);
  static connect(url: string | URL): Client;
  send(input: SendInput, pin: PinInput, mint: MintInput): Promise<Receipt>;
  chain(name: string | number): Status;
}`;

/** Each is in an item of its own, so that one run of the compiler shows them all. */
const BREAKS: [string, ...Edit][] = [
  ["typeof sdk.DECIMALS", "= 6", "= 9"],
  ["typeof sdk.Role", "Admin, ", ""],
  ["sdk.Status", ' | "held"', ""],
  ["sdk.SendInput: lost the field payer", "payer?: string;", ""],
  ["sdk.PinInput", "PinInput {", "PinInput { owner: string;"],
  ["sdk.MintInput", "cap: bigint | number", "cap: bigint"],
  ["sdk.Receipt", "fee: bigint;", ""],
  ["sdk.Wallet", "Wallet { color:", "Wallet { color?:"],
  ["sdk.Packet: lost the field note", "note?: string;", ""],
  ["sdk.Packet['kind']", '"sync" | ', ""],
  ["typeof sdk.parse: lost the parameter decimals", ", decimals?: number", ""],
  ["typeof sdk.format", "function format", "function show"],
  ["typeof sdk.quote", "quote(amount: bigint): bigint", "quote(amount: bigint): number"],
  ["typeof sdk.wait: lost the field poll of options", "poll?: number;", ""],
  ["sdk.Refused", " extends RangeError", ""],
  ["sdk.Client['url']", "readonly url: string;", ""],
  ["typeof sdk.Client", "constructor(url: string", "constructor(url: string, key: string"],
  ["(typeof sdk.Client)['connect']", "string | URL", "string"],
  ["sdk.Client['chain']", "name: string | number", "name: string"],
];

const ADDITIONS: Edit[] = [
  ["export type Status", "export declare function extra(): void; export type Status"],
  ["Admin, ", "Admin, Guardian, "],
  ['"held"', '"held" | "void"'],
  ['"remint"', '"remint" | "call"'],
  ["to: string;", "to: string | URL; memo?: string;"],
  ["slot: bigint;", "slot: bigint; time: bigint;"],
  ["reserved: Uint8Array;", "limit: bigint;"],
  ["format(amount: bigint", "format(amount: bigint, places?: number"],
  ["readonly url: string;", "readonly url: string; close(): void;"],
];

const folder = mkdtempSync(join(tmpdir(), "colortrace-sdk-"));
after(() => rmSync(folder, { recursive: true }));

function declare(text: string): string {
  const path = join(folder, "index.d.ts");
  writeFileSync(path, text);
  return path;
}

const record = recordSdk(declare(RELEASED));

test("the client may gain exports, members, variants, result fields and optional inputs", () => {
  assert.deepEqual(sdkBreaks(record, declare(edited(RELEASED, ADDITIONS))), []);
});

test("each loss or change in the client is refused by name", async (t) => {
  const edits = BREAKS.map(([, ...edit]) => edit);
  const breaks = sdkBreaks(record, declare(edited(RELEASED, edits)));
  for (const [message] of BREAKS) {
    await t.test(message, () => {
      assert.ok(
        breaks.some((text) => `${text}:`.startsWith(`${message}:`)),
        breaks.join("\n"),
      );
    });
  }
});
