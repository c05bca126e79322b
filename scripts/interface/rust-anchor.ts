// Builds a program's `accounts::*` and `cpi::accounts::*` structs, which rustdoc leaves out.
// Anchor derives both from the struct of a handler's context, field for field.

import { fieldsOf, implementsTrait } from "./rust-api.js";
import type { Crate, Item, Type } from "./rustdoc.js";

const MODULES = [
  ["accounts", "anchor_lang::prelude::Pubkey"],
  ["cpi::accounts", "anchor_lang::prelude::AccountInfo"],
] as const;

export function accountStructs(crate: Crate): string[] {
  const program = crate.index[crate.root]?.name ?? "";
  const contexts = Object.values(crate.index).filter(
    (item): item is Item => !!item?.inner.struct && implementsTrait(crate, item, "Bumps"),
  );
  return MODULES.flatMap(([module, account]) => {
    const spell = ({ resolved_path: named }: Type): string => {
      const nested = contexts.find(({ id }) => id === named?.id);
      if (nested) return `${program}::${module}::${nested.name ?? ""}`;
      const optional = named && crate.paths[named.id]?.path.at(-1) === "Option";
      return optional ? `Option<${account}>` : account;
    };
    const lines = contexts.map(({ name, inner }) => {
      const path = `${program}::${module}::${name ?? ""}`;
      const { fields } = fieldsOf(crate, inner.struct?.kind ?? "unit");
      const values = fields.map((field) => `${field.name}: any::<${spell(field.type)}>()`);
      const literal = `${path} { ${values.join(", ")} }`;
      const call = `anchor_lang::ToAccountMetas::to_account_metas(&${literal}, None);`;
      return `fn ${path.replaceAll("::", "__")}() { ${call} }`;
    });
    return lines.sort();
  });
}
