// Solana Pay transaction requests, from a wallet that knows the specification and nothing of ours.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFile, writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after, before, describe, it, type TestContext } from "node:test";

import { address } from "@solana/kit";
import { Connection, Keypair, PublicKey, Transaction } from "@solana/web3.js";

import { setFrozen, setPaused } from "./support/admin.js";
import { balanceOf, binary, holder, Localnet } from "./support/network.js";
import { newAddress, siteOf, tokens, until } from "./support/network.js";

type Query = Record<string, string> | [string, string][];

let net: Localnet;
let alice: Keypair;

before(async () => {
  net = await Localnet.start("--chains", "2", "--no-keeper");
  alice = Keypair.fromSecretKey(await net.secretKey("alice"));
  await net.token.mint({ from: await net.key("alice"), color: "blue", amount: tokens(1_000) });
});

after(() => net.stop());

function link(query: Query | string, server = `${siteOf(net)}pay`): string {
  return `${server}?${typeof query === "string" ? query : new URLSearchParams(query).toString()}`;
}

function post(url: string, account: string = alice.publicKey.toBase58()): Promise<Response> {
  const headers = { "content-type": "application/json" };
  return fetch(url, { method: "POST", headers, body: JSON.stringify({ account }) });
}

/** What the specification has a wallet do with a link that it scanned. */
async function pay(url: string, chain = "primary") {
  const { label, icon } = (await (await fetch(url)).json()) as { label: string; icon: string };
  const response = await post(url);
  assert.equal(response.status, 200, await response.clone().text());
  const answer = (await response.json()) as { transaction: string; message: string };
  const transaction = Transaction.from(Buffer.from(answer.transaction, "base64"));
  const signers = transaction.signatures.map((s) => [s.publicKey.toBase58(), s.signature]);
  assert.deepEqual(signers, [[alice.publicKey.toBase58(), null]]);

  const { rpc } = net.token.network.chains.find(({ name }) => name === chain) ?? assert.fail();
  const connection = new Connection(rpc, "confirmed");
  transaction.feePayer = alice.publicKey;
  transaction.recentBlockhash = (await connection.getLatestBlockhash()).blockhash;
  transaction.sign(alice);
  const signature = await connection.sendRawTransaction(transaction.serialize());
  await until("the payment is confirmed", async () => {
    const { value } = await connection.getSignatureStatus(signature);
    assert.equal(value?.err ?? null, null);
    return value !== null && value.confirmationStatus !== "processed";
  });
  return { label, icon, message: answer.message, transaction, signature, connection };
}

async function refuses(request: Promise<Response>, status: number, reason: string | RegExp) {
  const response = await request;
  const answer = (await response.json()) as { message: string };
  const matches =
    typeof reason === "string" ? answer.message.includes(reason) : reason.test(answer.message);
  assert(matches, `${answer.message} should say ${String(reason)}`);
  assert.deepEqual([response.status, Object.keys(answer)], [status, ["message"]]);
}

describe("a payment link", () => {
  it("opens and pays an address that was never opened", async () => {
    const [recipient, reference] = [await newAddress(), await newAddress()];
    assert.equal((await net.token.readWallet(recipient)).opened, false);
    const paid = await pay(link({ recipient, amount: "12.5", reference, memo: "Order №7 & co" }));
    assert.equal(await balanceOf(net, recipient), tokens(12.5));
    assert.equal(await balanceOf(net, address(alice.publicKey.toBase58())), tokens(987.5));
    assert.equal((await net.token.readWallet(recipient)).color, 1);

    assert.equal(paid.message, `Pay 12.5 ${net.token.network.symbol} to ${recipient}`);
    assert.equal(paid.transaction.instructions.at(-2)?.data.toString(), "Order №7 & co");
    assert.equal((await fetch(paid.icon)).headers.get("content-type"), "image/svg+xml");
    const found = await paid.connection.getSignaturesForAddress(new PublicKey(reference));
    assert.deepEqual(
      found.map(({ signature }) => signature),
      [paid.signature],
    );

    const order = {
      to: recipient,
      amount: tokens(12.5),
      references: [reference],
      memo: "Order №7 & co",
    };
    assert.equal((await net.token.verifyPayment(order)).signature, paid.signature);
    const dearer = net.token.verifyPayment({ ...order, amount: tokens(13) });
    await assert.rejects(dearer, { name: "UnpaidError", message: /the order is for 13/ });
    const told = await net.cli("verify-payment", recipient, "12.5", "--reference", reference);
    assert(told.includes(paid.signature), told);
  });

  it("is a new transaction at each scan, and warns of a recipient that nobody has used", async () => {
    const url = link({ recipient: await newAddress(), amount: "1" });
    const scan = async () => {
      const answer = (await (await post(url)).json()) as {
        transaction: string;
        warnings: { kind: string }[];
      };
      assert.equal(answer.warnings[0]?.kind, "unused-address");
      return Transaction.from(Buffer.from(answer.transaction, "base64")).instructions;
    };
    assert.notDeepEqual(await scan(), await scan());
  });

  it("only transfers to a wallet that is open, and recolors as any transfer does", async () => {
    const { address: recipient } = await holder(net, "red", tokens(50));
    const { transaction } = await pay(link({ recipient, amount: "5" }));
    assert.equal(transaction.instructions.length, 1);
    assert.equal(await balanceOf(net, recipient), tokens(55));
    const deltas = (await net.token.readChain()).colors.map(({ delta }) => delta);
    assert.deepEqual(deltas, [0n, -tokens(5), tokens(5), 0n]);
  });

  it("pays on the chain that it names", async () => {
    const [from, recipient] = [await net.key("alice"), await newAddress()];
    await net.token.sendAndWait({ from, to: from.address, toChain: "east", amount: tokens(10) });
    await pay(link({ recipient, amount: "1", chain: "east" }), "east");
    await pay(link({ recipient, amount: "2", chain: "2" }), "east");
    assert.equal(await balanceOf(net, recipient, "east"), tokens(3));
  });

  it("fits one transaction with the most references and the longest memo", async () => {
    const recipient = await newAddress();
    const references = await Promise.all(Array.from({ length: 8 }, newAddress));
    const query: Query = Object.entries({ recipient, amount: "1", memo: "m".repeat(256) });
    const paid = await pay(
      link([...query, ...references.map((r): [string, string] => ["reference", r])]),
    );
    assert(paid.transaction.serialize().length <= 1_232);
    assert.equal(await balanceOf(net, recipient), tokens(1));
  });

  it("may be fetched by a wallet in a web page", async () => {
    const headers = {
      origin: "https://wallet.example",
      "access-control-request-method": "POST",
      "access-control-request-headers": "content-type",
    };
    const allowed = (await fetch(link(""), { method: "OPTIONS", headers })).headers;
    assert.equal(allowed.get("access-control-allow-origin"), "*");
    assert.equal(allowed.get("access-control-allow-headers"), "content-type");
  });
});

describe("a bad request", () => {
  it("names what is wrong with the link, before the wallet gives its account", async () => {
    const to = await newAddress();
    const good = `recipient=${to}&amount=1`;
    for (const [query, reason] of [
      ["", "`recipient` is missing"],
      [`recipient=${to}`, "`amount` is missing"],
      ["recipient=alice&amount=1", "`recipient` is not a Solana address"],
      [`recipient=${to}&amount=0`, "more than zero"],
      [`recipient=${to}&amount=-1`, "is not an amount"],
      [`recipient=${to}&amount=1e3`, "is not an amount"],
      [`recipient=${to}&amount=1,5`, "has a comma"],
      [`recipient=${to}&amount=0.0000001`, "more than 6 decimal places"],
      [`recipient=${to}&amount=18446744073709.551616`, "more than the largest amount"],
      [`${good}&amount=2`, "`amount` is given twice"],
      [`${good}&refrence=${to}`, "`refrence` is not one of"],
      [`${good}&chain=north`, "`chain` must be one of primary, east"],
      [good + `&reference=${to}`.repeat(9), "at most 8 times"],
      [`${good}&memo=${"m".repeat(257)}`, "longer than 256 bytes"],
      [`${good}&memo=%FF`, "`memo` is not UTF-8"],
    ] as const) {
      await refuses(fetch(link(query)), 400, reason);
      await refuses(post(link(query)), 400, reason);
    }
  });

  it("names what is wrong with the body", async () => {
    const url = link({ recipient: await newAddress(), amount: "1" });
    await refuses(post(url, "alice"), 400, "`account` is not a Solana address");
    await refuses(fetch(url, { method: "POST", body: "{" }), 400, "the body must be JSON");
    await refuses(post(url, "a".repeat(5_000)), 400, "longer than 4096 bytes");
  });

  it("says why a payment would fail, and hands out no transaction", async () => {
    const [recipient, stranger] = [await newAddress(), await newAddress()];
    const url = link({ recipient, amount: "1" });
    await refuses(post(url, stranger), 422, "your wallet holds 0 on primary, and this needs 1");
    const mint = net.token.primary.at.mint;
    await refuses(post(link({ recipient: mint, amount: "1" })), 422, "a token account or a mint");
    await refuses(post(link({ recipient: "1".repeat(32), amount: "1" })), 422, "the zero key");

    await net.token.transfer({ from: await net.key("alice"), to: stranger, amount: tokens(2) });
    await refuses(post(url, stranger), 422, /SOL/);
    await setFrozen(net, "primary", stranger, true);
    await refuses(post(link({ recipient: stranger, amount: "1" })), 422, /frozen/);
    await setPaused(net, "primary", true);
    await refuses(post(url), 422, /paused/);
    await setPaused(net, "primary", false);
    assert.equal((await net.token.readWallet(recipient)).opened, false);
  });
});

describe("colortrace pay-server", () => {
  async function serve(test: TestContext, config: string, ...flags: string[]): Promise<string> {
    const fixed = ["--config", config, "--json", "pay-server", "--listen", "127.0.0.1:0"];
    const server = spawn(binary(), [...fixed, ...flags], { stdio: ["ignore", "pipe", "ignore"] });
    test.after(() => server.kill());
    for await (const line of createInterface(server.stdout)) {
      return (JSON.parse(line) as { url: string }).url;
    }
    assert.fail("the server stopped");
  }

  it("serves the same links from a config file", async (test) => {
    const config = join(net.home, "target/localnet/colortrace.toml");
    const flags = ["--label", "Corner shop", "--public-url", "https://pay.example.com/shop/"];
    const recipient = await newAddress();
    const paid = await pay(link({ recipient, amount: "3" }, await serve(test, config, ...flags)));
    assert.equal(paid.label, "Corner shop");
    assert.equal(paid.icon, "https://pay.example.com/shop/pay/icon.svg");
    assert.equal(await balanceOf(net, recipient), tokens(3));
  });

  it("says that a chain is down, and keeps its endpoint private", async (test) => {
    const broken = createServer((request) => request.destroy());
    await once(broken.listen(0, "127.0.0.1"), "listening");
    test.after(() => broken.close());
    const endpoint = `http://127.0.0.1:${(broken.address() as AddressInfo).port}`;
    const folder = join(net.home, "target/localnet");
    const text = await readFile(join(folder, "colortrace.toml"), "utf8");
    await writeFile(join(folder, "down.toml"), text.replace(net.rpcUrl, endpoint));
    const server = await serve(test, join(folder, "down.toml"));
    const request = post(link({ recipient: await newAddress(), amount: "1" }, server));
    await refuses(request, 503, /^the chain cannot be reached; try again shortly$/);
  });
});
