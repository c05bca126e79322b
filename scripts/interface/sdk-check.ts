// Has the TypeScript compiler compare a package's exports with a record of sdk-record.ts.

import { basename, dirname, join } from "node:path";

import ts from "typescript";

import type { SdkRecord } from "./sdk-record.js";

const OPTIONS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
  strict: true,
  types: [],
};

/** `entry` is the package's index, as source or as declarations. */
export function sdkBreaks({ preamble, entries }: SdkRecord, entry: string): string[] {
  const index = basename(entry).replace(/(\.d)?\.ts$/, ".js");
  const head = [`import type * as sdk from "./${index}";`, ...preamble];
  const lines = Object.entries(entries).map(([name, [role, type]], i) => {
    const result = role === "input" ? "" : `old${i} = today${i};`;
    const input = role === "result" ? "" : `today${i} = old${i};`;
    const declared = `declare let old${i}: ${type}, today${i}: ${name};`;
    // In functions of their own, so that one assignment does not narrow the other.
    return `${declared} () => { ${result} }; () => { ${input} };`;
  });
  const [program, file] = compile(join(dirname(entry), "caller.mts"), [...head, ...lines]);
  const items = [...head, ...Object.keys(entries)];
  const itemAt = (position = 0): string =>
    items[file.getLineAndCharacterOfPosition(position).line] ?? "";

  const errors = [
    ...program.getSyntacticDiagnostics(file),
    ...program.getSemanticDiagnostics(file),
  ];
  const breaks = errors.map(
    ({ start, messageText }) =>
      `${itemAt(start)}: ${ts.flattenDiagnosticMessageText(messageText, "\n  ")}`,
  );
  const checker = program.getTypeChecker();
  for (const { declarationList } of file.statements.filter(ts.isVariableStatement)) {
    const [old, today] = declarationList.declarations.map((node) =>
      checker.getTypeAtLocation(node),
    );
    const parts = old && today ? lostParts(checker, file, old, today) : [];
    breaks.push(...parts.map((part) => `${itemAt(declarationList.getStart())}: lost ${part}`));
  }
  return breaks;
}

/** The caller is compiled beside the package, so that it finds the same dependencies. */
function compile(path: string, lines: string[]): [ts.Program, ts.SourceFile] {
  const host = ts.createCompilerHost(OPTIONS, true);
  const read = host.readFile.bind(host);
  host.readFile = (name) => (name === path ? lines.join("\n") : read(name));
  const program = ts.createProgram([path], OPTIONS, host);
  const file = program.getSourceFile(path);
  if (!file) throw new Error(`Cannot compile ${path}`);
  return [program, file];
}

/** A type that drops a parameter or an optional field is still assignable, yet callers break. */
function lostParts(
  checker: ts.TypeChecker,
  record: ts.SourceFile,
  oldType: ts.Type,
  todayType: ts.Type,
): string[] {
  const plain = (type: ts.Type): ts.Type =>
    (checker.getAwaitedType(type) ?? type).getNonNullableType();
  const [old, today] = [plain(oldType), plain(todayType)];
  if (old === today || today.flags & ts.TypeFlags.Any) return [];
  const inside = (was: ts.Symbol, is: ts.Symbol | undefined, kind: string): string[] => {
    if (!is) return [`the ${kind} ${was.name}`];
    const types = [checker.getTypeOfSymbol(was), checker.getTypeOfSymbol(is)] as const;
    return lostParts(checker, record, ...types).map((part) => `${part} of ${was.name}`);
  };
  const recorded = (node?: ts.Node): boolean => node?.getSourceFile() === record;

  const choices = today.isUnion() ? today.types : [today];
  const fields = old.getProperties().filter((field) => recorded(field.valueDeclaration));
  const parts = fields.flatMap((field) => {
    const now = choices.map((choice) => choice.getProperty(field.name)).find(Boolean);
    return inside(field, now, "field");
  });
  for (const kind of [ts.SignatureKind.Call, ts.SignatureKind.Construct]) {
    const [was, ...overloads] = checker.getSignaturesOfType(old, kind);
    const [is, ...others] = checker.getSignaturesOfType(today, kind);
    if (!was || !is || !recorded(was.declaration) || overloads.length + others.length > 0) continue;
    parts.push(...was.parameters.flatMap((one, i) => inside(one, is.parameters[i], "parameter")));
    parts.push(...lostParts(checker, record, was.getReturnType(), is.getReturnType()));
  }
  return parts;
}
