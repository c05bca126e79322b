// What a collateral's own issuer does. The admin's key stands in for it.

import { type Address, generateKeyPairSigner, lamports } from "@solana/kit";
import { getCreateAccountInstruction } from "@solana-program/system";
import * as spl from "@solana-program/token";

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
