const DATE_AND_TIME = new Intl.DateTimeFormat(undefined, {
  dateStyle: "medium",
  timeStyle: "short",
});

export function dateOf(unixSeconds: bigint): Date {
  return new Date(Number(unixSeconds) * 1_000);
}

/** In the reader's own time zone. */
export function momentText(unixSeconds: bigint): string {
  return DATE_AND_TIME.format(dateOf(unixSeconds));
}

/** The same to the second, for a figure that changes so often. */
export function secondText(unixSeconds: bigint): string {
  return dateOf(unixSeconds).toLocaleString(undefined, {
    dateStyle: "medium",
    timeStyle: "medium",
  });
}

export function durationText(seconds: bigint): string {
  const [minutes, hours, days] = [seconds / 60n, seconds / 3_600n, seconds / 86_400n];
  if (days > 0n) return `${days} d ${hours % 24n} h`;
  if (hours > 0n) return `${hours} h ${minutes % 60n} min`;
  return minutes > 0n ? `${minutes} min ${seconds % 60n} s` : `${seconds} s`;
}
