import { quoteRemint, type RemintQuote } from "@colortrace/sdk";
import { type ReactElement, useState } from "react";

import { ActionForm } from "../../actions/ActionForm";
import { chainObstacle } from "../../actions/obstacles";
import { useAction } from "../../actions/useAction";
import { Amount, Sol, Tokens } from "../../components/Amount";
import { Card } from "../../components/Card";
import { ColorLabel, type NamedColor } from "../../components/ColorLabel";
import { Select } from "../../components/Field";
import { Fact } from "../../components/Figures";
import { Empty } from "../../components/States";
import { useClient } from "../../data/client";
import { useCollateralNames } from "../../data/collaterals";
import { useColorNames } from "../../data/colors";
import type { ChainReading } from "../../data/network";
import { useWallet } from "../../wallet/WalletProvider";

interface RemintProps {
  color: NamedColor;
  chains: ChainReading[];
}

interface Offer extends ChainReading {
  quote: RemintQuote;
}

export function Remint({ color, chains }: RemintProps): ReactElement {
  const client = useClient();
  const caller = useWallet().connection?.signer;
  const [chosen, choose] = useState<number>();
  const offers = chains.flatMap((chain): Offer[] => {
    const state = chain.last?.value;
    const known = state?.colors.some(({ id }) => id === color.id);
    return state && known ? [{ ...chain, quote: quoteRemint(state, color.id) }] : [];
  });
  const [best] = offers.toSorted((a, b) =>
    Number(b.quote.gain - a.quote.gain || b.quote.surplus - a.quote.surplus),
  );
  const offer = offers.find(({ id }) => id === chosen) ?? best;
  const action = useAction("remint", [color.id, offer?.id]);

  function submit({ id: chain, quote }: Offer): void {
    if (!caller) return;
    // Otherwise the form would turn to the next best chain, above this one's outcome.
    choose(chain);
    // The surplus may grow, and the fees on the page are the most that the transaction pays.
    const caps = { maxFee: quote.fee, maxDeliveryFee: quote.deliveryFee };
    const input = { caller, chain, color: color.id, deficits: quote.deficits, ...caps };
    action.run({
      chain,
      submit: (options) => client.remint({ ...input, ...options }),
      success: (
        <>
          Reminted for <ColorLabel color={color} />.
        </>
      ),
    });
  }

  return (
    <Card
      title="Remint"
      about="Turns a surplus into mint. That decides only how soon the color is paid, and not how much."
    >
      {offer ? (
        <ActionForm
          label="Remint"
          action={action}
          obstacle={obstacle(offer) ?? (caller ? undefined : "To remint, connect any wallet.")}
          onSubmit={() => submit(offer)}
        >
          <Select label="Chain" options={offers} value={offer} onChange={choose} />
          <Quote quote={offer.quote} />
          <Elsewhere offers={offers.filter(({ id, quote }) => id !== offer.id && quote.surplus)} />
        </ActionForm>
      ) : (
        <Empty title="No figures yet">No chain that knows this color has answered.</Empty>
      )}
    </Card>
  );
}

function obstacle(offer: Offer): string | undefined {
  const { surplus, locked, gain } = offer.quote;
  if (gain > 0n || offer.problem !== undefined) return chainObstacle(offer);
  if (surplus === 0n) return "This color has no surplus here.";
  if (locked === surplus) return "The surplus is new, and counts from the next block.";
  return "The deficits that match this surplus are on another chain, so they need a sync first.";
}

function Quote({ quote }: { quote: RemintQuote }): ReactElement {
  const [named, collateralName] = [useColorNames(), useCollateralNames()];
  const { surplus, gain, deficits, fee, feeMint, deliveryFee } = quote;
  return (
    <dl className="facts well">
      <Fact label="Surplus">
        <Amount value={surplus} />
      </Fact>
      {deficits.map(({ color, amount }) => (
        <Fact
          key={color}
          label={
            <>
              Taken from <ColorLabel color={named(color)} />
            </>
          }
        >
          <Amount value={amount} />
        </Fact>
      ))}
      <Fact label="Mint gained">
        <Tokens value={gain} signed />
      </Fact>
      <Fact label={fee > 0n ? `Fee, in ${collateralName(feeMint)}` : "Fee"}>
        <Amount value={fee} />
      </Fact>
      {deliveryFee > 0n && (
        <Fact label="Delivery fee">
          <Sol lamports={deliveryFee} />
        </Fact>
      )}
    </dl>
  );
}

function Elsewhere({ offers }: { offers: Offer[] }): ReactElement[] {
  return offers.map(({ id, name, quote }) => (
    <p key={id} className="muted small">
      Another <Amount value={quote.surplus} /> of surplus is on <bdi>{name}</bdi>.
    </p>
  ));
}
