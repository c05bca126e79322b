// What a collateral's own issuer does. The admin's key stands in for it.

import { type Address, generateKeyPairSigner, lamports } from "@solana/kit";
import { getCreateAccountInstruction } from "@solana-program/system";
import * as spl from "@solana-program/token";
import * as token2022 from "@solana-program/token-2022";

import { execute } from "./actions.js";
import type { Localnet } from "./localnet.js";

/** Creates a token, gives `units` of it to `owner`, and returns its mint. */
export async function createToken(net: Localnet, decimals: number, owner: Address, units: bigint) {
  const [payer, { primary }] = [await net.key("admin"), net.token];
  const newAccount = await generateKeyPairSigner();
  const [mint, tokenProgram] = [newAccount.address, spl.TOKEN_PROGRAM_ADDRESS];
  const [token] = await spl.findAssociatedTokenPda({ owner, mint, tokenProgram });
  const room = { lamports: lamports(10_000_000n), space: spl.getMintSize() };
  await execute(
    primary,
    payer,
    getCreateAccountInstruction({ payer, newAccount, programAddress: tokenProgram, ...room }),
    spl.getInitializeMint2Instruction({
      mint,
      decimals,
      mintAuthority: payer.address,
      freezeAuthority: payer.address,
    }),
    spl.getCreateAssociatedTokenInstruction({ payer, ata: token, owner, mint }),
    spl.getMintToInstruction({ mint, token, mintAuthority: payer, amount: units }),
  );
  return mint;
}

export async function setReserveFrozen(net: Localnet, mint: Address, frozen: boolean) {
  const [owner, { primary }] = [await net.key("admin"), net.token];
  const build = frozen ? spl.getFreezeAccountInstruction : spl.getThawAccountInstruction;
  await execute(primary, owner, build({ account: await primary.at.reserve(mint), mint, owner }));
}

/** As `createToken`, with 6 decimals and an issuer that can burn from any account. */
export async function createBurnable(net: Localnet, owner: Address, units: bigint) {
  const [payer, newAccount] = [await net.key("admin"), await generateKeyPairSigner()];
  const [mint, tokenProgram] = [newAccount.address, token2022.TOKEN_2022_PROGRAM_ADDRESS];
  const [token] = await token2022.findAssociatedTokenPda({ owner, mint, tokenProgram });
  const delegate = payer.address;
  const space = token2022.getMintSize([{ __kind: "PermanentDelegate", delegate }]);
  const room = { lamports: lamports(10_000_000n), space };
  await execute(
    net.token.primary,
    payer,
    getCreateAccountInstruction({ payer, newAccount, programAddress: tokenProgram, ...room }),
    token2022.getInitializePermanentDelegateInstruction({ mint, delegate }),
    token2022.getInitializeMint2Instruction({ mint, decimals: 6, mintAuthority: delegate }),
    token2022.getCreateAssociatedTokenInstruction({ payer, ata: token, owner, mint }),
    token2022.getMintToInstruction({ mint, token, mintAuthority: payer, amount: units }),
  );
  return mint;
}

export async function burnFromReserve(net: Localnet, mint: Address, amount: bigint) {
  const [authority, { primary }] = [await net.key("admin"), net.token];
  const input = { account: await primary.at.reserve(mint), mint, authority, amount };
  await execute(primary, authority, token2022.getBurnInstruction(input));
}
