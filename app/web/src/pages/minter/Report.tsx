import type { Awaited, VaultColor } from "@colortrace/sdk";
import { type ReactNode, useState } from "react";

import { ActionForm } from "../../actions/ActionForm";
import { chainObstacle } from "../../actions/obstacles";
import { Outcome } from "../../actions/Outcome";
import { useAction } from "../../actions/useAction";
import { Sol } from "../../components/Amount";
import { Card } from "../../components/Card";
import { ColorLabel } from "../../components/ColorLabel";
import { Select } from "../../components/Field";
import { Fact } from "../../components/Figures";
import { useClient } from "../../data/client";
import { useColorNames } from "../../data/colors";
import { type ChainReading, statesOf } from "../../data/network";
import { routeStop } from "../../data/routes";
import { useWallet } from "../../wallet/WalletProvider";

type Offer = ChainReading & Awaited & { fee: bigint };

/** Shown while yield waits for another chain's report, and until that has arrived. */
export function Report({
  color,
  chains,
}: {
  color: VaultColor;
  chains: ChainReading[];
}): ReactNode {
  const client = useClient();
  const named = useColorNames();
  const caller = useWallet().connection?.signer;
  const [chosen, choose] = useState<number>();
  const offers = chains.flatMap((chain): Offer[] => {
    const awaited = color.awaited.find((it) => it.chain === chain.id);
    const route = chain.last?.value.routes.find((it) => it.chain === client.primary.id);
    return awaited && route ? [{ ...chain, ...awaited, fee: route.deliveryFee }] : [];
  });
  const offer = offers.find(({ id }) => id === chosen) ?? offers[0];
  const action = useAction("report", [color.id, offer?.id]);
  if (!offer && action.progress.stage === "idle") return null;

  function obstacle(offer: Offer): string | undefined {
    const [source, primary] = [offer.last?.value, statesOf(chains).find((it) => it.primary)];
    const isStopped =
      (source && routeStop(source, client.primary.id)) ?? (primary && routeStop(primary, offer.id));
    const wallet = caller ? undefined : "To fetch it, connect any wallet.";
    return chainObstacle(offer) ?? (isStopped ? "The issuer has paused this route." : wallet);
  }

  function submit({ chain, name, colors, fee }: Offer): void {
    if (!caller) return;
    action.run({
      chain,
      async submit(options) {
        const input = { caller, chain, colors, maxDeliveryFee: fee, ...options };
        const { transactions, packets } = await client.report(input);
        return { ...transactions.reduce((_, last) => last), packet: packets.at(-1) };
      },
      success: (
        <>
          The vault has the report from <bdi>{name}</bdi>.
        </>
      ),
    });
  }

  return (
    <Card
      title="Report"
      about="Tells the vault what was held on another chain. The keeper does it about once a day."
    >
      {offer ? (
        <ActionForm
          label="Fetch the report"
          action={action}
          obstacle={obstacle(offer)}
          onSubmit={() => submit(offer)}
        >
          <Select label="From" options={offers} value={offer} onChange={choose} />
          <dl className="facts well">
            {offer.colors.map((id) => (
              <Fact key={id} label={id === color.id ? "Its own meter" : "Holds its yield"}>
                <ColorLabel color={named(id)} />
              </Fact>
            ))}
            <Fact label="Delivery, for each packet">
              <Sol lamports={offer.fee} />
            </Fact>
          </dl>
        </ActionForm>
      ) : (
        <Outcome progress={action.progress} />
      )}
    </Card>
  );
}
