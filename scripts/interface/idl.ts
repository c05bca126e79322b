// Reduces an Anchor IDL to the facts that callers depend on. A later IDL must state them all.

type Type =
  | string
  | { array: [Type, number] }
  | { vec: Type }
  | { option: Type }
  | { defined: { name: string } };

interface Field {
  name: string;
  type: Type;
}

interface Account {
  name: string;
  signer?: boolean;
  writable?: boolean;
  optional?: boolean;
  address?: string;
  accounts?: Account[];
}

type Definition =
  | { kind: "struct"; fields?: (Field | Type)[] }
  | { kind: "enum"; variants: { name: string; fields?: (Field | Type)[] }[] }
  | { kind: "type"; alias: Type };

interface Tagged {
  name: string;
  discriminator: number[];
}

export interface Idl {
  address: string;
  metadata: { name: string };
  instructions: (Tagged & { accounts: Account[]; args: Field[]; returns?: Type })[];
  accounts?: Tagged[];
  events?: Tagged[];
  errors?: { name: string; code: number }[];
  types?: { name: string; type: Definition }[];
}

export type Facts = Record<string, string>;

/** Fields that only keep room. A later field may take their bytes. */
export const SPARE = /^_?(reserved|padding|spare)(_?\d+)?$/;

export function idlFacts(idl: Idl): Facts {
  const facts: Facts = { "program address": idl.address };
  const tag = (kind: string, { name, discriminator }: Tagged): void => {
    facts[`${kind} ${name}`] = `discriminator ${Buffer.from(discriminator).toString("hex")}`;
  };
  for (const instruction of idl.instructions) {
    const item = `instruction ${instruction.name}`;
    tag("instruction", instruction);
    Object.assign(facts, accountFacts(item, instruction.accounts));
    Object.assign(facts, layoutFacts(idl, `${item}, data`, instruction.args));
    if (instruction.returns) facts[`${item}, result`] = spell(instruction.returns);
  }
  for (const account of idl.accounts ?? []) tag("account", account);
  for (const event of idl.events ?? []) tag("event", event);
  for (const { name, code } of idl.errors ?? []) facts[`error ${name}`] = `code ${code}`;
  for (const { name, type } of idl.types ?? []) {
    if (type.kind === "type") facts[`type ${name}`] = spell(type.alias);
    if (type.kind === "struct") Object.assign(facts, layoutFacts(idl, `type ${name}`, type.fields));
    if (type.kind !== "enum") continue;
    type.variants.forEach((variant, index) => {
      const item = `type ${name}::${variant.name}`;
      facts[item] = `variant ${index}`;
      Object.assign(facts, layoutFacts(idl, item, variant.fields));
    });
  }
  return facts;
}

export function idlBreaks(recorded: Facts, today: Facts): string[] {
  return Object.entries(recorded)
    .filter(([item, fact]) => today[item] !== fact)
    .map(([item, fact]) => `${item}: was ${fact}, is ${today[item] ?? "gone"}`);
}

function accountFacts(instruction: string, accounts: Account[]): Facts {
  const flatten = (account: Account): Account[] =>
    account.accounts
      ?.flatMap(flatten)
      .map((inner) => ({ ...inner, name: `${account.name}.${inner.name}` })) ?? [account];
  const list = accounts.flatMap(flatten);
  // Even an optional account cannot be appended: it would swallow the first remaining account.
  const facts: Facts = { [`${instruction}, number of accounts`]: String(list.length) };
  list.forEach((account, index) => {
    const item = `${instruction}, account ${account.name}`;
    const flags = (["signer", "writable", "optional"] as const).filter((flag) => account[flag]);
    facts[item] = [`#${index}`, ...flags].join(" ");
    if (account.address) facts[`${item}, address`] = account.address;
  });
  return facts;
}

/** Offsets count from the start of the type, or from the last field whose length varies. */
function layoutFacts(idl: Idl, item: string, fields: (Field | Type)[] = []): Facts {
  const facts: Facts = {};
  let [offset, origin] = [0, ""];
  for (const { name, type } of named(fields)) {
    if (!SPARE.test(name)) facts[`${item}.${name}`] = `${spell(type)} at byte ${offset}${origin}`;
    const size = sizeOf(idl, type);
    [offset, origin] = size === undefined ? [0, ` after ${name}`] : [offset + size, origin];
  }
  return { ...facts, [`${item}, size`]: `${offset} bytes${origin}` };
}

function named(fields: (Field | Type)[]): Field[] {
  return fields.map((field, index) =>
    typeof field === "object" && "name" in field ? field : { name: String(index), type: field },
  );
}

function spell(type: Type): string {
  if (typeof type === "string") return type;
  if ("array" in type) return `[${spell(type.array[0])}; ${type.array[1]}]`;
  if ("vec" in type) return `Vec<${spell(type.vec)}>`;
  if ("option" in type) return `Option<${spell(type.option)}>`;
  return type.defined.name;
}

/** Undefined if the length varies. That goes for any enum, as it may gain a longer variant. */
function sizeOf(idl: Idl, type: Type): number | undefined {
  if (typeof type === "string") {
    const bits = /^[uif](\d+)$/.exec(type)?.[1];
    return bits ? Number(bits) / 8 : { bool: 1, pubkey: 32 }[type];
  }
  if ("array" in type) {
    const size = sizeOf(idl, type.array[0]);
    return size === undefined ? undefined : size * type.array[1];
  }
  if (!("defined" in type)) return undefined;
  const definition = idl.types?.find(({ name }) => name === type.defined.name)?.type;
  if (!definition) throw new Error(`The IDL does not define ${type.defined.name}`);
  if (definition.kind === "type") return sizeOf(idl, definition.alias);
  if (definition.kind === "enum") return undefined;
  const sizes = named(definition.fields ?? []).map((field) => sizeOf(idl, field.type));
  return sizes.every((size) => size !== undefined) ? sizes.reduce((a, b) => a + b, 0) : undefined;
}
