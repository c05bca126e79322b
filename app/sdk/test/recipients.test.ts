// Tokens go only where someone can spend them. tests/vectors.json has each kind of recipient.

import assert from "node:assert/strict";
import { after, it } from "node:test";

import * as kit from "@solana/kit";
import { AuthorityType, getSetAuthorityInstruction } from "@solana-program/token";
import {
  ExtensionType,
  getEnableMemoTransfersInstruction,
  getReallocateInstruction,
} from "@solana-program/token-2022";

import { associatedTokenAddress } from "../src/addresses.js";
import { planTransfer, type Warning } from "../src/index.js";
import { assertRefused, execute, holder, holding, newAddress } from "./support/actions.js";
import { Localnet, until } from "./support/localnet.js";

const net = await Localnet.start("--chains", "2", "--no-keeper", "--no-relayer");
after(net.stop);
const { token } = net;
const invalid = (message: RegExp) => ({ name: "InvalidInputError", message });
const onSigned = () => assert.fail("signed");

it("collateral is not paid to an account that was given away", async () => {
  const [from, stranger] = [await holder(net, "blue"), await newAddress()];
  const [{ mint, tokenProgram } = assert.fail()] = (await token.readVault()).collaterals;
  const owned = await associatedTokenAddress(from.address, mint, tokenProgram);
  const give = {
    owned,
    owner: from,
    authorityType: AuthorityType.AccountOwner,
    newAuthority: stranger,
  };
  await execute(token.primary, from, getSetAuthorityInstruction(give));
  await assert.rejects(
    token.redeem({ from, amount: 50n, onSigned }),
    invalid(RegExp(`now belongs to ${stranger}`)),
  );
});

it("another action's option is refused, and not ignored", async () => {
  const [from, to] = [await holder(net, "blue"), await newAddress()];
  const input = { from, to, amount: 1n, onSigned };
  for (const [action, option, message] of [
    ["transfer", { toChain: "east" }, /use send/],
    ["mint", { toChain: "east" }, /use send/],
    ["mint", { chain: "east" }, /on primary only/],
    ["redeem", { chain: "east" }, /on primary only/],
    ["send", { chain: "east" }, /as toChain/],
    ["mint", { memo: "7" }, /Only transfer and send take a memo/],
  ] as const) {
    await assert.rejects(token[action]({ ...input, ...option } as never), invalid(message));
  }
});

it("what is suspect is told before signing, and refused under strict", async () => {
  const [from, to] = [await holder(net, "blue", 75n), await newAddress()];
  const input = { from, to, amount: 1n };
  await assert.rejects(token.transfer({ ...input, strict: true, onSigned }), {
    name: "WarningError",
    message: /Nobody has used/,
  });
  const told: Warning[] = [];
  const { warnings } = await token.transfer({
    ...input,
    onWarnings: (it) => void told.push(...it),
  });
  assert.deepEqual([told, told.map(({ kind }) => kind)], [warnings, ["unused-address"]]);
  assert.deepEqual((await token.transfer({ ...input, strict: true })).warnings, []);

  const minted = await token.mint({ from, color: " RED ", amount: 10n, allow: ["keeps-color"] });
  assert.deepEqual([minted.color, minted.warnings?.[0]?.kind], [1, "keeps-color"]);
  assert.deepEqual(await holding(token, from.address), ["blue", 83n]);
});

it("an account that requires a memo is paid with one", async () => {
  const [from, owner] = [await holder(net, "blue"), await holder(net, "blue")];
  const accounts = { token: await token.primary.at.wallet(owner.address), owner };
  const grow = { ...accounts, payer: owner, newExtensionTypes: [ExtensionType.MemoTransfer] };
  await execute(
    token.primary,
    owner,
    getReallocateInstruction(grow),
    getEnableMemoTransfersInstruction(accounts),
  );
  const input = { from, to: owner.address, amount: 5n };
  await assertRefused(token.transfer(input), "NoMemo");
  await assert.rejects(
    token.transfer({ ...input, memo: "é".repeat(129) }),
    invalid(/at most 256 bytes/),
  );
  await token.transfer({ ...input, memo: "Order 7" });
  assert.deepEqual(await holding(token, owner.address), ["blue", 105n]);
});

it("a version 1 transaction is submitted and read like any other", async () => {
  const [from, to, { rpc }] = [await holder(net, "blue"), await newAddress(), token.primary];
  const { instructions } = await planTransfer(token.primary, { from, to, amount: 5n });
  const { value: blockhash } = await rpc.getLatestBlockhash().send();
  const signed = await kit.pipe(
    kit.createTransactionMessage({ version: 1 }),
    (it) => kit.setTransactionMessageFeePayerSigner(from, it),
    (it) => kit.setTransactionMessageLifetimeUsingBlockhash(blockhash, it),
    (it) => kit.appendTransactionMessageInstructions(instructions, it),
    (it) => kit.setTransactionMessageComputeUnitLimit(200_000, it),
    (it) => kit.setTransactionMessageLoadedAccountsDataSizeLimit(2 ** 24, it),
    kit.signTransactionMessageWithSigners,
  );
  const signature = kit.getSignatureFromTransaction(signed);
  await net.cli("submit", kit.getBase64EncodedWireTransaction(signed));
  await until("it is read", async () => (await token.readWallet(to)).balance === 5n);
  assert.equal((await token.verifyPayment({ to, amount: 5n, signature })).amount, 5n);
  assert.match(await net.cli("confirm", signature), /Done on chain primary/);
  assert.match(await net.cli("verify-payment", to, "0.000005", "--signature", signature), /Paid/);
});
