import type { ReactElement } from "react";

import { Packets } from "../../components/Packets";
import { Page } from "../../components/Page";
import { WithVault } from "../../components/WithVault";
import { Backing } from "./Backing";
import { Roles } from "./Roles";
import { Routes } from "./Routes";

export function Transparency(): ReactElement {
  return (
    <Page
      title="Transparency"
      about="What backs the token, who controls it, and what is moving. All of it is read from the chains."
    >
      <WithVault>{(vault) => <Backing vault={vault} />}</WithVault>
      <Routes />
      <Packets />
      <Roles />
    </Page>
  );
}
