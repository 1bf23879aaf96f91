// Serves public/ as a static host would, and each item without ".json" too.

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { PUBLIC } from "../paths";

export interface RegistryServer {
  url: string;
  close(): void;
}

/** With port 0, the system picks a free one. */
export async function serveRegistry({
  folder = PUBLIC,
  port = 0,
  host = "127.0.0.1",
} = {}): Promise<RegistryServer> {
  const server = createServer(async ({ url = "" }, response) => {
    const [path = ""] = url.split("?");
    const item = /^\/r\/([\w-]+)(\.json)?$/.exec(path)?.[1];
    const file = item
      ? `r/${item}.json`
      : /^\/(index\.html)?$/.test(path) && "index.html";
    const body =
      file && (await readFile(join(folder, file)).catch(() => undefined));
    const type = !body ? "text/plain" : item ? "application/json" : "text/html";
    response.writeHead(body ? 200 : 404, {
      "content-type": `${type}; charset=utf-8`,
    });
    response.end(body || "Not found. The items are listed at /.\n");
  });
  await new Promise<void>((resolve, reject) => {
    server.once("error", reject).listen(port, host, resolve);
  });
  return {
    url: `http://${host}:${(server.address() as AddressInfo).port}`,
    close: () => void server.close().closeAllConnections(),
  };
}
