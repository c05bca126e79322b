import assert from "node:assert/strict";

export type Edit = [from: string, to: string];

export function edited(source: string, edits: Edit[]): string {
  return edits.reduce((text, [from, to]) => {
    assert.ok(text.includes(from), `nothing to replace: ${from}`);
    return text.replace(from, to);
  }, source);
}
