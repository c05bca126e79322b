import assert from "node:assert/strict";
import { after, describe, it } from "node:test";

import { colorToken, NotArrivedError, quoteRemint } from "../src/index.js";
import type { PacketState } from "../src/index.js";
import { assertRefused, configureVault, execute, holder, holding } from "./support/actions.js";
import { newAddress } from "./support/actions.js";
import { lost, through } from "./support/faults.js";
import { Localnet, until } from "./support/localnet.js";

const net = await Localnet.start("--chains", "2", "--no-keeper");
after(net.stop);
const { token } = net;
const { at } = token.primary;
const admin = await net.key("admin");
const [collateral = assert.fail()] = (await token.readVault()).collaterals;

const collateralOf = ({ address }: typeof admin) =>
  token.readCollateralBalance(address, collateral);
const colorNamed = async (wanted: string) =>
  (await token.readAttribution()).colors.find(({ name }) => name === wanted) ?? assert.fail();

async function configureChain(changes: Partial<colorToken.Settings>): Promise<void> {
  const settings = { ...(await token.readChain()).settings, ...changes };
  const input = { admin, deployment: await at.deployment(), settings };
  await execute(token.primary, admin, colorToken.getSetSettingsInstruction(input));
}

describe("a send", () => {
  it("carries an amount above 2^53 exactly, from mint to redemption", async () => {
    const amount = 2n ** 53n + 1n;
    const [from, middle] = [await net.key("alice"), await holder(net)];
    const [paidIn, paidOut] = [await collateralOf(from), await collateralOf(middle)];
    await token.mint({ from, color: "blue", amount });
    assert.equal(paidIn - (await collateralOf(from)), amount);
    assert.equal((await colorNamed("blue")).mint, amount);

    await token.transfer({ from, to: middle.address, amount });
    await token.sendAndWait({ from: middle, to: from.address, toChain: "east", amount });
    assert.deepEqual(await holding(token, from.address, "east"), ["blue", amount]);
    await token.sendAndWait({ from, to: middle.address, chain: "east", toChain: 1, amount });
    await token.redeem({ from: middle, amount });
    assert.equal((await collateralOf(middle)) - paidOut, amount);
    assert.equal((await token.readVault()).supply, 0n);
  });

  it("takes the next packet number when another send lands first", async () => {
    const [from, to] = [await holder(net, "blue"), await newAddress()];
    const input = { from, to, toChain: "east", amount: 10n };
    let rival: Promise<{ packet: { sequence: bigint } }> | undefined;
    const onSigned = async () => {
      await (rival ??= token.sendAndWait(input));
    };
    const { packet } = await token.sendAndWait({ ...input, onSigned });
    assert.equal(packet.sequence - 1n, (await rival)?.packet.sequence);
    assert.deepEqual(await holding(token, to, "east"), ["blue", 20n]);
  });

  it("is reported as held while its recipient is frozen, and can be waited for again", async () => {
    const [from, to, east] = [await holder(net, "blue"), await newAddress(), token.chain("east")];
    await token.open({ payer: from, owner: to, chain: "east" });
    const { address: wallet, tag } = await token.readWallet(to, "east");
    const deployment = await east.at.deployment();
    const accounts = { compliance: admin, deployment, mint: east.at.mint, wallet, tag };
    const freeze = (frozen: boolean) =>
      execute(east, admin, colorToken.getSetFrozenInstruction({ ...accounts, frozen }));
    await freeze(true);
    const { packet } = await token.send({
      from,
      to,
      toChain: "east",
      amount: 10n,
      allow: ["recipient-frozen"],
    });
    await until("it is held", async () => (await token.readPacketState(packet)) === "held");
    await assert.rejects(token.waitForArrival(packet, { timeoutMs: 0 }), NotArrivedError);
    const listed = (await token.readPackets("primary", "east")).map((p) => [
      p.recipient,
      p.amount,
      p.state,
    ]);
    assert.deepEqual(listed, [[to, 10n, "held"]]);

    const seen: PacketState[] = [];
    const arrival = token.waitForArrival(packet, { onProgress: (state) => seen.push(state) });
    await until("the wait has begun", () => seen.length > 0);
    await Promise.all([freeze(false), arrival]);
    assert.deepEqual(seen, ["held", "landed"]);
    assert.deepEqual(await holding(token, to, "east"), ["blue", 10n]);
  });

  it("leaves, and attribution can be read, while the far chain is unreachable", async () => {
    const [from, to] = [await holder(net, "blue"), await newAddress()];
    const cut = net.client(
      through(({ chain }, forward) => (chain === "east" ? lost() : forward())),
    );
    await assert.rejects(cut.readChain("east"), { name: "UnreachableError", chain: "east" });
    assert.deepEqual((await cut.readAttribution()).unreachable, ["east"]);
    const { packet } = await cut.send({
      from,
      to,
      toChain: "east",
      amount: 10n,
      allow: ["destination-unchecked"],
    });
    await token.waitForArrival(packet);
    assert.deepEqual(await holding(token, to, "east"), ["blue", 10n]);
  });
});

describe("a minter", () => {
  it("remints what its quote says, at the quoted fee", async () => {
    const [owner, caller] = [await holder(net, "blue", 1_000_001n), await net.key("red")];
    await configureChain({ remintFeeBps: 25n });
    await token.pin({ owner, color: "red" });
    const { mint, circulation } = await colorNamed("red");
    assert.deepEqual([mint, circulation], [0n, 1_000_001n]);
    await net.waitOutTimelock();
    const { gain, fee } = quoteRemint(await token.readChain(), "red");
    assert.deepEqual([gain, fee], [1_000_001n, 2_501n]);
    await assertRefused(token.remint({ caller, color: "red", maxFee: fee - 1n }), "FeeAboveCap");
    const before = await collateralOf(caller);
    await token.remint({ caller, color: "red" });
    assert.equal((await colorNamed("red")).mint, gain);
    assert.equal(before - (await collateralOf(caller)), fee);
    await token.settle({ caller, color: "red" });
    await assertRefused(token.remint({ caller, color: "red" }), "NothingToRemint");
  });

  it("claims exactly what it is shown to have earned", async () => {
    const [minter, funder] = [await net.key("green"), await net.key("funder")];
    await token.mint({ from: minter, color: "green", amount: 3_000_000n });
    await configureVault(net, { streamSeconds: 2 });
    await token.fund({ from: funder, amount: 1_000_000n });
    await until("it has streamed", async () => (await token.readVault()).yieldNextDay === 0n);
    const { supply } = await token.readVault();
    const { unclaimed } = await colorNamed("green");
    const share = (1_000_000n * 3_000_000n) / supply;
    assert(unclaimed === share || unclaimed === share - 1n, `${unclaimed} of ${share}`);

    const before = await collateralOf(minter);
    assert.equal((await token.claim({ minter, color: "green" })).paid, unclaimed);
    assert.equal((await collateralOf(minter)) - before, unclaimed);
    await assertRefused(token.claim({ minter, color: "green" }), "NothingToClaim");
  });
});

it("a redemption pays what its quote says, after the fee", async () => {
  const from = await holder(net, "blue", 12_345n);
  await configureVault(net, { redeemFeeBps: 10 });
  const before = await collateralOf(from);
  const { quote } = await token.redeem({ from, amount: 12_345n });
  assert.deepEqual(quote, { burned: 12_345n, loss: 0n, fee: 13n, payout: 12_332n, worth: 12_332n });
  assert.equal((await collateralOf(from)) - before, quote.payout);
});
