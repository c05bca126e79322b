import assert from "node:assert/strict";
import { copyFile, mkdir, readdir, readFile, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { after, it } from "node:test";

import { address } from "@solana/kit";

import { ColorTrace } from "../src/index.js";
import { holding } from "./support/actions.js";
import { binary, Localnet, ROOT, run } from "./support/localnet.js";

const TYPESCRIPT = join(ROOT, "app/sdk/examples/pay.ts");
const RUST = join(ROOT, "crates/client/examples/pay.rs");

const net = await Localnet.start("--chains", "2", "--no-keeper");
after(net.stop);
const outside = { cwd: net.home };

/** Each example prints its recipient first. */
const recipient = (output: string) => address(output.split(" ")[0] ?? "");

it("the TypeScript example runs outside the checkout, on the package from npm pack", async () => {
  const pack = ["pack", "--silent", "--pack-destination", net.home];
  const archive = (await run("npm", pack, { cwd: join(ROOT, "app/sdk") })).stdout.trim();
  await writeFile(join(net.home, "package.json"), JSON.stringify({ type: "module" }));
  await run("npm", ["install", "--prefer-offline", "--no-audit", `./${archive}`], outside);

  // Compiling checks the published types, and plain Node then loads the published code.
  await copyFile(TYPESCRIPT, join(net.home, "pay.ts"));
  const types = ["--types", "node", "--typeRoots", join(ROOT, "node_modules/@types")];
  const flags = ["--strict", "--skipLibCheck", "--module", "nodenext", ...types];
  await run(join(ROOT, "node_modules/.bin/tsc"), [...flags, "pay.ts"], outside);
  const { stdout } = await run(process.execPath, ["pay.js"], outside);
  assert.match(stdout, /holds 12500000 base units on east/);
  assert.deepEqual(await holding(net.token, recipient(stdout), "east"), ["blue", 12_500_000n]);
});

it("the package has its licence, and its README runs as printed after npm init -y", async () => {
  const cwd = join(net.home, "fresh");
  await mkdir(cwd);
  await run("npm", ["init", "-y"], { cwd });
  const archive = (await readdir(net.home)).find((name) => name.endsWith(".tgz")) ?? assert.fail();
  await run("npm", ["install", "--prefer-offline", "--no-audit", `../${archive}`], { cwd });
  const packed = (file: string) =>
    readFile(join(cwd, "node_modules/@colortrace/sdk", file), "utf8");
  assert.equal(await packed("LICENSE"), await readFile(join(ROOT, "LICENSE"), "utf8"));

  const printed = (await packed("README.md")).split(/```(?:js)?\n/)[1] ?? assert.fail();
  const site = new URL(net.token.network.local?.faucet ?? "").origin;
  await writeFile(join(cwd, "pay.mjs"), printed.replace("http://127.0.0.1:8898", site));
  const { stdout } = await run(process.execPath, ["pay.mjs"], { cwd });
  assert.deepEqual(await holding(net.token, recipient(stdout)), ["blue", 12_500_000n]);
});

it("the minter's example colors a deposit, and is paid for it with no keeper", async (t) => {
  const own = await Localnet.start("--chains", "1", "--no-keeper");
  t.after(own.stop);
  const [usdc = assert.fail()] = (await own.token.readVault()).collaterals;
  const paid = async () => own.token.readCollateralBalance((await own.key("green")).address, usdc);
  const [before, example] = [await paid(), join(ROOT, "app/sdk/examples/wallet-app.ts")];
  const { stdout } = await run(join(ROOT, "node_modules/.bin/tsx"), [example], { cwd: own.home });
  assert.deepEqual(await holding(own.token, recipient(stdout)), ["green", 500_000_000n]);
  const { yieldClaimed } = await own.token.readVault();
  assert(yieldClaimed > 0n);
  assert.equal((await paid()) - before, yieldClaimed);
});

it("the Rust example pays a new address", async () => {
  const { stdout } = await run(join(dirname(binary()), "examples/pay"), [], outside);
  assert.deepEqual(await holding(net.token, recipient(stdout)), ["blue", 12_500_000n]);
});

it("the client connects by the URL of a network file", async () => {
  const faucet = net.token.network.local?.faucet;
  const connected = await ColorTrace.connect(new URL("/network.json", faucet));
  assert.deepEqual(connected.network, net.token.network);
  const missing = { name: "InvalidInputError", message: /not a network file \(HTTP 404\)/ };
  await assert.rejects(ColorTrace.connect(new URL("/missing.json", faucet)), missing);
});

it("each example is ten lines", async () => {
  for (const path of [TYPESCRIPT, RUST]) {
    assert.equal((await readFile(path, "utf8")).split("\n").filter(Boolean).length, 10, path);
  }
});

it("the README quotes each example exactly", async () => {
  const readme = await readFile(join(ROOT, "README.md"), "utf8");
  for (const path of [TYPESCRIPT, RUST]) {
    assert(readme.includes(`\n${await readFile(path, "utf8")}\`\`\``), `It differs from ${path}`);
  }
});
