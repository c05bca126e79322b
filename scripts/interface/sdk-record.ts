// Records a package's declarations, one entry for each export and class member.
//
// An entry names other exports as `sdk.Name`, which the check binds to today's. So each type is
// compared alone, and one that gains a field or a variant does not fail all that mention it.

import ts from "typescript";

import { SPARE } from "./idl.js";

/** Callers get a result, so today's must fit the old type. They supply an input: the reverse. */
export type Role = "result" | "input" | "both";

export interface SdkRecord {
  /** Imports, and types that exports use but that are not exported. */
  preamble: string[];
  entries: Record<string, [Role, string]>;
}

type Named = ts.InterfaceDeclaration | ts.TypeAliasDeclaration;

export function recordSdk(declarations: string): SdkRecord {
  const options = { module: ts.ModuleKind.NodeNext, strict: true, types: [] };
  const program = ts.createProgram([declarations], options);
  const file = program.getSourceFile(declarations);
  const root = file && program.getTypeChecker().getSymbolAtLocation(file);
  if (!root) throw new Error(`${declarations} is missing, or is not a module`);
  return new Recorder(program.getTypeChecker(), root).record();
}

class Recorder {
  readonly #checker: ts.TypeChecker;
  readonly #exports: [string, ts.Symbol][];
  readonly #names: Map<ts.Symbol, string>;
  readonly #preamble = new Set<string>();
  readonly #entries: SdkRecord["entries"] = {};
  readonly #taken = new Set<ts.Symbol>();
  readonly #returned = new Set<ts.Symbol>();

  constructor(checker: ts.TypeChecker, root: ts.Symbol) {
    this.#checker = checker;
    this.#exports = this.#exportsOf(root, "sdk");
    this.#names = new Map(this.#exports.map(([name, symbol]) => [symbol, name]));
  }

  record(): SdkRecord {
    for (const node of this.#exports.flatMap(([, symbol]) => symbol.declarations ?? [])) {
      if (!isNamed(node)) this.#trace(node, this.#returned);
    }
    for (const [name, { declarations = [] }] of this.#exports) {
      const overloads = declarations.filter(ts.isFunctionDeclaration);
      if (overloads.length > 0) this.#result(`typeof ${name}`, this.#signatures(overloads));
      for (const node of declarations) {
        if (ts.isVariableDeclaration(node)) this.#result(`typeof ${name}`, this.#typeOf(node));
        else if (ts.isClassDeclaration(node)) this.#class(name, node);
        else if (ts.isEnumDeclaration(node)) this.#enum(name, node);
        else if (isNamed(node)) this.#type(name, node);
      }
    }
    return { preamble: [...this.#preamble].sort(), entries: this.#entries };
  }

  #exportsOf(module: ts.Symbol, prefix: string): [string, ts.Symbol][] {
    return this.#checker.getExportsOfModule(module).flatMap((exported) => {
      const [name, symbol] = [`${prefix}.${exported.name}`, this.#resolve(exported)];
      return symbol.flags & ts.SymbolFlags.Module
        ? this.#exportsOf(symbol, name)
        : [[name, symbol]];
    });
  }

  #resolve(symbol: ts.Symbol): ts.Symbol {
    return symbol.flags & ts.SymbolFlags.Alias ? this.#checker.getAliasedSymbol(symbol) : symbol;
  }

  /** Notes which of our types functions take, and which they return. */
  #trace(node: ts.Node, found: Set<ts.Symbol>): void {
    const used = ts.isIdentifier(node) && this.#checker.getSymbolAtLocation(node);
    const symbol = used && !importedPackage(used) && this.#resolve(used);
    if (symbol && !found.has(symbol)) {
      found.add(symbol);
      const ours = symbol.declarations?.filter(isNamed).filter(isOurs) ?? [];
      for (const declaration of ours) this.#trace(declaration, found);
    }
    const supplied = ts.isParameter(node) || ts.isTypeParameterDeclaration(node);
    node.forEachChild((child) => this.#trace(child, supplied ? this.#taken : found));
  }

  #result(name: string, type: string): void {
    this.#entries[name] = ["result", type];
  }

  /** Only the names: the generator numbers instructions in alphabetical order. */
  #enum(name: string, { members }: ts.EnumDeclaration): void {
    const variants = members.map((member) => `${member.name.getText()}: unknown`);
    this.#result(`typeof ${name}`, `{ ${variants.join("; ")} }`);
  }

  #class(name: string, node: ts.ClassDeclaration): void {
    const base = node.heritageClauses?.[0]?.types[0];
    this.#result(name, base ? this.#print(base) : "object");
    const type = node.name && this.#checker.getTypeOfSymbol(this.#symbol(node.name));
    const made = type?.getConstructSignatures().map(({ declaration }) => {
      const parameters = declaration?.parameters.map((parameter) => this.#print(parameter)) ?? [];
      return `new (${parameters.join(", ")}): ${name}`;
    });
    this.#result(`typeof ${name}`, `{ ${made?.join("; ") ?? ""} }`);
    for (const member of node.members) {
      const flags = ts.getCombinedModifierFlags(member);
      if (!member.name || ts.isPrivateIdentifier(member.name)) continue;
      if (flags & ts.ModifierFlags.NonPublicAccessibilityModifier) continue;
      const owner = flags & ts.ModifierFlags.Static ? `(typeof ${name})` : name;
      const overloads = this.#symbol(member.name).declarations?.filter(ts.isMethodDeclaration);
      const text = overloads?.length ? this.#signatures(overloads) : this.#typeOf(member);
      this.#result(`${owner}['${member.name.getText()}']`, text);
    }
  }

  #type(name: string, node: Named): void {
    const symbol = this.#symbol(node.name);
    const fields = this.#fields(node);
    const hasSpare = fields?.some((field) => SPARE.test(field.name.getText()));
    const taken = this.#taken.has(symbol) && !hasSpare;
    const role = taken ? (this.#returned.has(symbol) ? "both" : "input") : "result";
    if (!fields && ts.isTypeAliasDeclaration(node)) {
      // A union may gain members, as a Rust enum may.
      const grows = ts.isUnionTypeNode(node.type);
      const words = this.#words(node.type);
      this.#entries[name] = words
        ? ["input", words]
        : [grows ? "input" : role, this.#print(node.type)];
      return;
    }
    const kept = fields?.filter((field) => !SPARE.test(field.name.getText())) ?? [];
    const printed = kept.map((field) => {
      const words = field.type && ts.isUnionTypeNode(field.type) && this.#words(field.type);
      if (role !== "result" || !words) return this.#print(field);
      this.#entries[`${name}['${field.name.getText()}']`] = ["input", words];
      return `${field.name.getText()}${field.questionToken ? "?" : ""}: string;`;
    });
    this.#entries[name] = [role, `{ ${printed.join(" ")} }`];
  }

  /** A union of strings, spelled out. Undefined for any other type. */
  #words(node: ts.TypeNode): string | undefined {
    const type = this.#checker.getTypeFromTypeNode(node);
    if (!type.isUnion() || !type.types.every((member) => member.isStringLiteral()))
      return undefined;
    return type.types.map(({ value }) => `'${value}'`).join(" | ");
  }

  /** With the inherited ones. Undefined if the type is no plain object. */
  #fields(node: Named): ts.PropertySignature[] | undefined {
    if (ts.isTypeAliasDeclaration(node) && !ts.isTypeLiteralNode(node.type)) return undefined;
    const properties = this.#checker.getTypeAtLocation(node.name).getProperties();
    return properties.map(({ valueDeclaration }) => valueDeclaration as ts.PropertySignature);
  }

  #symbol(node: ts.Node): ts.Symbol {
    const symbol = this.#checker.getSymbolAtLocation(node);
    if (!symbol) throw new Error(`Cannot resolve ${node.getText()}`);
    return symbol;
  }

  #typeOf(node: ts.Node): string {
    const { type, initializer } = node as ts.VariableDeclaration;
    const stated = type ?? initializer;
    if (!stated) throw new Error(`No type is declared in ${node.getText()}`);
    return this.#print(stated);
  }

  /** As call signatures, since TypeScript compares the parameters of methods loosely. */
  #signatures(overloads: ts.SignatureDeclaration[]): string {
    const printed = overloads.map((node) => {
      const generics = node.typeParameters?.filter((parameter) => !fixed(parameter)) ?? [];
      const head = generics.length > 0 ? `<${this.#list(generics)}>` : "";
      return `${head}(${this.#list(node.parameters)}): ${this.#typeOf(node)}`;
    });
    return `{ ${printed.join("; ")} }`;
  }

  #list(nodes: readonly ts.Node[]): string {
    return nodes.map((node) => this.#print(node)).join(", ");
  }

  /** The node's text on one line, with names that hold outside its file. */
  #print(node: ts.Node): string {
    if (ts.isTypeReferenceNode(node)) return this.#reference(node);
    if (ts.isTypeQueryNode(node)) return `typeof ${this.#name(node.exprName)}`;
    if (ts.isExpressionWithTypeArguments(node)) return this.#name(node.expression);
    if (ts.isObjectBindingPattern(node)) return "fields";
    if (ts.isConditionalTypeNode(node) && this.#print(node.checkType) === "string") {
      if (this.#print(node.extendsType) === "string") return this.#print(node.trueType);
    }
    const children = node.getChildren().filter((child) => !ts.isJSDoc(child));
    if (children.length === 0) return node.getText();
    const spaced = children.map((child) => (child.getLeadingTriviaWidth() > 0 ? " " : ""));
    return children
      .reduce((text, child, i) => text + (spaced[i] ?? "") + this.#print(child), "")
      .trim();
  }

  #reference(node: ts.TypeReferenceNode): string {
    const [declaration] = this.#resolve(this.#symbol(node.typeName)).declarations ?? [];
    const value = declaration && ts.isTypeParameterDeclaration(declaration) && fixed(declaration);
    if (value) return ts.isTypeOperatorNode(value) ? `(${this.#print(value)})` : this.#print(value);
    const given = node.typeArguments?.map((argument) => this.#print(argument)) ?? [];
    const parameters = declaration && isNamed(declaration) ? declaration.typeParameters : undefined;
    const isDefault = (at: number): boolean => parameters?.[at]?.default?.getText() === "string";
    while (given.at(-1) === "string" && isDefault(given.length - 1)) given.pop();
    return this.#name(node.typeName) + (given.length > 0 ? `<${given.join(", ")}>` : "");
  }

  #name(node: ts.Node): string {
    const used = this.#symbol(node);
    const symbol = this.#resolve(used);
    const from = importedPackage(used);
    if (from) {
      const alias = from.replace(/^@[^/]*\//, "").replace(/\W/g, "_");
      this.#preamble.add(`import type * as ${alias} from '${from}';`);
      return `${alias}.${node.getText()}`;
    }
    const exported = this.#names.get(symbol);
    if (exported) return exported;
    if (symbol.flags & ts.SymbolFlags.EnumMember && ts.isQualifiedName(node)) {
      return `${this.#name(node.left)}.${symbol.name}`;
    }
    const hidden = symbol.declarations?.filter(isNamed).find(isOurs);
    if (hidden) this.#preamble.add(this.#print(hidden).replace(/^export /, ""));
    return symbol.name;
  }
}

/**
 * The type that stands in for a type parameter, if one does. The generated code has a parameter
 * for each account's address, which would make up most of the record.
 */
function fixed(parameter: ts.TypeParameterDeclaration): ts.TypeNode | undefined {
  if (isNamed(parameter.parent)) return parameter.default;
  return /^TAccount(?!Metas$)/.test(parameter.name.text) ? parameter.constraint : undefined;
}

function importedPackage(symbol: ts.Symbol): string | undefined {
  const from = ts.findAncestor(symbol.declarations?.[0], ts.isImportDeclaration)?.moduleSpecifier;
  return from && ts.isStringLiteral(from) && !from.text.startsWith(".") ? from.text : undefined;
}

function isNamed(node: ts.Node): node is Named {
  return ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node);
}

function isOurs(node: ts.Node): boolean {
  return !node.getSourceFile().fileName.includes("/node_modules/");
}
