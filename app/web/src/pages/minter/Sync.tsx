import { type ChainState, quoteSync, type SyncQuote } from "@colortrace/sdk";
import type { Address } from "@solana/kit";
import type { ReactNode } from "react";

import { ActionForm } from "../../actions/ActionForm";
import { chainObstacle } from "../../actions/obstacles";
import { Outcome } from "../../actions/Outcome";
import { useAction } from "../../actions/useAction";
import { Sol, Tokens } from "../../components/Amount";
import { Card } from "../../components/Card";
import { ColorLabel } from "../../components/ColorLabel";
import { Fact } from "../../components/Figures";
import { useClient } from "../../data/client";
import { useColorNames } from "../../data/colors";
import { type ChainReading, statesOf } from "../../data/network";
import { routeStop } from "../../data/routes";
import { useWallet } from "../../wallet/WalletProvider";

interface Offer extends SyncQuote {
  source: ChainState;
  destination: ChainState;
  obstacle: string | undefined;
}

/** Shown while a surplus has its deficits on another chain, and until the sync has arrived. */
export function Sync({ color, chains }: { color: number; chains: ChainReading[] }): ReactNode {
  const client = useClient();
  const named = useColorNames();
  const caller = useWallet().connection?.signer;
  const offer = bestOffer(chains, color, caller?.address);
  const action = useAction("sync", [color, offer?.source.id, offer?.destination.id]);
  if (!offer && action.progress.stage === "idle") return null;

  function submit({ source, destination, deficits, deliveryFee }: Offer): void {
    if (!caller) return;
    const ends = { chain: source.id, toChain: destination.id, maxDeliveryFee: deliveryFee };
    const input = { caller, deficits, ...ends };
    action.run({
      chain: source.id,
      submit: (options) => client.sync({ ...input, allowPartial: true, ...options }),
      success: (
        <>
          The deficits are on <bdi>{destination.name}</bdi>, and you can remint there.
        </>
      ),
    });
  }

  return (
    <Card title="Sync" about="Brings deficits to a surplus, so that it can be reminted.">
      {offer ? (
        <ActionForm
          label="Sync"
          action={action}
          obstacle={offer.obstacle ?? (caller ? undefined : "To sync, connect any wallet.")}
          onSubmit={() => submit(offer)}
        >
          <dl className="facts well">
            <Fact label="Route">
              <bdi>{offer.source.name}</bdi> → <bdi>{offer.destination.name}</bdi>
            </Fact>
            <Fact label="Surplus that waits there">
              <Tokens value={offer.unmatched} />
            </Fact>
            {offer.deficits.map(({ color, amount }) => (
              <Fact
                key={color}
                label={
                  <>
                    Deficit of <ColorLabel color={named(color)} />
                  </>
                }
              >
                <Tokens value={amount} />
              </Fact>
            ))}
            <Fact label="Delivery fee">
              <Sol lamports={offer.deliveryFee} />
            </Fact>
          </dl>
        </ActionForm>
      ) : (
        <Outcome progress={action.progress} />
      )}
    </Card>
  );
}

/** The largest sync that can be made, or else the largest that is refused. */
function bestOffer(chains: ChainReading[], color: number, caller?: Address): Offer | undefined {
  const known = statesOf(chains).filter(({ colors }) => colors.some(({ id }) => id === color));
  const offers = chains.flatMap((chain) =>
    known.flatMap((destination) => {
      const source = chain.last?.value;
      if (!source || source.id === destination.id) return [];
      const quote = quoteSync(source, destination, color, caller);
      const obstacle = chainObstacle(chain) ?? routeObstacle(source, destination, quote);
      return quote.amount > 0n ? { ...quote, source, destination, obstacle } : [];
    }),
  );
  offers.sort((a, b) => Number(b.amount - a.amount));
  return offers.find(({ obstacle }) => obstacle === undefined) ?? offers[0];
}

function routeObstacle(from: ChainState, to: ChainState, quote: SyncQuote): string | undefined {
  if (quote.refusal === "SyncNotAllowed") {
    return `This wallet may not sync from ${from.name} to ${to.name}. The issuer’s keeper does it, or tokens of this color that are sent to ${from.name} take the surplus with them.`;
  }
  if (quote.refusal === "SyncTooSmall") return "Only the issuer’s keeper may sync so little.";
  const isStopped = quote.refusal === "RoutePaused" || routeStop(to, from.id) !== undefined;
  return isStopped ? "The issuer has paused this route." : undefined;
}
