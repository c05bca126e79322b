// Where the interface is, today and in each release's record.

import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

import type { Idl } from "./idl.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

export function recordFolder(release: string): string {
  return join(ROOT, "tests", release, "interface");
}

export function recordedReleases(): string[] {
  return readdirSync(join(ROOT, "tests")).filter(
    (name) => /^release-\d+$/.test(name) && existsSync(recordFolder(name)),
  );
}

export function readIdls(folder: string): Idl[] {
  const names = readdirSync(folder).filter((name) => name.endsWith(".json"));
  return names.map((name) => readJson(join(folder, name)) as Idl);
}

export function readJson(path: string): unknown {
  return JSON.parse(readFileSync(path, "utf8"));
}

export function writeJson(path: string, value: unknown): void {
  writeFileSync(path, `${layOut(value, "")}\n`);
}

/** Keeps each item on one line, for grep. */
function layOut(value: unknown, indent: string): string {
  const flat = JSON.stringify(value);
  if (typeof value !== "object" || value === null || flat.length < 240) return flat;
  if (Array.isArray(value) && value.length === 2 && typeof value[0] === "string") return flat;
  const [open, close] = Array.isArray(value) ? "[]" : "{}";
  const lines = Object.entries(value).map(([key, inner]) => {
    const label = Array.isArray(value) ? "" : `${JSON.stringify(key)}: `;
    return `${indent} ${label}${layOut(inner, `${indent} `)}`;
  });
  return [open, lines.join(",\n"), `${indent}${close ?? ""}`].join("\n");
}
