// The parts of rustdoc's JSON that the witness reads.

export const FORMAT_VERSION = 57;

export type Id = number;

export interface Crate {
  format_version: number;
  root: Id;
  index: Record<Id, Item | undefined>;
  paths: Record<Id, { path: string[] } | undefined>;
}

export interface Item {
  id: Id;
  name: string | null;
  attrs: unknown[];
  inner: {
    module?: { items: Id[] };
    use?: { name: string; id: Id | null; is_glob: boolean };
    struct?: { kind: Fields; generics: Generics; impls: Id[] };
    struct_field?: Type;
    enum?: { variants: Id[]; generics: Generics; impls: Id[] };
    variant?: { kind: Fields };
    function?: Fn;
    trait?: { items: Id[]; generics: Generics; bounds: Bound[]; implementations: Id[] };
    impl?: Impl;
    type_alias?: { type: Type; generics: Generics };
    constant?: { type: Type };
    static?: { type: Type };
    assoc_const?: { type: Type; value: string | null };
    assoc_type?: { type: Type | null };
  };
}

export interface Named {
  fields: Id[];
  has_stripped_fields: boolean;
}

/** A private field of a tuple is null. */
export type Fields = string | { tuple: (Id | null)[] } | { plain: Named } | { struct: Named };

export interface Signature {
  inputs: [string, Type][];
  output: Type | null;
}

export interface Fn {
  sig: Signature;
  generics: Generics;
  header: { is_const: boolean; is_async: boolean };
  has_body: boolean;
}

export interface Impl {
  generics: Generics;
  trait: Path | null;
  for: Type;
  items: Id[];
  is_negative: boolean;
  is_synthetic: boolean;
  blanket_impl: Type | null;
}

export interface Path {
  /** As the source spells it. */
  path?: string;
  id: Id;
  args: Arguments | null;
}

export interface Arguments {
  angle_bracketed?: {
    args: { lifetime?: string; type?: Type; const?: { expr: string } }[];
    constraints: { name: string; binding: { equality?: { type: Type }; constraint?: Bound[] } }[];
  };
  parenthesized?: { inputs: Type[]; output: Type | null };
}

export interface Type {
  resolved_path?: Path;
  generic?: string;
  primitive?: string;
  tuple?: Type[];
  slice?: Type;
  array?: { type: Type; len: string };
  borrowed_ref?: { lifetime: string | null; is_mutable: boolean; type: Type };
  dyn_trait?: { traits: TraitUse[]; lifetime: string | null };
  impl_trait?: Bound[];
  function_pointer?: { sig: Signature };
  qualified_path?: { name: string; self_type: Type; trait: Path | null };
}

export interface TraitUse {
  trait: Path;
  generic_params: Parameter[];
  modifier?: string;
}

export interface Bound {
  trait_bound?: TraitUse;
  outlives?: string;
}

export interface Parameter {
  name: string;
  kind: {
    lifetime?: { outlives: string[] };
    type?: { bounds: Bound[]; is_synthetic: boolean };
    const?: { type: Type };
  };
}

export interface Generics {
  params: Parameter[];
  where_predicates: {
    bound_predicate?: { type: Type; bounds: Bound[]; generic_params: Parameter[] };
    lifetime_predicate?: { lifetime: string; outlives: string[] };
  }[];
}
