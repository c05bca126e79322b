import { quoteRemint, type RemintQuote, type VaultState } from "@colortrace/sdk";
import { type ReactElement, useState } from "react";

import { ActionForm } from "../../actions/ActionForm";
import { chainObstacle } from "../../actions/obstacles";
import { useAction } from "../../actions/useAction";
import { Amount, Forecast, Tokens } from "../../components/Amount";
import { Card } from "../../components/Card";
import { ColorLabel, type NamedColor } from "../../components/ColorLabel";
import { Select } from "../../components/Field";
import { Fact } from "../../components/Figures";
import { Empty } from "../../components/States";
import { useClient } from "../../data/client";
import { useCollateralNames } from "../../data/collaterals";
import { useColorNames } from "../../data/colors";
import type { ChainReading } from "../../data/network";
import { secondsUntil } from "../../data/pace";
import { durationText } from "../../data/time";
import { useWallet } from "../../wallet/WalletProvider";

interface RemintProps {
  vault: VaultState;
  color: NamedColor;
  chains: ChainReading[];
}

interface Offer extends ChainReading {
  quote: RemintQuote;
}

export function Remint({ vault, color, chains }: RemintProps): ReactElement {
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
    // The surplus goes on ripening, and the fee on the page is the most that the transaction pays.
    const input = { caller, chain, color: color.id, deficits: quote.deficits, maxFee: quote.fee };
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
    <Card title="Remint" about="Turns a surplus into mint, taken from the colors that lost it.">
      {offer ? (
        <ActionForm
          label="Remint"
          action={action}
          obstacle={obstacle(offer) ?? (caller ? undefined : "To remint, connect any wallet.")}
          onSubmit={() => submit(offer)}
        >
          <Select label="Chain" options={offers} value={offer} onChange={choose} />
          <Quote vault={vault} quote={offer.quote} />
          {offer.quote.locked > 0n && offer.quote.gain > 0n && (
            <p className="muted small">The rest is still new. {ripening(offer)}</p>
          )}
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
  if (locked === surplus) return `The surplus is new. ${ripening(offer)}`;
  return "The deficits that match this surplus are on another chain, so they need a sync first.";
}

function ripening(offer: Offer): string {
  const { ripeSlot } = offer.quote;
  const seconds = secondsUntil(offer, ripeSlot);
  const wait = seconds === undefined ? "" : `, in about ${durationText(seconds)}`;
  return `It ripens over the timelock, and all of it by slot ${ripeSlot}${wait}.`;
}

function Quote({ vault, quote }: { vault: VaultState; quote: RemintQuote }): ReactElement {
  const [named, collateralName] = [useColorNames(), useCollateralNames()];
  const { surplus, locked, gain, deficits, fee, feeMint } = quote;
  const extraYield = vault.totalMint > 0n ? (vault.yieldNextDay * gain) / vault.totalMint : 0n;
  return (
    <dl className="facts well">
      <Fact label="Surplus">
        <Amount value={surplus} />
      </Fact>
      {locked > 0n && (
        <Fact label="Waiting for the timelock">
          <Amount value={locked} />
        </Fact>
      )}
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
      <Fact label="Yield gained per day">
        <Forecast value={extraYield} signed />
      </Fact>
      <Fact label={fee > 0n ? `Fee, in ${collateralName(feeMint)}` : "Fee"}>
        <Amount value={fee} />
      </Fact>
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
