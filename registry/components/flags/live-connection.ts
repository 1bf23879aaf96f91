// The browser's side of the flags API: listens for changes, and asks for the values.

export interface Reply {
  flags: {
    key: string;
    value?: unknown;
    reason: string;
    metadata?: { isExact?: boolean };
  }[];
  metadata: { hasContext: boolean };
}

export interface Connection {
  ask: () => void;
  close: () => void;
}

/** Whatever token a proxy adds, a page gets the public flags. */
const QUERY = "?audience=public";
const LONGEST_WAIT_MS = 300_000;

/** Asks for the flags at each event. Every new stream starts with one. */
export function connect(
  url: string,
  onReply: (reply: Reply) => Promise<void>,
): Connection {
  let events: EventSource | undefined;
  let request: AbortController | undefined;
  let openTimer: number | undefined;
  let askTimer: number | undefined;
  let doubts = 0;

  function open(): void {
    stop();
    // Over HTTP/1.1, all of a site's tabs share six connections.
    if (document.hidden) return;
    events = new EventSource(`${url}/events${QUERY}`);
    events.onmessage = ask;
    events.onerror = reopen;
  }

  function ask(): void {
    request?.abort();
    clearTimeout(askTimer);
    request = new AbortController();
    const { signal } = request;
    read(signal).catch(() => signal.aborted || reopen());
  }

  async function read(signal: AbortSignal): Promise<void> {
    const init = { method: "POST", body: "{}", signal };
    const response = await fetch(
      `${url}/ofrep/v1/evaluate/flags${QUERY}`,
      init,
    );
    if (!response.ok) return reopen();
    const reply = (await response.json()) as Reply;
    await onReply(reply);
    // A flag that failed or was late may well answer next time.
    doubts = reply.flags.some(({ reason }) => reason === "UNKNOWN")
      ? doubts + 1
      : 0;
    if (doubts === 0 || signal.aborted) return;
    const waitMs = Math.min(500 * 2 ** doubts, LONGEST_WAIT_MS);
    askTimer = window.setTimeout(ask, waitMs * (1 + Math.random()));
  }

  /** EventSource gives up for good on an error status, as during a deploy. */
  function reopen(): void {
    events?.close();
    clearTimeout(openTimer);
    openTimer = window.setTimeout(open, 2_000 + Math.random() * 8_000);
  }

  function stop(): void {
    events?.close();
    request?.abort();
    clearTimeout(openTimer);
    clearTimeout(askTimer);
  }

  open();
  document.addEventListener("visibilitychange", open);
  return {
    ask,
    close() {
      document.removeEventListener("visibilitychange", open);
      stop();
    },
  };
}
