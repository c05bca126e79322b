import type { ChainState } from "@colortrace/sdk";
import type { ReactElement } from "react";

import { Card } from "../../components/Card";
import { Fact } from "../../components/Figures";
import { statesOf, useChains, useVault } from "../../data/network";

/** A role, what it may do, and who holds it. */
type Seat = readonly [string, string, ...(string | undefined)[]];

export function Roles(): ReactElement {
  const vault = useVault().last?.value;
  // Chains mostly have the same keys, so those that agree are listed once.
  const groups = new Map<string, { names: string[]; seats: Seat[] }>();
  for (const state of statesOf(useChains())) {
    const [seats, key] = [seatsOf(state), JSON.stringify(seatsOf(state))];
    groups.set(key, { seats, names: [...(groups.get(key)?.names ?? []), state.name] });
  }
  const ofVault: Seat[] = [
    ["Funder", "adds yield", vault?.funder],
    ["Pricer", "posts prices", vault?.pricer],
  ];
  return (
    <Card title="Roles" about="Whoever can upgrade the two programs can do all of this, and more.">
      {[...groups].map(([key, { names, seats }]) => (
        <Seats key={key} title={`On ${names.join(", ")}`} seats={seats} />
      ))}
      {vault && <Seats title="At the vault" seats={ofVault} />}
    </Card>
  );
}

function seatsOf({ roles, settings, seizable }: ChainState): Seat[] {
  const { attesters, threshold } = roles;
  return [
    ["Admin", "changes settings and roles", roles.admin],
    ["Pauser", "pauses, and cannot resume", roles.pauser],
    ["Compliance", seizable ? "freezes, and seizes with the admin" : "freezes", roles.compliance],
    ["Keeper", "remints with no fee", settings.keeper],
    ["Treasury", "receives fees", settings.treasury],
    ["Attesters", `${threshold} of ${attesters.length} sign each packet`, ...attesters],
  ];
}

function Seats({ title, seats }: { title: string; seats: Seat[] }): ReactElement {
  return (
    <div className="stack tight">
      <h3>{title}</h3>
      <dl className="facts well seats">
        {seats.map(
          ([role, power, ...holders]) =>
            holders[0] !== undefined && (
              <Fact key={role} label={`${role}: ${power}`}>
                {holders.map((holder) => (
                  <code key={holder}>{holder}</code>
                ))}
              </Fact>
            ),
        )}
      </dl>
    </div>
  );
}
