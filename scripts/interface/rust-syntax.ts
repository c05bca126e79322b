// Writes rustdoc's types and generics as source.

import { origin, type Api } from "./rust-api.js";
import type { Bound, Crate, Generics, Parameter, Path, TraitUse, Type } from "./rustdoc.js";

/** Thrown for a type that callers can hold, but cannot write down. */
export class Nameless extends Error {}

export interface Scope {
  /** What `Self` stands for. */
  self?: string;
  /** The name for lifetimes that were left out. */
  elided?: string;
}

export class Syntax {
  constructor(
    readonly api: Api,
    readonly crate: Crate,
    readonly scope: Scope = {},
  ) {}

  with(scope: Scope): Syntax {
    return new Syntax(this.api, this.crate, { ...this.scope, ...scope });
  }

  type(type: Type | null): string {
    if (!type) return "()";
    if (type.resolved_path) return this.path(type.resolved_path);
    if (type.generic) return type.generic === "Self" ? (this.scope.self ?? "Self") : type.generic;
    if (type.primitive) return type.primitive === "never" ? "!" : type.primitive;
    if (type.tuple) return `(${this.#list(type.tuple)}${type.tuple.length === 1 ? "," : ""})`;
    if (type.slice) return `[${this.type(type.slice)}]`;
    if (type.array) return `[${this.type(type.array.type)}; ${type.array.len}]`;
    if (type.impl_trait) return `(impl ${this.bounds(type.impl_trait)})`;
    if (type.borrowed_ref) {
      const { lifetime, is_mutable, type: inner } = type.borrowed_ref;
      const named = this.#lifetime(lifetime ?? "'_");
      return `&${named === "'_" ? "" : `${named} `}${is_mutable ? "mut " : ""}${this.type(inner)}`;
    }
    if (type.dyn_trait) {
      const { traits, lifetime } = type.dyn_trait;
      const outlives = lifetime ? [this.#lifetime(lifetime)] : [];
      return `(dyn ${[...traits.map((used) => this.#trait(used)), ...outlives].join(" + ")})`;
    }
    if (type.function_pointer) {
      const { inputs, output } = type.function_pointer.sig;
      return `fn${this.#call(
        inputs.map(([, input]) => input),
        output,
      )}`;
    }
    if (type.qualified_path) {
      const { name, self_type, trait } = type.qualified_path;
      return `<${this.type(self_type)}${trait ? ` as ${this.path(trait)}` : ""}>::${name}`;
    }
    throw new Error(`Cannot write the type ${JSON.stringify(type)}`);
  }

  /** `bindings` are further arguments, such as `Item = u8`. */
  path(path: Path, bindings: string[] = []): string {
    const { id, args } = path;
    const name = this.api.pathOf(this.crate, path);
    if (!name) throw new Nameless(origin(this.crate, id));
    if (args?.parenthesized) {
      return name + this.#call(args.parenthesized.inputs, args.parenthesized.output);
    }
    const given = args?.angle_bracketed?.args.map(({ lifetime, type, const: value }) =>
      type
        ? this.type(type)
        : value
          ? this.#constant(value.expr)
          : this.#lifetime(lifetime ?? "'_"),
    );
    const constraints = args?.angle_bracketed?.constraints.map(({ name, binding }) =>
      binding.equality
        ? `${name} = ${this.type(binding.equality.type)}`
        : `${name}: ${this.bounds(binding.constraint ?? [])}`,
    );
    return name + angled([...(given ?? []), ...(constraints ?? []), ...bindings]);
  }

  bounds(bounds: Bound[]): string {
    const written = bounds.flatMap(({ trait_bound, outlives }) =>
      trait_bound ? this.#trait(trait_bound) : outlives ? this.#lifetime(outlives) : [],
    );
    return written.join(" + ");
  }

  /** The `<..>` of a declaration, and its `where` clause. */
  declare(all: Generics[], added: string[] = []): [string, string] {
    const own = declared(all).map((parameter) => this.#parameter(parameter));
    const parameters = [...added, ...own];
    const lifetimes = parameters.filter((parameter) => parameter.startsWith("'"));
    const others = parameters.filter((parameter) => !parameter.startsWith("'"));
    const clauses = all
      .flatMap(({ where_predicates }) => where_predicates)
      .flatMap(({ bound_predicate: bound, lifetime_predicate: outlives }) => {
        if (outlives) return `${outlives.lifetime}: ${outlives.outlives.join(" + ")}`;
        if (!bound) return [];
        const subject = binder(bound.generic_params) + this.type(bound.type);
        return `${subject}: ${this.bounds(bound.bounds)}`;
      });
    return [
      angled([...lifetimes, ...others]),
      clauses.length > 0 ? ` where ${clauses.join(", ")}` : "",
    ];
  }

  #parameter({ name, kind }: Parameter): string {
    if (kind.const) return `const ${name}: ${this.type(kind.const.type)}`;
    const bounds = kind.lifetime?.outlives.join(" + ") ?? this.bounds(kind.type?.bounds ?? []);
    return bounds ? `${name}: ${bounds}` : name;
  }

  #trait({ trait, generic_params, modifier }: TraitUse): string {
    return `${binder(generic_params)}${modifier === "maybe" ? "?" : ""}${this.path(trait)}`;
  }

  /** Here a lifetime that is left out means any lifetime, so it gets no name. */
  #call(inputs: Type[], output: Type | null): string {
    const inner = this.with({ elided: undefined });
    return `(${inner.#list(inputs)})${output ? ` -> ${inner.type(output)}` : ""}`;
  }

  /** Rustdoc leaves the name of a constant as the source spells it. */
  #constant(text: string): string {
    const found = this.api.exports.find(({ item }) => item.inner.constant && item.name === text);
    return found ? `{ ${found.path} }` : text;
  }

  #lifetime(name: string): string {
    return name === "'_" ? (this.scope.elided ?? name) : name;
  }

  #list(types: Type[]): string {
    return types.map((type) => this.type(type)).join(", ");
  }
}

/** Without those that `impl Trait` implies. */
export function declared(all: Generics[]): Parameter[] {
  return all.flatMap(({ params }) => params).filter(({ kind }) => !kind.type?.is_synthetic);
}

export function turbofish(all: Generics[]): string {
  const names = declared(all).flatMap(({ name, kind }) => (kind.lifetime ? [] : name));
  return names.length > 0 ? `::${angled(names)}` : "";
}

export function angled(parts: string[]): string {
  return parts.length > 0 ? `<${parts.join(", ")}>` : "";
}

function binder(parameters: Parameter[]): string {
  return parameters.length > 0 ? `for${angled(parameters.map(({ name }) => name))} ` : "";
}
