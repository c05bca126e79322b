/** An error as a sentence. Wallets reject with all sorts of values. */
export function explain(error: unknown): string {
  const message = typeof error === "object" && error && "message" in error ? error.message : error;
  if (typeof message !== "string" || message === "") return "It failed, and gave no reason.";
  return /[.!?]$/.test(message) ? message : `${message}.`;
}
