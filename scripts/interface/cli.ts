// Compares two descriptions of the command line, as the example `describe_cli` prints them.

export interface Argument {
  names: string[];
  position?: number;
  required?: boolean;
  /** How many values. A switch has none. */
  takes?: string;
  repeats?: boolean;
  negative?: boolean;
  delimiter?: string;
  env?: string;
  defaults?: string[];
  /** The values accepted, unless any is. */
  only?: string[];
  conflicts?: string[];
}

export interface Command {
  names: string[];
  needsCommand?: boolean;
  needsOneOf?: string[][];
  arguments?: Argument[];
  commands?: Command[];
}

/** Leaves out what is null, false or empty, except an empty `only`, which is not "any". */
export function parseCli(json: string): Command {
  return JSON.parse(json, (key, value: unknown) => {
    const empty = Array.isArray(value) && value.length === 0 && key !== "only";
    return empty || value === null || value === false ? undefined : value;
  }) as Command;
}

export function cliBreaks(old: Command, today: Command, path: string[] = []): string[] {
  const here = [...path, label(old)];
  const problems = lost(old.names, today.names).map((name) => `lost the name ${name}`);
  if (today.needsCommand && !old.needsCommand) problems.push("now needs a subcommand");
  const breaks = [...problems, ...newDemands(old, today)].map((is) => `${here.join(" ")}: ${is}`);

  const oldNames = (old.arguments ?? []).flatMap(({ names }) => names);
  for (const argument of old.arguments ?? []) {
    const now = counterpart(argument, today.arguments);
    const changes = now ? argumentChanges(argument, now, oldNames) : ["is gone"];
    breaks.push(...changes.map((change) => `${[...here, label(argument)].join(" ")}: ${change}`));
  }
  for (const command of old.commands ?? []) {
    const now = counterpart(command, today.commands);
    if (now) breaks.push(...cliBreaks(command, now, here));
    else breaks.push(`${[...here, label(command)].join(" ")}: is gone`);
  }
  return breaks;
}

/** What a command line that was complete may now lack. */
function newDemands(old: Command, today: Command): string[] {
  const demands = ({ needsOneOf = [], arguments: all = [] }: Command): string[][] => [
    ...needsOneOf,
    ...all.filter(({ required }) => required).map(({ names }) => names),
  ];
  return demands(today)
    .filter((demand) => !demands(old).some((met) => lost(met, demand).length === 0))
    .map((demand) => `now requires ${demand.join(" or ")}`);
}

function argumentChanges(old: Argument, today: Argument, oldNames: string[]): string[] {
  const changes = lost(old.names, today.names).map((name) => `lost the name ${name}`);
  for (const key of ["position", "takes", "delimiter", "env", "defaults"] as const) {
    const [was, is] = [String(old[key] ?? "none"), String(today[key] ?? "none")];
    const gained =
      old[key] === undefined && (key === "env" || (key === "defaults" && old.required));
    if (was !== is && !gained) changes.push(`"${key}" was ${was}, is ${is}`);
  }
  if (old.repeats && !today.repeats) changes.push("can no longer be repeated");
  if (old.negative && !today.negative) changes.push("no longer takes a negative number");
  if (today.only && !old.only) changes.push(`now accepts only ${today.only.join(", ")}`);
  if (today.only && old.only) {
    changes.push(...lost(old.only, today.only).map((value) => `no longer accepts ${value}`));
  }
  const conflicts = lost(today.conflicts ?? [], old.conflicts ?? []);
  const amongOld = conflicts.filter((name) => oldNames.includes(name));
  return [...changes, ...amongOld.map((name) => `now conflicts with ${name}`)];
}

/** A thing may be renamed, if its old name stays as an alias. */
function counterpart<T extends { names: string[] }>(old: T, today: T[] = []): T | undefined {
  return today.find(({ names }) => names.includes(label(old)));
}

function label({ names }: { names: string[] }): string {
  return names[0] ?? "";
}

function lost(old: string[], today: string[]): string[] {
  return old.filter((name) => !today.includes(name));
}
