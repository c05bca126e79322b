import { Activity, type ReactElement, useEffect, useRef, useSyncExternalStore } from "react";

import { isLocal, useClient } from "../data/client";
import { refreshMs } from "../data/network";
import { Chains } from "../pages/chains/Chains";
import { Holder } from "../pages/holder/Holder";
import { Minter } from "../pages/minter/Minter";
import { Overview } from "../pages/overview/Overview";
import { Transparency } from "../pages/transparency/Transparency";
import { WalletButton } from "../wallet/WalletButton";
import { Boundary } from "./Boundary";
import { Outages } from "./Outages";

// Pages are in the fragment, so a static host needs no rewrite rules.
const HOME = { name: "Overview", hash: "#/", View: Overview };
const PAGES = [
  HOME,
  { name: "Holder", hash: "#/holder", View: Holder },
  { name: "Minter", hash: "#/minter", View: Minter },
  { name: "Transparency", hash: "#/transparency", View: Transparency },
  { name: "Chains", hash: "#/chains", View: Chains },
];

function watchHash(changed: () => void): () => void {
  addEventListener("hashchange", changed);
  return () => removeEventListener("hashchange", changed);
}

export function Frame(): ReactElement {
  const client = useClient();
  const { symbol, name = "ColorTrace" } = client.network;
  const hash = useSyncExternalStore(watchHash, () => location.hash);
  const current = PAGES.find((page) => page.hash === hash) ?? HOME;
  const main = useRef<HTMLElement>(null);
  const shown = useRef(current);

  // As after a page load, the keyboard starts again from the top of the new page.
  useEffect(() => {
    if (shown.current === current) return;
    shown.current = current;
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [current]);

  return (
    <>
      <title>{`${current.name} · ${symbol} · ColorTrace`}</title>
      <header className="masthead">
        <button className="skip button" onClick={() => main.current?.focus()}>
          Skip to content
        </button>
        <div>
          <a className="brand" href={HOME.hash}>
            <img src="./icon.svg" alt="" width="24" height="24" />
            <bdi>{name}</bdi>
          </a>
          <nav aria-label="Pages">
            {PAGES.map((page) => (
              <a key={page.name} href={page.hash} aria-current={page === current && "page"}>
                {page.name}
              </a>
            ))}
          </nav>
          <WalletButton />
        </div>
      </header>
      <main ref={main} tabIndex={-1} aria-label={current.name}>
        <Outages />
        {/* A hidden page stops polling, but keeps its forms and the outcome of what it sent. */}
        {PAGES.map((page) => (
          <Activity key={page.name} mode={page === current ? "visible" : "hidden"}>
            <Boundary>
              <page.View />
            </Boundary>
          </Activity>
        ))}
      </main>
      <footer className="muted small">
        {isLocal(client.network) && "A local network: nothing here is real money. "}
        Your browser reads the chains every {refreshMs(client) / 1_000} seconds.
      </footer>
    </>
  );
}
