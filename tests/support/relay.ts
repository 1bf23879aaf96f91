import { once } from "node:events";
import { connect, createServer, type Socket } from "node:net";
import { onTestFinished } from "vitest";

/** Stands between a store and its server, as a network does. `url` leads through it. */
export async function relayTo(target: string) {
  const url = new URL(target);
  const port = Number(url.port);
  const sockets: Socket[] = [];
  const relay = {
    url: "",
    /** What the server has sent. */
    bytes: 0,
    /** As a firewall that forgets: the open connections go silent for good. */
    forget() {
      for (const socket of sockets) socket.unpipe().resume();
    },
  };
  const server = createServer((near) => {
    const far = connect(port, "127.0.0.1");
    far.on("data", (chunk) => (relay.bytes += chunk.length));
    near.pipe(far).pipe(near);
    for (const socket of [near, far])
      sockets.push(socket.on("error", () => {}));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  url.port = `${server.address().port}`;
  relay.url = url.href;
  return relay;
}
