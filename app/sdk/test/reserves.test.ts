// Reserves that earn, and seizure, on a local network with its keeper.

import assert from "node:assert/strict";
import { after, it } from "node:test";

import { PAR } from "../src/index.js";
import { assertRefused, holder, holding, newAddress } from "./support/actions.js";
import { Localnet, until } from "./support/localnet.js";

const net = await Localnet.start("--chains", "2", "--seizable");
after(net.stop);
const { token } = net;
const admin = await net.key("admin");
const [usdc = assert.fail(), tbill = assert.fail()] = (await token.readVault()).collaterals;
const TOKEN = 1_000_000n;

it("the second collateral accrues, and a call that names none uses the first", async () => {
  const from = await holder(net, "blue", 150n * TOKEN);
  await net.faucet(admin.address);
  await token.exchange({ admin, give: tbill.mint, take: usdc.mint, amount: 100n * TOKEN });
  await token.redeem({ from, amount: 20n * TOKEN });
  const { collaterals } = await token.readVault();
  assert.deepEqual(
    collaterals.map(({ backing }) => backing / TOKEN),
    [30n, 100n],
  );
  assert.deepEqual([usdc.price, collaterals[1]?.price?.state], [undefined, "ok"]);
  await until(
    "it has accrued",
    async () => ((await token.readVault()).collaterals[1]?.price?.accepted ?? 0n) > PAR,
  );
  await assertRefused(
    token.postPrice({ pricer: admin, collateral: tbill.mint, price: PAR }),
    "WrongPrice",
  );
  await assertRefused(token.sweep({ caller: from, collateral: tbill.mint }), "Unauthorized");
});

it("the keeper streams what invested dollars earn, and nobody funds", async () => {
  const [minter, amount] = [await net.key("red"), 9_000n * TOKEN];
  await holder(net, "red", amount);
  await token.exchange({ admin, give: tbill.mint, take: usdc.mint, amount });
  assert.equal(await token.readCollateralBalance(admin.address, usdc), 19_100n * TOKEN);
  const earned = async () =>
    (await token.readVault()).colors.find(({ name }) => name === "red")?.unclaimed ?? 0n;
  await until("red has earned", async () => (await earned()) > 0n);
  const before = await token.readCollateralBalance(minter.address, usdc);
  await token.claim({ minter, color: "red" });
  const vault = await token.readVault();
  assert.equal(
    (await token.readCollateralBalance(minter.address, usdc)) - before,
    vault.yieldClaimed,
  );
  assert(
    vault.yieldClaimed > 0n &&
      vault.collateral >= vault.supply + vault.yieldFunded - vault.yieldClaimed,
  );
});

it("a seizure takes a frozen wallet's balance, and what is held for it", async () => {
  const [sender, from, to] = [await holder(net, "blue"), await newAddress(), await newAddress()];
  const input = { compliance: admin, admin, from, to, order: "Order 7", chain: "east" };
  await token.sendAndWait({ from: sender, to: from, toChain: "east", amount: 30n });
  await assertRefused(token.seize(input), "NotFrozen");
  await net.cli("freeze", from, "--chain", "east");
  const { packet } = await token.send({
    from: sender,
    to: from,
    toChain: "east",
    amount: 12n,
    allow: ["recipient-frozen"],
  });
  await until("it is held", async () => (await token.readPacketState(packet)) === "held");
  assert.deepEqual(
    (await token.readFrozen("east")).map(({ owner }) => owner),
    [from],
  );
  await assertRefused(token.seize({ ...input, admin: sender }), "Unauthorized");
  await assertRefused(token.seize({ ...input, order: "" }), "InvalidOrder");

  await token.seize(input);
  assert.deepEqual(await holding(token, to, "east"), ["blue", 42n]);
  const { balance, frozen } = await token.readWallet(from, "east");
  assert.deepEqual([balance, frozen, (await token.readChain("east")).unpaid], [0n, true, 0n]);
  await net.cli("audit");
});
