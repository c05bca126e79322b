import type { Indexer, Movement } from "@colortrace/sdk";
import type { Address } from "@solana/kit";
import { useQuery } from "@tanstack/react-query";
import { type ReactElement, type ReactNode, useState } from "react";

import { ShortAddress, Transaction } from "../../components/Address";
import { Tokens } from "../../components/Amount";
import { Card } from "../../components/Card";
import { Gaps } from "../../components/Gaps";
import { Empty, Loading, Notice } from "../../components/States";
import { type Column, Table } from "../../components/Table";
import { useClient } from "../../data/client";
import { refreshMs } from "../../data/network";
import { polled, readingOf } from "../../data/reading";
import { dateOf, momentText } from "../../data/time";

const PAGE = 10;
const STATES = { "in-flight": "In flight", held: "Held", blocked: "Blocked", voided: "Voided" };

type Row = Movement & { place: number };

export function Activity({ indexer, owner }: { indexer: Indexer; owner: Address }): ReactElement {
  const client = useClient();
  const [trail, setTrail] = useState<string[]>([]);
  const before = trail.at(-1);
  const { last, problem } = readingOf(
    useQuery(
      polled(["activity", owner, before ?? ""], refreshMs(client), () =>
        indexer.readActivity(owner, { before, limit: PAGE }),
      ),
    ),
  );
  // The indexer may follow a chain that this page's network.json has dropped.
  const listed = (id: number): string | undefined => client.chains.find((it) => it.id === id)?.name;
  const chainName = (id: number): ReactElement => <bdi>{listed(id) ?? `chain ${id}`}</bdi>;
  const columns: Column<Row>[] = [
    { label: "What", cell: (row) => describe(row, owner, chainName) },
    { label: "Chain", cell: ({ chain }) => chainName(chain) },
    {
      label: "When",
      cell: ({ time }) => <time dateTime={dateOf(time).toISOString()}>{momentText(time)}</time>,
    },
    {
      label: "Transaction",
      cell: ({ signature, chain }) =>
        listed(chain) === undefined ? (
          <ShortAddress address={signature} />
        ) : (
          <Transaction signature={signature} chain={chain} />
        ),
    },
    { label: "Amount", cell: (row) => <Tokens value={change(row, owner)} signed /> },
  ];
  const { items = [], gaps = [], next } = last?.value ?? {};
  return (
    <Card title="Activity" about="A transaction shows here once it is final.">
      {problem !== undefined && (
        <Notice tone="warn">{problem} Your tokens are not affected.</Notice>
      )}
      <Gaps gaps={gaps} />
      {items.length > 0 ? (
        <div className="activity">
          <Table
            columns={columns}
            rows={items.map((item, place) => ({ ...item, place }))}
            rowKey={({ place }) => place}
          />
        </div>
      ) : last ? (
        <Empty title="Nothing yet">Payments to and from this wallet show here.</Empty>
      ) : (
        problem === undefined && <Loading>Reading your activity…</Loading>
      )}
      {(before ?? next) !== undefined && (
        <div className="row apart">
          <button
            className="button"
            aria-disabled={before === undefined}
            onClick={() => setTrail(trail.slice(0, -1))}
          >
            Newer
          </button>
          <button
            className="button"
            aria-disabled={next === undefined}
            onClick={() => setTrail(next === undefined ? trail : [...trail, next])}
          >
            Older
          </button>
        </div>
      )}
    </Card>
  );
}

/** What it did to the owner's balance on its own chain. */
function change({ kind, from, to, amount }: Movement, owner: Address): bigint {
  return (to === owner && kind !== "send" ? amount : 0n) - (from === owner ? amount : 0n);
}

function describe(row: Movement, owner: Address, chainName: (id: number) => ReactNode): ReactNode {
  const { kind, from, to, packet } = row;
  const party = (address = owner): ReactNode =>
    address === owner ? "yourself" : <ShortAddress address={address} />;
  if (kind === "mint") return "Minted";
  if (kind === "redeem") return "Redeemed";
  if (kind === "seizure" && from === owner) return "Seized by the issuer";
  if (!packet) return from === owner ? <>Paid {party(to)}</> : <>Received from {party(from)}</>;
  if (kind === "receive") return <>Arrived from {chainName(packet.source)}</>;
  const { state = "in-flight", destination } = packet;
  return (
    <>
      Sent to {party(to)} on {chainName(destination)}{" "}
      {state !== "landed" && <span className="badge warn">{STATES[state]}</span>}
    </>
  );
}
