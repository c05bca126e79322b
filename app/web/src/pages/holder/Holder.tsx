import type { TransactionSigner } from "@solana/kit";
import type { ReactElement } from "react";

import { Page } from "../../components/Page";
import { Empty, Loading } from "../../components/States";
import { Tabs } from "../../components/Tabs";
import { WithVault } from "../../components/WithVault";
import { useClient } from "../../data/client";
import { useHoldings } from "../../data/holdings";
import { isPending } from "../../data/reading";
import { WalletButton } from "../../wallet/WalletButton";
import { useWallet } from "../../wallet/WalletProvider";
import { Activity } from "./Activity";
import { Balances } from "./Balances";
import { InFlight } from "./InFlight";
import { MintForm } from "./MintForm";
import { PayForm } from "./PayForm";
import { PinForm } from "./PinForm";
import { RedeemForm } from "./RedeemForm";
import { SendForm } from "./SendForm";

export function Holder(): ReactElement {
  const signer = useWallet().connection?.signer;
  return (
    <Page title="Holder" about="Pay anyone, on any chain. Colors look after themselves.">
      {signer ? (
        <Account key={signer.address} signer={signer} />
      ) : (
        <div className="card">
          <Empty title="No wallet is connected" action={<WalletButton primary />}>
            Connect one to see your balances, and to mint, pay, send and redeem.
          </Empty>
        </div>
      )}
    </Page>
  );
}

function Account({ signer }: { signer: TransactionSigner }): ReactElement {
  const { indexer } = useClient();
  const holdings = useHoldings(signer.address);
  const primary = holdings.find(({ chain }) => chain.primary);
  if (!primary || holdings.every(isPending)) return <Loading>Reading your balances…</Loading>;

  const form = { signer, holdings, primary };
  const atVault = (Form: typeof MintForm): ReactElement => (
    <WithVault>
      {(vault) => {
        const [first] = vault.collaterals;
        if (first) return <Form {...form} vault={vault} first={first} />;
        return <Empty title="No collateral yet">The vault takes no token so far.</Empty>;
      }}
    </WithVault>
  );
  const tabs = [
    { name: "Mint", panel: atVault(MintForm) },
    { name: "Pay", panel: <PayForm {...form} /> },
    { name: "Send", panel: <SendForm {...form} /> },
    { name: "Redeem", panel: atVault(RedeemForm) },
    { name: "Pin", panel: <PinForm {...form} /> },
  ];
  return (
    <>
      <div className="columns top">
        <div className="stack">
          <Balances owner={signer.address} holdings={holdings} />
          <InFlight owner={signer.address} />
        </div>
        <div className="card">
          <Tabs label="Actions" tabs={tabs} />
        </div>
      </div>
      {indexer && <Activity indexer={indexer} owner={signer.address} />}
    </>
  );
}
