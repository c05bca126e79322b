import assert from "node:assert/strict";
import { after, describe, it } from "node:test";

import { address, generateKeyPairSigner } from "@solana/kit";

import { colorToken, ColorTrace, ExpiredError, UnconfirmedError } from "../src/index.js";
import type { PendingTransaction } from "../src/index.js";
import { assertRefused, deltaChange, execute } from "./support/actions.js";
import { holder, holding, newAddress } from "./support/actions.js";
import { http, lost, through } from "./support/faults.js";
import { Localnet } from "./support/localnet.js";

const net = await Localnet.start("--chains", "1", "--no-keeper", "--no-relayer");
after(net.stop);
const { token } = net;
const { at } = token.primary;
const isShared = (await token.readChain()).sharedLedger !== undefined;

describe("a transfer", () => {
  it("opens its recipient, at a sponsor's cost", async () => {
    const [payer, from] = [await holder(net), await generateKeyPairSigner()];
    const to = await newAddress();
    await token.mint({ from: payer, to: from.address, color: "blue", amount: 100n });
    await token.transfer({ from, to, amount: 30n, payer });
    assert.deepEqual(await holding(token, from.address), ["blue", 70n]);
    assert.deepEqual(await holding(token, to), ["blue", 30n]);
  });

  for (const side of ["recipient", "sender"]) {
    it(`lands when its ${side} changes color on the way, built again unless the ledger is shared`, async () => {
      const [from, to] = [await holder(net, "blue"), await holder(net, "red")];
      const owner = side === "sender" ? from : to;
      let signed = 0;
      const onSigned = async () => {
        if (signed++ === 0) await token.pin({ owner, color: "green" });
      };
      const moved = await deltaChange(token, () =>
        token.transfer({ from, to: to.address, amount: 10n, onSigned }),
      );
      assert.equal(signed, isShared ? 1 : 2);
      const expected =
        side === "sender"
          ? { blue: -100n, green: 90n, red: 10n }
          : { blue: -10n, green: 110n, red: -100n };
      assert.deepEqual(moved, expected);
      assert.equal((await token.readWallet(from.address)).balance, 90n);
    });
  }

  it(
    "gives up with ColorChanged on a wallet that never stands still",
    { skip: isShared && "nothing goes stale" },
    async () => {
      const [from, to] = [await holder(net, "blue"), await holder(net, "red")];
      let signed = 0;
      const onSigned = async () => {
        await token.pin({ owner: to, color: signed++ % 2 === 0 ? "green" : "red" });
      };
      const transfer = token.transfer({ from, to: to.address, amount: 10n, onSigned });
      await assertRefused(transfer, "ColorChanged");
      assert.equal(signed, 8);
      assert.deepEqual(await holding(token, from.address), ["blue", 100n]);
    },
  );

  it("is made as often as it is asked for, even at once", async () => {
    const [from, to] = [await holder(net, "blue"), await newAddress()];
    await Promise.all([1, 2, 3].map(() => token.transfer({ from, to, amount: 5n })));
    assert.deepEqual(await holding(token, to), ["blue", 15n]);
  });

  it("follows a pin until it is lifted", async () => {
    const [from, owner] = [await holder(net, "blue"), await holder(net)];
    await token.pin({ owner, color: "red" });
    await token.transfer({ from, to: owner.address, amount: 10n });
    assert.deepEqual(await holding(token, owner.address), ["red", 10n]);
    await token.unpin({ owner });
    await token.transfer({ from, to: owner.address, amount: 20n });
    assert.deepEqual(await holding(token, owner.address), ["blue", 30n]);
  });
});

describe("over a bad connection, a payment", () => {
  it("is made once when its reply is lost and requests are throttled", async () => {
    const [from, to] = [await holder(net, "blue"), await newAddress()];
    const throttled = new Set<string>();
    const faulty = through(async ({ method }, forward) => {
      if (method === "sendTransaction") return forward().then(lost);
      if (throttled.has(method)) return forward();
      throttled.add(method);
      return http(429);
    });
    await net.client(faulty).transfer({ from, to, amount: 5n });
    assert.deepEqual(await holding(token, to), ["blue", 5n]);
  });

  it("is not signed again while its outcome is unknown, and can be looked up", async () => {
    const [from, to] = [await holder(net, "blue"), await newAddress()];
    const blind = through(({ method }, forward) =>
      method === "getSignatureStatuses" ? lost() : forward(),
    );
    const signed: PendingTransaction[] = [];
    const error = await net
      .client({ ...blind, confirmTimeoutMs: 500 })
      .transfer({ from, to, amount: 5n, onSigned: (pending) => void signed.push(pending) })
      .catch((error: unknown) => error);
    assert(error instanceof UnconfirmedError);
    assert.deepEqual(signed, [error.pending]);
    assert.equal((await token.confirm(error.pending)).signature, error.pending.signature);
    assert.deepEqual(await holding(token, to), ["blue", 5n]);
  });

  it("is signed again only after the first has expired", async () => {
    const [from, to] = [await holder(net, "blue"), await newAddress()];
    const signed: PendingTransaction[] = [];
    const dropping = through(({ method }, forward) =>
      method === "sendTransaction" && signed.length === 1 ? lost() : forward(),
    );
    const onSigned = (pending: PendingTransaction) => void signed.push(pending);
    await net.client(dropping).transfer({ from, to, amount: 5n, onSigned });
    assert.equal(signed.length, 2);
    await assert.rejects(token.confirm(signed[0] ?? assert.fail()), ExpiredError);
    assert.deepEqual(await holding(token, to), ["blue", 5n]);
  });
});

describe("an error", async () => {
  const [from, to] = [await holder(net, "blue"), await newAddress()];
  const admin = await net.key("admin");
  const deployment = await at.deployment();
  const assertUnchanged = async () => {
    assert.deepEqual(await holding(token, from.address), ["blue", 100n]);
    assert.equal((await token.readWallet(to)).opened, false);
  };

  it("names bad input before anything is signed", async () => {
    const zeroKey = address("11111111111111111111111111111111");
    const cases: [object, RegExp][] = [
      [{ amount: 5 }, /amount must be a bigint/],
      [{ amount: 0n }, /from 1 to/],
      [{ amount: 2n ** 64n }, /from 1 to/],
      [{ to: "bob" }, /recipient must be a base58 address/],
      [{ to: zeroKey }, /zero key/],
      [{ to: "1nc1nerator11111111111111111111111111111111" }, /incinerator/],
      [{ to: at.mint }, /name its owner/],
      [{ to: await at.wallet(from.address) }, /name its owner/],
      [{ chain: "north" }, /no chain "north"/],
    ];
    for (const [fault, message] of cases) {
      const input = { from, to, amount: 5n, onSigned: () => assert.fail("signed"), ...fault };
      await assert.rejects(token.transfer(input), { name: "InvalidInputError", message });
    }
  });

  it("names what does not exist", async () => {
    const noColor = { name: "NotFoundError", message: /no color "mauve"/ };
    await assert.rejects(token.mint({ from, color: "mauve", amount: 1n }), noColor);
    const programs = { token: await newAddress(), vault: await newAddress() };
    const elsewhere = new ColorTrace({ ...token.network, programs });
    const noDeployment = { name: "NotFoundError", message: /under these program ids/ };
    await assert.rejects(elsewhere.readChain(), noDeployment);
  });

  it("names the chain's refusal, and nothing changes", async () => {
    await assertRefused(token.transfer({ from, to, amount: 101n }), "InsufficientBalance");
    const tooMuch = { from, color: "blue", amount: 10_001_000_000n };
    await assertRefused(token.mint(tooMuch), "InsufficientBalance");
    const payer = await generateKeyPairSigner();
    await assertRefused(token.transfer({ from, to, amount: 1n, payer }), "InsufficientSol");
    await assertRefused(token.redeem({ from, amount: 5n, minPayout: 6n }), "PayoutBelowMinimum");
    await assertRefused(token.pin({ owner: from, color: "redeemed" }), "ReservedColor");
    await assertRefused(token.claim({ minter: from, color: "blue" }), "Unauthorized");
    await assertUnchanged();
  });

  it("names a pause", async (t) => {
    const pause = (paused: boolean) => {
      const input = { authority: admin, deployment, paused };
      return execute(token.primary, admin, colorToken.getSetPausedInstruction(input));
    };
    await pause(true);
    t.after(() => pause(false));
    await assertRefused(token.transfer({ from, to, amount: 1n }), "Paused");
    await assertUnchanged();
  });

  it("names a frozen wallet", async () => {
    const { address: wallet, tag } = await token.readWallet(from.address);
    const accounts = { deployment, mint: at.mint, wallet, tag };
    const input = { ...accounts, compliance: admin, frozen: true };
    await execute(token.primary, admin, colorToken.getSetFrozenInstruction(input));
    assert.equal((await token.readWallet(from.address)).frozen, true);
    await assertRefused(token.transfer({ from, to, amount: 1n }), "WalletFrozen");
    await assertUnchanged();
  });
});
