import type { Packet } from "@colortrace/sdk";
import type { ReactElement } from "react";

import { useClient } from "../data/client";
import { useColorNames } from "../data/colors";
import { useTraffic } from "../data/network";
import { durationText } from "../data/time";
import { ShortAddress } from "./Address";
import { Amount } from "./Amount";
import { Card } from "./Card";
import { ColorLabel } from "./ColorLabel";
import { Memo } from "./Memo";
import { Empty, Loading } from "./States";
import { type Column, Table } from "./Table";
import { useFirst } from "./useFirst";

const LISTED = 10;
const KINDS: Record<Packet["kind"], string> = {
  transfer: "Transfer",
  sync: "Sync",
  remint: "Remint",
  announce: "Announcement",
  report: "Report",
};

export function Packets(): ReactElement {
  const client = useClient();
  const named = useColorNames();
  const { packets, count, pending, partial } = useTraffic();
  const [rows, showAll] = useFirst(packets, LISTED);
  const columns: Column<Packet>[] = [
    {
      label: "Route",
      cell: ({ source, destination, sequence }) => (
        <>
          <bdi>{client.chain(source).name}</bdi> → <bdi>{client.chain(destination).name}</bdi>{" "}
          <span className="muted small">#{sequence}</span>
        </>
      ),
    },
    {
      label: "Kind",
      cell: ({ kind, state }) => (
        <span>
          {state === "held" && <span className="badge warn">Held</span>} {KINDS[kind]}
        </span>
      ),
    },
    { label: "Sent by", cell: ({ sender }) => party(sender) },
    { label: "For", cell: ({ recipient }) => party(recipient) },
    { label: "Memo", cell: ({ memo }) => (memo === undefined ? "–" : <Memo text={memo} />) },
    {
      label: "Color",
      cell: ({ color, colors = color === undefined ? [] : [color] }) =>
        colors.length === 0
          ? "–"
          : colors.map((id) => (
              <div key={id}>
                <ColorLabel color={named(id)} />
              </div>
            )),
    },
    {
      label: "Amount",
      cell: ({ kind, amount }) =>
        kind === "announce" || kind === "report" ? "–" : <Amount value={amount} />,
    },
    {
      label: "Age",
      cell: ({ ageSeconds }) => (
        <time dateTime={`PT${ageSeconds}S`}>{durationText(ageSeconds)}</time>
      ),
    },
  ];
  return (
    <Card
      title="Packets in flight"
      about={partial && !pending ? "Only routes whose two chains answer are listed." : undefined}
      aside={count > 0n && <span className="badge">{count.toLocaleString("en-US")} in all</span>}
    >
      {rows.length > 0 ? (
        <Table
          columns={columns}
          rows={rows}
          rowKey={({ source, destination, sequence, state }) =>
            [source, destination, sequence, state].join()
          }
        />
      ) : pending ? (
        <Loading>Looking for packets…</Loading>
      ) : (
        <Empty title={partial ? "None to list" : "Nothing in flight"}>
          A transfer, sync, remint or report between two chains shows here until it lands.
        </Empty>
      )}
      {showAll}
    </Card>
  );
}

function party(address?: string): ReactElement | string {
  return address === undefined ? "–" : <ShortAddress address={address} />;
}
