import type { Flows, Indexer, Period } from "@colortrace/sdk";
import { useMutation, useQuery } from "@tanstack/react-query";
import { type ReactElement, useState } from "react";

import { Tokens } from "../../components/Amount";
import { Card } from "../../components/Card";
import { TextField } from "../../components/Field";
import { Fact } from "../../components/Figures";
import { Gaps } from "../../components/Gaps";
import { Notice } from "../../components/States";
import { useClient } from "../../data/client";
import { explain } from "../../data/errors";
import { refreshMs } from "../../data/network";
import { polled, readingOf } from "../../data/reading";
import { momentText } from "../../data/time";

const TOTALS: [string, keyof Flows][] = [
  ["Earned", "earned"],
  ["Fair share", "fairShare"],
  ["Claimed", "claimed"],
  ["Remint fees", "remintFees"],
  ["Redeem fees of its holders", "redeemFees"],
];

export function Statement({ indexer, color }: { indexer: Indexer; color: number }): ReactElement {
  const [[from, to], setDays] = useState(["", ""]);
  const period: Period = { from: from || undefined, to: to || undefined };
  const read = polled(["statement", color, from, to], refreshMs(useClient()), () =>
    indexer.readStatement(color, period),
  );
  const { last, problem } = readingOf(useQuery(read));
  const download = useMutation({
    mutationFn: () => indexer.readStatementCsv(color, period),
    onSuccess: (csv) => save(["statement", color, from, to].filter(Boolean).join("-"), csv),
  });
  const fault = download.isError ? explain(download.error) : problem;
  return (
    <Card title="Statement" about="Days are in UTC. Without them, it covers all that is final.">
      <div className="pair">
        <TextField
          label="First day"
          type="date"
          value={from}
          onChange={(day) => setDays([day, to])}
        />
        <TextField
          label="Last day"
          type="date"
          value={to}
          onChange={(day) => setDays([from, day])}
        />
      </div>
      {last && (
        <dl className="facts well">
          {TOTALS.map(([label, figure]) => (
            <Fact key={figure} label={label}>
              {known(last.value.totals[figure])}
            </Fact>
          ))}
          <Fact label="Recorded until">{momentText(last.value.asOf)}</Fact>
          <Fact label="Claimable then">{known(last.value.claimable)}</Fact>
        </dl>
      )}
      <Gaps gaps={last?.value.gaps ?? []} />
      {fault !== undefined && <Notice tone="warn">{fault}</Notice>}
      <button className="button" onClick={() => download.mutate()}>
        Download each day as CSV
      </button>
    </Card>
  );
}

function known(amount: bigint | undefined): ReactElement | string {
  return amount === undefined ? "Unknown" : <Tokens value={amount} />;
}

function save(name: string, csv: string): void {
  const href = URL.createObjectURL(new Blob([csv], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: `${name}.csv` }).click();
  URL.revokeObjectURL(href);
}
