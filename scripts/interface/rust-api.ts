// Finds what the libraries export, the path by which a caller names each, and what callers build.

import { SPARE } from "./idl.js";
import { foreignPath } from "./rust-foreign.js";
import { FORMAT_VERSION } from "./rustdoc.js";
import type { Crate, Fields, Id, Impl, Item, Path, Type } from "./rustdoc.js";

/** Of a program, callers use these parts. Its handlers and their contexts are its own. */
const PROGRAM_PARTS = "check_id cpi errors events id instruction pda program state".split(" ");

export interface Export {
  crate: Crate;
  path: string;
  item: Item;
}

export interface Field {
  name: string;
  type: Type;
}

export class Api {
  /** Every public path, with those that only repeat an item. */
  readonly paths: string[] = [];
  /** Each item once, under its shortest path. */
  readonly exports: Export[];
  readonly #byOrigin = new Map<string, Export>();
  readonly #inputs = new Set<string>();

  constructor(crates: Crate[]) {
    for (const crate of crates) {
      if (crate.format_version !== FORMAT_VERSION) {
        throw new Error(`Rustdoc wrote format ${crate.format_version}. Update rustdoc.ts to it.`);
      }
      const root = itemOf(crate, crate.root);
      this.#walk(crate, root, root.name ?? "");
    }
    this.exports = [...this.#byOrigin.values()].sort((a, b) => (a.path < b.path ? -1 : 1));
    for (const { crate, item, path } of this.exports) {
      // Anchor takes an instruction's data as a generic parameter, so no signature shows it.
      if (path.includes("::instruction::")) this.#noteInputs(crate, { resolved_path: item });
      const inherent = implsOf(crate, item).filter((impl) => !impl.trait);
      const members = [
        ...inherent.flatMap(({ items }) => items),
        ...(item.inner.trait?.items ?? []),
      ];
      for (const { inner } of [item, ...members.map((id) => itemOf(crate, id))]) {
        this.#noteInputs(crate, [inner.function?.sig.inputs, inner.function?.generics]);
      }
    }
  }

  /** Undefined if callers have no name for it. */
  pathOf(crate: Crate, { id, path = "" }: Path): string | undefined {
    // Rustdoc knows these only as Anchor spells them. See rust-anchor.ts.
    if (path.startsWith("crate::cpi::accounts::")) {
      return path.replace("crate", itemOf(crate, crate.root).name ?? "");
    }
    return this.#byOrigin.get(origin(crate, id))?.path ?? foreignPath(origin(crate, id));
  }

  /** Whether a public function takes the type, or something that callers build holds it. */
  isInput({ crate, item }: Export): boolean {
    return this.#inputs.has(origin(crate, item.id));
  }

  #walk(crate: Crate, module: Item, prefix: string): void {
    for (const id of module.inner.module?.items ?? []) {
      const member = itemOf(crate, id);
      const { use } = member.inner;
      const item = use ? crate.index[use.id ?? -1] : member;
      const path = `${prefix}::${use?.name ?? member.name ?? ""}`;
      if (use?.is_glob) {
        if (item) this.#walk(crate, item, prefix);
      } else if (item?.inner.module) {
        this.#walk(crate, item, path);
      } else if (isPromised(crate, path, item)) {
        this.paths.push(path);
        const known = item && this.#byOrigin.get(origin(crate, item.id));
        if (!item || (known && known.path.length <= path.length)) continue;
        this.#byOrigin.set(origin(crate, item.id), { crate, path, item });
      }
    }
  }

  /** Looks through any piece of rustdoc's JSON for the types that it names. */
  #noteInputs(crate: Crate, json: unknown): void {
    if (typeof json !== "object" || json === null) return;
    const named = (json as Type).resolved_path;
    const found = named && this.#byOrigin.get(origin(crate, named.id));
    if (found && !this.isInput(found)) {
      this.#inputs.add(origin(crate, named.id));
      const { struct, enum: choice, type_alias } = found.item.inner;
      const variants = choice?.variants.map((id) => itemOf(found.crate, id).inner.variant) ?? [];
      const parts = [struct, ...variants].map(
        (shape) => shape && fieldsOf(found.crate, shape.kind),
      );
      this.#noteInputs(found.crate, [type_alias, parts.filter((part) => part?.buildable)]);
    }
    for (const inner of Object.values(json)) this.#noteInputs(crate, inner);
  }
}

export function itemOf(crate: Crate, id: Id): Item {
  const item = crate.index[id];
  if (!item) throw new Error(`Rustdoc has no item ${id}`);
  return item;
}

export function implsOf(crate: Crate, { inner }: Item): Impl[] {
  const ids = (inner.struct ?? inner.enum)?.impls ?? inner.trait?.implementations ?? [];
  const impls = ids.map((id) => itemOf(crate, id).inner.impl);
  return impls.filter((impl): impl is Impl => !!impl && !impl.blanket_impl && !impl.is_negative);
}

export function implementsTrait(crate: Crate, item: Item, name: string): boolean {
  return implsOf(crate, item).some(
    ({ trait }) => trait && origin(crate, trait.id).endsWith(`::${name}`),
  );
}

/** The public fields but the spare ones, and whether those are all that a literal needs. */
export function fieldsOf(crate: Crate, kind: Fields): { fields: Field[]; buildable: boolean } {
  if (typeof kind === "string") return { fields: [], buildable: true };
  const named = "tuple" in kind ? undefined : "plain" in kind ? kind.plain : kind.struct;
  const ids = "tuple" in kind ? kind.tuple : (named?.fields ?? []);
  const fields = ids.flatMap((id) => {
    const field = id === null ? undefined : itemOf(crate, id);
    const [name, type] = [field?.name, field?.inner.struct_field];
    return name && type && !SPARE.test(name) ? { name, type } : [];
  });
  return { fields, buildable: fields.length === ids.length && !named?.has_stripped_fields };
}

/** Where an item is defined, which is the same in the JSON of every crate that mentions it. */
export function origin(crate: Crate, id: Id): string {
  return crate.paths[id]?.path.join("::") ?? `${crate.index[crate.root]?.name ?? ""}::#${id}`;
}

function isPromised(crate: Crate, path: string, item: Item | undefined): boolean {
  const [name, module = ""] = path.split("::");
  const modules = itemOf(crate, crate.root).inner.module?.items.map((id) => itemOf(crate, id).name);
  const isProgram = modules?.includes("program") && modules.includes(name ?? "");
  if (!isProgram || PROGRAM_PARTS.includes(module)) return true;
  if (!item || item.inner.constant || item.inner.static) return true;
  // The arguments of an instruction sit beside its handler.
  return implementsTrait(crate, item, "BorshSerialize");
}
