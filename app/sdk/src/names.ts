const fold = (name: string): string => name.trim().toLowerCase().normalize();

/**
 * The items that `typed` can mean: those with exactly that name, or else that id, or else that
 * name in another letter case or with spaces around it. More than one is for the caller to refuse.
 */
export function matching<T extends { id: number; name: string }>(
  items: readonly T[],
  typed: unknown,
): T[] {
  if (typeof typed !== "string") return items.filter(({ id }) => id === typed);
  if (typed.trim() === "") return [];
  const tests = [
    ({ name }: T) => name === typed,
    ({ id }: T) => String(id) === typed.trim(),
    ({ name }: T) => fold(name) === fold(typed),
  ];
  return tests.map((test) => items.filter(test)).find((found) => found.length > 0) ?? [];
}
