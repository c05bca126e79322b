import type { ChainState } from "@colortrace/sdk";

/** Why one end of a route takes no packets, if it does not. */
export function routeStop(here: ChainState, far: number): "Missing" | "Paused" | undefined {
  const route = here.routes.find(({ chain }) => chain === far);
  if (!route) return "Missing";
  return route.paused || here.paused ? "Paused" : undefined;
}
