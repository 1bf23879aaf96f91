// One connection to Redis. Under RESP3 it can both subscribe and run commands.

import { createClient } from "@redis/client";

export interface Connection {
  read(signal: AbortSignal): Promise<string | undefined>;
  swap(next: string, expected: string | undefined): Promise<boolean>;
  close(): void;
}

const SWAP = `
if (redis.call("GET", KEYS[1]) or "") ~= ARGV[2] then return 0 end
redis.call("SET", KEYS[1], ARGV[1])
redis.call("PUBLISH", KEYS[1], "changed")
return 1`;

export function connect(
  url: string,
  key: string,
  { onMessage, onEnd }: { onMessage(): void; onEnd(): void },
): Connection {
  // The client's own retries would keep a finished script from exiting.
  const socket = { reconnectStrategy: false } as const;
  const client = createClient({ url, RESP: 3, socket });
  client.unref();

  function close(): void {
    if (client.isOpen) client.destroy();
    onEnd();
  }

  client.on("error", close);
  // Subscribing comes before the first read, so that no change falls between.
  // If an ACL forbids it, polling still works.
  const ready = client
    .connect()
    .then(() => client.subscribe(key, onMessage).catch(() => {}));
  ready.catch(close);

  return {
    async read(signal) {
      // A link that has gone silent is found out only by a read that times out.
      signal.addEventListener("abort", close);
      await ready;
      return (await client.get(key)) ?? undefined;
    },
    async swap(next, expected = "") {
      await ready;
      const options = { keys: [key], arguments: [next, expected] };
      return (await client.eval(SWAP, options)) === 1;
    },
    close,
  };
}
