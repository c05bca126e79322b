// Who bears a loss in the reserves, and which reserve pays. Each test starts where the last ended.

import assert from "node:assert/strict";
import { after, it } from "node:test";

import type { Address } from "@solana/kit";

import { associatedTokenAddress } from "../src/addresses.js";
import { PAR, parseAmount as tokens, planClaim, quoteRedeem } from "../src/index.js";
import { withRemaining } from "../src/plan/parts.js";
import { assertRefused, execute, holder, newAddress } from "./support/actions.js";
import { Localnet, until } from "./support/localnet.js";
import {
  burnFromReserve,
  createBurnable,
  createToken,
  setReserveFrozen,
} from "./support/reserves.js";

const net = await Localnet.start("--chains", "1", "--no-keeper", "--no-relayer");
after(net.stop);
const { token } = net;
const [admin, from] = [await net.key("admin"), await holder(net, "blue", tokens("1000"))];
const [{ mint: usdc, tokenProgram } = assert.fail()] = (await token.readVault()).collaterals;
const funder = await net.key("funder");
const onSigned = () => assert.fail("signed");

async function add(name: string, terms = "", existing?: Address): Promise<Address> {
  const mint = existing ?? (await createToken(net, 6, from.address, tokens("10000")));
  await net.configure(`[[collaterals]]\nname = "${name}"\nmint = "${mint}"\ncap = 99999\n${terms}`);
  return mint;
}

const shaky = await add("shaky");
await token.mint({ from, color: "blue", amount: tokens("3000"), collateral: shaky });

/** What a new address gets of `mint` for a redemption, by the token program's own count. */
async function paid(mint: Address, input: Omit<Parameters<typeof token.redeem>[0], "from">) {
  const to = await newAddress();
  await token.redeem({ from, to, ...input });
  const account = await associatedTokenAddress(to, mint, tokenProgram);
  return BigInt((await token.primary.rpc.getTokenAccountBalance(account).send()).value.amount);
}

it("a payout that names no collateral is never in a paused or frozen one", async () => {
  const amount = tokens("100");
  await net.cli("pause", "collateral", "shaky");
  assert.equal(await paid(usdc, { amount }), amount);
  await net.cli("resume", "collateral", "shaky");
  await setReserveFrozen(net, shaky, true);
  assert.equal(await paid(usdc, { amount }), amount);
  await setReserveFrozen(net, shaky, false);
  assert.equal(await paid(shaky, { amount }), amount);
  await token.mint({ from, color: "blue", amount: tokens("200"), collateral: usdc });
  await token.mint({ from, color: "blue", amount, collateral: shaky });
});

it("a loss is shared pro rata, and is signed only when it is allowed", async () => {
  await net.cli("write-down", "shaky", "40");
  const [vault, amount] = [await token.readVault(), tokens("100")];
  assert.deepEqual(
    [vault.collateral, vault.shortfall, vault.coverage],
    [tokens("2800"), tokens("1200"), { backing: tokens("2800"), supply: tokens("4000") }],
  );
  const { loss, payout, collateral } = quoteRedeem(vault, amount);
  assert.deepEqual([loss, payout, collateral.mint], [tokens("30"), tokens("70"), usdc]);
  await assert.rejects(token.redeem({ from, amount, onSigned }), {
    name: "WarningError",
    message: /100 tokens pay only 70.*reduced-payout/,
  });
  await assertRefused(token.redeem({ from, amount, minPayout: payout + 1n }), "PayoutBelowMinimum");
  await assertRefused(token.mint({ from, color: "blue", amount }), "Undercovered");
  assert.equal((await token.readWallet(from.address)).balance, tokens("4000"));

  assert.equal(await paid(usdc, { amount, allow: ["reduced-payout"] }), payout);
  assert.equal(await paid(usdc, { amount, minPayout: payout }), payout);
  const fromShaky = { amount: tokens("600"), collateral: shaky, minPayout: tokens("420") };
  await assertRefused(token.redeem({ from, ...fromShaky }), "CollateralClosed");
});

it("with no sound reserve, the holder must name one", async () => {
  for (const name of ["usdc", "tbill"]) await net.cli("pause", "collateral", name);
  await assert.rejects(token.redeem({ from, amount: 1n, minPayout: 0n, onSigned }), {
    name: "InvalidInputError",
    message: /name the one to be paid in/,
  });
  for (const name of ["usdc", "tbill"]) await net.cli("resume", "collateral", name);
  await net.cli("write-down", "shaky", "0");
  assert.equal((await token.readVault()).shortfall, 0n);
});

it("redemptions are paused alone", async () => {
  await net.cli("pause", "redemptions");
  assert.equal((await token.readVault()).redemptionsPaused, true);
  await assertRefused(token.redeem({ from, amount: 5n, onSigned }), "RedemptionsPaused");
  await token.mint({ from, color: "blue", amount: 5n });
  await net.cli("resume", "redemptions");
  assert.equal(await paid(shaky, { amount: 5n }), 5n);
});

it("a priced collateral is closed unless it is open, and then bound by the floor", async () => {
  const closed = await add("closed", 'price = "posted"');
  const open = await add("open", 'price = "posted"\nopen = true\n[reserves]\npar_floor_bps = 5000');
  for (const collateral of [closed, open]) {
    await token.postPrice({ pricer: admin, collateral, price: PAR });
  }
  const input = { from, color: "blue", amount: tokens("1000") };
  await assertRefused(token.mint({ ...input, collateral: closed, onSigned }), "CollateralClosed");
  await token.mint({ ...input, collateral: open });
  const more = { ...input, amount: tokens("2000"), collateral: open, onSigned };
  await assertRefused(token.mint(more), "BelowParFloor");

  // A price that was not accepted moves neither the books nor another reserve's payout.
  const before = await token.readVault();
  await token.postPrice({ pricer: admin, collateral: open, price: PAR / 2n });
  const { coverage, collateral } = await token.readVault();
  assert.deepEqual([coverage, collateral], [before.coverage, before.collateral]);
  const redemption = { amount: tokens("100"), collateral: open };
  await assert.rejects(token.redeem({ from, ...redemption }), /100 tokens pay only 50/);
  const unbooked = { name: "WarningError", message: /loss of 500 is not booked.*unbooked-loss/ };
  await assert.rejects(token.mint({ ...input, onSigned }), unbooked);
  await assert.rejects(token.fund({ from: funder, amount: 1n, onSigned }), unbooked);
  assert.equal(await paid(open, { ...redemption, allow: ["reduced-payout"] }), tokens("100"));
  await token.postPrice({ pricer: admin, collateral: open, price: PAR });
});

it("another reserve's loss is booked in front of a mint or a redemption", async () => {
  const created = await createBurnable(net, from.address, tokens("10000"));
  const collateral = await add("burnable", "trust_issuer = true", created);
  const { supply } = await token.readVault();
  await token.mint({ from, color: "blue", amount: supply, collateral });
  await burnFromReserve(net, collateral, supply);
  const amount = tokens("100");
  const mint = token.mint({ from, color: "blue", amount, collateral: usdc, onSigned });
  await assertRefused(mint, "Undercovered");
  assert.equal(await paid(usdc, { amount, collateral: usdc, minPayout: 0n }), tokens("50"));
  await token.fund({ from: funder, amount: (await token.readVault()).shortfall });
});

it("a claim fits beside the most collaterals, with a sponsor and a new recipient", async () => {
  await add("seventh");
  const [minter, payer, to] = [await net.key("blue"), from, await newAddress()];
  await token.fund({ from: funder, amount: tokens("60") });
  await until("blue has earned", async () => !!(await token.readVault()).colors[0]?.unclaimed);
  const claim = { minter, payer, to, color: "blue", collateral: usdc };
  await setReserveFrozen(net, shaky, true);
  await assertRefused(token.claim(claim), "Shortfall");
  await setReserveFrozen(net, shaky, false);
  // Eight collaterals at par would take one account more than these seven do.
  const { primary } = net.client({ priorityFee: 1n });
  const { instructions, unreported } = await planClaim(primary, claim);
  const [create, call] = instructions;
  assert.deepEqual(unreported, [1]);
  await token.report({ caller: payer, colors: unreported });
  const widest = withRemaining(call ?? assert.fail(), [await newAddress()]);
  await execute(primary, payer, create ?? assert.fail(), widest);
  const { collaterals, yieldClaimed } = await token.readVault();
  assert.deepEqual([collaterals.length, yieldClaimed > 0n], [7, true]);
  assert.equal(
    await token.readCollateralBalance(to, collaterals[0] ?? assert.fail()),
    yieldClaimed,
  );
  await until("there is more", async () => !!(await token.readVault()).colors[0]?.claimable);
  const { paid } = await token.claim(claim);
  assert.equal((await token.readVault()).yieldClaimed - yieldClaimed, paid);
});
