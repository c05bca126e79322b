import { MAX_PACKET_MEMO_BYTES, type RouteState } from "@colortrace/sdk";
import type { ReactElement } from "react";

import { ActionForm } from "../../actions/ActionForm";
import { AmountField, useAmount, useChoice, useRecipient, useSendMemo } from "../../actions/fields";
import { walletObstacle } from "../../actions/obstacles";
import { useAction } from "../../actions/useAction";
import { Sol, Tokens } from "../../components/Amount";
import { Select, TextField } from "../../components/Field";
import { Fact } from "../../components/Figures";
import { Memo } from "../../components/Memo";
import { Empty } from "../../components/States";
import { useClient } from "../../data/client";
import { useSends } from "../../data/sends";
import type { FormProps } from "./form";

export function SendForm({ signer, holdings, primary }: FormProps): ReactElement {
  const client = useClient();
  const { remember } = useSends(signer.address);
  const [source, chooseSource] = useChoice(holdings, primary);
  const others = holdings.filter(({ id }) => id !== source.id);
  const [destination, chooseDestination] = useChoice(others, others[0] ?? source);
  const available = source.last?.value.balance;
  const entry = useAmount(available);
  const recipient = useRecipient(signer.address);
  const note = useSendMemo();
  const typed = [recipient.value, entry.value, note.field.value];
  const action = useAction("send", [source.id, destination.id, ...typed]);
  const route = source.chain.last?.value.routes.find(({ chain }) => chain === destination.id);
  if (others.length === 0) {
    return <Empty title="There is no other chain">Use Pay for an address on this one.</Empty>;
  }

  function submit(): void {
    const [amount, to, memo] = [entry.demand(), recipient.demand(), note.demand()];
    if (amount === undefined || to === undefined || memo === undefined || !route) return;
    const ends = { chain: source.id, toChain: destination.id, maxDeliveryFee: route.deliveryFee };
    action.run({
      chain: source.id,
      async submit(options) {
        const sent = await client.send({ from: signer, to, amount, memo, ...ends, ...options });
        remember({ ...sent.packet, recipient: to, amount, memo: memo || undefined });
        return sent;
      },
      success: (
        <>
          <Tokens value={amount} /> arrived on <bdi>{destination.name}</bdi>, for <code>{to}</code>
          {memo !== "" && (
            <>
              , with the memo <Memo text={memo} />
            </>
          )}
          .
        </>
      ),
      onLanded() {
        entry.clear();
        // The next send may be for another recipient or order.
        note.clear();
      },
    });
  }

  const obstacle = walletObstacle(source) ?? routeObstacle(route);
  return (
    <ActionForm label="Send" action={action} obstacle={obstacle} onSubmit={submit}>
      <p className="muted small">Move tokens to another chain, for yourself or someone else.</p>
      <div className="pair">
        <Select label="From" options={holdings} value={source} onChange={chooseSource} />
        <Select label="To" options={others} value={destination} onChange={chooseDestination} />
      </div>
      <TextField label="Recipient" placeholder="Your own address" {...recipient.field} />
      <AmountField entry={entry} available={available} />
      <TextField
        label="Memo"
        placeholder="None"
        hint={`Public, and up to ${MAX_PACKET_MEMO_BYTES} bytes. An exchange may need one to credit you.`}
        {...note.field}
      />
      {route && (
        <dl className="facts well">
          <Fact label="Delivery fee">
            <Sol lamports={route.deliveryFee} />
          </Fact>
        </dl>
      )}
    </ActionForm>
  );
}

function routeObstacle(route: RouteState | undefined): string | undefined {
  if (!route) return "No route links these two chains.";
  if (route.retired) return "This route is retired, and takes no new transfers.";
  return route.paused ? "The issuer has paused this route." : undefined;
}
