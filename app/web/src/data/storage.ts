/** A value that outlives the page. Where the browser forbids storage, it lasts until a reload. */
export interface Stored {
  get(): string | undefined;
  set(value?: string): void;
}

export function stored(name: string): Stored {
  const key = `colortrace.${name}`;
  let fallback: string | undefined;
  return {
    get() {
      try {
        return localStorage.getItem(key) ?? fallback;
      } catch {
        return fallback;
      }
    },
    set(value) {
      try {
        if (value === undefined) localStorage.removeItem(key);
        else localStorage.setItem(key, value);
      } catch {
        fallback = value;
      }
    },
  };
}
