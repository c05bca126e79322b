// Names the items of other crates. Rustdoc gives where they are defined, which is often private.

const PRELUDE =
  "Box Clone Copy Default Eq Fn FnMut FnOnce From Into IntoIterator Iterator Option Ord " +
  "PartialEq PartialOrd Send Sized String Sync TryFrom Vec AsRef";

/** The compiler's own traits, and the automatic ones that callers do not ask for. */
const UNPROMISED = /::(Structural\w+|TrivialClone|Freeze|\w*Unpin|\w*UnwindSafe)$/;

/** These export their items at the root. Like the homes below, tests/interface depends on them. */
const FLAT =
  "anchor_lang anyhow axum bytemuck clap_complete indexmap num_enum reqwest serde_json " +
  "solana_account solana_hash solana_keypair solana_message solana_signature solana_signer " +
  "solana_transaction_error url";

/** Where the items of other crates and modules are exported. The first match counts. */
const HOMES: [string, string][] = [
  ["core::sync::atomic", "std::sync::atomic"],
  ["anchor_lang::accounts", "anchor_lang::prelude"],
  ["anchor_lang::context", "anchor_lang::prelude"],
  ["anchor_lang_error", "anchor_lang::error"],
  ["borsh::de::EnumExt", "anchor_lang::prelude::borsh::de"],
  ["borsh", "anchor_lang::prelude::borsh"],
  ["clap_builder", "clap"],
  ["serde_core::de", "serde::de"],
  ["serde_core", "serde"],
  ["solana_account_info", "anchor_lang::prelude"],
  ["solana_clock", "anchor_lang::prelude"],
  ["solana_instruction", "anchor_lang::solana_program::instruction"],
  ["solana_rpc_client_types", "solana_rpc_client_api::request"],
  ["solana_transaction", "solana_transaction::versioned"],
  ["spl_token_2022_interface", "spl_token_2022_interface::state"],
  ["tokio::net", "tokio::net"],
  ["tokio::time", "tokio::time"],
  ["tokio_util", "tokio_util::sync"],
];

export function foreignPath(origin: string): string | undefined {
  if (origin === "solana_address::Address") return "anchor_lang::prelude::Pubkey";
  const segments = origin.split("::");
  const [crate = "", module = "", name = ""] = [segments[0], segments[1], segments.at(-1)];
  const home = HOMES.find(([prefix]) => `${origin}::`.startsWith(`${prefix}::`));
  if (home) return `${home[1]}::${name}`;
  if (FLAT.split(" ").includes(crate)) return `${crate}::${name}`;
  if (!["core", "alloc", "std"].includes(crate)) return undefined;
  const inPrelude = PRELUDE.split(" ").includes(name) || origin === "core::result::Result";
  return inPrelude ? name : `std::${module}::${name}`;
}

export function isPromisedTrait(origin: string): boolean {
  return !UNPROMISED.test(origin);
}
