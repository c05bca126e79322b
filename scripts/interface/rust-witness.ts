// Writes a Rust caller that uses everything a release exports. It is compiled and never run.
//
// Each use is one line, named after the item, so that the compiler's message names it too.

import { accountStructs } from "./rust-anchor.js";
import { Api, fieldsOf, implsOf, itemOf, origin, type Export } from "./rust-api.js";
import { isPromisedTrait } from "./rust-foreign.js";
import { angled, declared, Nameless, Syntax, turbofish } from "./rust-syntax.js";
import type { Crate, Fields, Fn, Generics, Impl, Item, Type } from "./rustdoc.js";

const HEAD = [
  "// Written by scripts/record-interface. If this stops compiling, a release's callers do too.",
  "const fn any<T>() -> T { panic!() }",
];

/** `nameless` lists the types and traits that had to be left out. */
export function rustWitness(crates: Crate[]): { source: string; nameless: string[] } {
  const api = new Api(crates);
  const nameless = new Set<string>();
  const uses = api.exports.flatMap((entry) => new Witness(api, entry, nameless).lines());
  const described = new Set(api.exports.map(({ path }) => path));
  const others = [...new Set(api.paths)].filter((path) => !described.has(path)).sort();
  const source = [
    ...HEAD,
    ...others.map((path) => `use ${path} as _;`),
    ...uses,
    ...crates.flatMap(accountStructs),
    "",
  ].join("\n");
  return { source, nameless: [...nameless].sort() };
}

class Witness {
  readonly #lines: string[] = [];
  readonly #names = new Set<string>();
  readonly #syntax: Syntax;

  constructor(
    readonly api: Api,
    readonly entry: Export,
    readonly nameless: Set<string>,
  ) {
    this.#syntax = new Syntax(api, entry.crate);
  }

  lines(): string[] {
    const { crate, path, item } = this.entry;
    const { struct, enum: choice, type_alias: alias, trait } = item.inner;
    this.#value(this.#syntax, path, "", item, []);
    if (struct) this.#shape("", item, struct.kind, struct.generics);
    for (const variant of choice?.variants.map((id) => itemOf(crate, id)) ?? []) {
      const kind = variant.inner.variant?.kind ?? "plain";
      if (choice) this.#shape(variant.name ?? "", variant, kind, choice.generics);
    }
    if (alias) {
      const target = this.#named(() => this.#syntax.type(alias.type));
      const input = `it: ${this.#applied(alias.generics)}`;
      this.#add("", this.#syntax, [alias.generics], input, `let _: ${target ?? "_"} = it;`);
    }
    if (trait) this.#named(() => this.#trait(trait));
    this.#impls(implsOf(crate, item));
    return this.#lines.length > 0 ? this.#lines : [`use ${path} as _;`];
  }

  /** Reads each field of a struct or variant, and builds it if callers do. */
  #shape(variant: string, item: Item, kind: Fields, generics: Generics): void {
    const self = this.#applied(generics);
    const syntax = this.#syntax.with({ self });
    const path = variant ? `${this.entry.path}::${variant}` : this.entry.path;
    const { fields, buildable } = fieldsOf(this.entry.crate, kind);
    const reads = fields.map(({ name, type }, i) => {
      const written = this.#named(() => syntax.type(type)) ?? "_";
      return `let _: ${written} = ${variant ? `*f${i}` : `it.${name}`};`;
    });
    const pattern = [...fields.map(({ name }, i) => `${name}: ref f${i}`), ".."].join(", ");
    const body = variant ? [`if let ${path} { ${pattern} } = it {`, ...reads, "}"] : reads;

    // A unit or a tuple has no name to add a field under, so it stays as it is.
    const isNamed = typeof kind !== "string" && !("tuple" in kind);
    const values = fields.map(({ name }) => (isNamed ? `${name}: any()` : "any()")).join(", ");
    const literal = typeof kind === "string" ? "" : isNamed ? ` { ${values} }` : `(${values})`;
    const open = buildable && !item.attrs.includes("non_exhaustive");
    if (open && (!isNamed || this.api.isInput(this.entry))) {
      body.push(`let _: ${self} = ${path}${literal};`);
    }
    this.#add(variant, syntax, [generics], `it: ${self}`, body.join(" "));
  }

  #impls(impls: Impl[]): void {
    const groups = new Map<string, { impl: Impl; self: string; traits: string[] }>();
    for (const impl of impls) {
      const self = this.#named(() => this.#syntax.type(impl.for));
      if (!self) continue;
      const syntax = this.#syntax.with({ self });
      const members = impl.items.map((id) => itemOf(this.entry.crate, id));
      const { trait } = impl;
      if (!trait) {
        for (const member of members) {
          const name = member.name ?? "";
          this.#value(syntax, `<${self}>::${name}`, name, member, [impl.generics]);
        }
      } else if (isPromisedTrait(origin(this.entry.crate, trait.id))) {
        const bindings = members.flatMap(({ name, inner: { assoc_type } }) => {
          const type = assoc_type && this.#named(() => syntax.type(assoc_type.type));
          return type ? `${name ?? ""} = ${type}` : [];
        });
        const bound = this.#named(() => syntax.with({ elided: "'e" }).path(trait, bindings));
        const key = this.#named(() => self + syntax.declare([impl.generics]).join(""));
        if (!bound || !key) continue;
        groups.set(key, { impl, self, traits: [...(groups.get(key)?.traits ?? []), bound] });
      }
    }
    for (const { impl, self, traits } of groups.values()) {
      const syntax = this.#syntax.with({ self });
      const bounded = `It: ${traits.sort().join(" + ")}`;
      const [head, clause] = syntax.declare([impl.generics], ["'e", bounded]);
      const others = declared([impl.generics]).flatMap(({ name, kind }) =>
        kind.lifetime ? [] : name,
      );
      const body = `fn is${head}()${clause} {} is::${angled([self, ...others])}();`;
      this.#add("traits", syntax, [impl.generics], `_: &${self}`, body);
    }
  }

  /** Calls each method, and implements those that have no default. */
  #trait({ items, generics, bounds }: NonNullable<Item["inner"]["trait"]>): void {
    const trait = this.#applied(generics);
    const members = items.map((id) => itemOf(this.entry.crate, id));
    const args = declared([generics]).map(({ name }) => ({ type: { generic: name } }));
    const applied = {
      id: this.entry.item.id,
      args: { angle_bracketed: { args, constraints: [] } },
    };
    const implementor = [{ trait_bound: { trait: applied, generic_params: [] } }];
    const it = { name: "It", kind: { type: { bounds: implementor, is_synthetic: false } } };
    const scope = [generics, { params: [it], where_predicates: [] }];
    const required = members.flatMap((member) => {
      const { name, inner } = member;
      this.#value(
        this.#syntax.with({ self: "It" }),
        `<It as ${trait}>::${name ?? ""}`,
        name ?? "",
        member,
        scope,
      );
      if (inner.assoc_type) throw new Error(`Cannot yet witness the associated type of ${trait}`);
      if (inner.assoc_const && inner.assoc_const.value === null) {
        return `const ${name ?? ""}: ${this.#syntax.type(inner.assoc_const.type)} = any();`;
      }
      return inner.function && !inner.function.has_body
        ? this.#method(name ?? "", inner.function)
        : [];
    });
    const [head] = this.#syntax.declare([generics], ["X"]);
    const clause = `where Self: ${this.#syntax.bounds(bounds)}`;
    const impl = `impl${head} ${trait} for Mine<X> ${clause} { ${required.join(" ")} }`;
    this.#add("implemented", this.#syntax, [], "", `struct Mine<X>(X); ${impl}`);
  }

  #method(name: string, { sig, generics, header }: Fn): string {
    const [head, clause] = this.#syntax.declare([generics]);
    const inputs = sig.inputs.map(
      ([as, type]) => `${as === "self" ? as : "_"}: ${this.#syntax.type(type)}`,
    );
    const signature = `${name}${head}(${inputs.join(", ")}) -> ${this.#syntax.type(sig.output)}`;
    return `${header.is_async ? "async " : ""}fn ${signature}${clause} { panic!() }`;
  }

  /** Calls a function, or reads a constant. */
  #value(syntax: Syntax, path: string, name: string, { inner }: Item, outer: Generics[]): void {
    const constant = inner.constant ?? inner.static ?? inner.assoc_const;
    if (constant) {
      const type = this.#named(() => syntax.type(constant.type)) ?? "_";
      this.#add(name, syntax, outer, "", `let _: ${type} = ${path};`);
    }
    if (!inner.function) return;
    const { sig, generics, header } = inner.function;
    const all = [...outer, generics];
    const types = sig.inputs.map(([, type]) => this.#named(() => syntax.type(type)));
    const inputs = types.flatMap((type, i) => (type ? `a${i}: ${type}` : []));
    const values = types.map((type, i) => (type ? `a${i}` : "any()"));
    const awaited = header.is_async ? ".await" : "";
    const call = `${path}${turbofish([generics])}(${values.join(", ")})${awaited}`;
    const body = this.#named(() => this.#result(syntax, sig.output, all, call)) ?? `${call};`;
    const keyword = header.is_async ? "async " : header.is_const ? "const " : "";
    this.#add(name, syntax, all, inputs.join(", "), body, keyword);
  }

  #result(syntax: Syntax, output: Type | null, generics: Generics[], call: string): string {
    const type = syntax.type(output);
    // A `const fn` may not drop its result.
    if (!type.includes("(impl ")) return `std::mem::forget::<${type}>(${call});`;
    const [head, clause] = syntax.declare(generics, ["'e"]);
    const taken = syntax.with({ elided: "'e" }).type(output);
    return `fn is${head}(_: ${taken})${clause} {} is${turbofish(generics)}(${call});`;
  }

  #add(
    member: string,
    syntax: Syntax,
    generics: Generics[],
    inputs: string,
    body: string,
    keyword = "",
  ): void {
    const declaration = this.#named(() => syntax.declare(generics));
    if (!declaration) return;
    let name = [...this.entry.path.split("::"), member].filter(Boolean).join("__");
    while (this.#names.has(name)) name += "_";
    this.#names.add(name);
    this.#lines.push(
      `${keyword}fn ${name}${declaration[0]}(${inputs})${declaration[1]} { ${body} }`,
    );
  }

  #applied(generics: Generics): string {
    return this.entry.path + angled(declared([generics]).map(({ name }) => name));
  }

  #named<T>(write: () => T): T | undefined {
    try {
      return write();
    } catch (error) {
      if (!(error instanceof Nameless)) throw error;
      this.nameless.add(error.message);
      return undefined;
    }
  }
}
