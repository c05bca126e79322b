// A plain static host for app/web/dist, with a relay to each chain that a test can break.

import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { text } from "node:stream/consumers";

import type { Network } from "@colortrace/sdk";

const DIST = join(import.meta.dirname, "../../dist");
/** Not the root, so that an absolute address in the build would fail. */
const FOLDER = "/any/folder/";
const MEDIA_TYPES: Partial<Record<string, string>> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};

/** `cut` drops every request, `silent` answers none, and `mute` never tells a transaction's fate. */
export type Fault = "cut" | "silent" | "mute" | "throttled";

export class Host {
  readonly faults = new Map<string, Fault>();
  /** Changes the `network.json` that is served. Returning nothing removes the file. */
  edit: (network: Network) => unknown = (network) => network;
  readonly #server = createServer((request, response) => {
    this.#answer(request, response).catch(() => response.writeHead(404).end());
  });

  private constructor(readonly network: Network) {}

  static async start(network: Network): Promise<Host> {
    const host = new Host(network);
    await once(host.#server.listen(0, "127.0.0.1"), "listening");
    return host;
  }

  get url(): string {
    return `http://127.0.0.1:${(this.#server.address() as AddressInfo).port}${FOLDER}`;
  }

  reset(): void {
    this.faults.clear();
    this.edit = (network) => network;
    this.#server.closeAllConnections();
  }

  stop(): void {
    this.#server.close();
    this.#server.closeAllConnections();
  }

  async #answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { pathname } = new URL(request.url ?? "", this.url);
    const chain = this.network.chains.find(({ id }) => pathname === `/rpc/${id}`);
    if (chain) {
      const [fault, body] = [this.faults.get(chain.name), await text(request)];
      if (fault === "silent") return;
      if (fault === "throttled") return void response.writeHead(429, { "retry-after": "5" }).end();
      if (fault === "cut" || (fault === "mute" && body.includes("getSignatureStatuses"))) {
        response.destroy();
        return;
      }
      const headers = { "content-type": "application/json" };
      response.end(await (await fetch(chain.rpc, { method: "POST", headers, body })).text());
    } else if (pathname === `${FOLDER}network.json`) {
      const relayed = (id: number) => new URL(`/rpc/${id}`, this.url).href;
      const chains = this.network.chains.map((chain) => ({ ...chain, rpc: relayed(chain.id) }));
      const network = this.edit({ ...this.network, chains });
      response.writeHead(network ? 200 : 404).end(JSON.stringify(network));
    } else {
      if (!pathname.startsWith(FOLDER)) throw new Error("outside the folder");
      const name = pathname.slice(FOLDER.length) || "index.html";
      const file = await readFile(join(DIST, name));
      const type = MEDIA_TYPES[extname(name)] ?? "application/octet-stream";
      response.writeHead(200, { "content-type": type }).end(file);
    }
  }
}
