/** A hook for the generated client. It is the same for any flags. */
export const REACT = `import { useCallback, useEffect, useState } from "react";

interface Reading<Values> {
  values: Values;
  source: "server" | "last-good" | "fallback" | "defaults";
  error?: { reason: string; message: string };
}

interface Client<Values> {
  initialValues: Values;
  read(): Promise<Reading<Values>>;
}

export interface RemoteReading<Values> extends Partial<Reading<Values>> {
  values: Values;
  isLoading: boolean;
  /** Asks again. The present values stay until the reply comes. */
  refresh: () => void;
}

/** Reads flags on mount. Create the client once, outside the component. */
export function useRemoteFlags<Values>(
  client: Client<Values>,
): RemoteReading<Values> {
  const [attempt, setAttempt] = useState(0);
  const [latest, setLatest] = useState<{
    client: Client<Values>;
    attempt: number;
    reading: Reading<Values>;
  }>();

  useEffect(() => {
    let isWanted = true;
    void client.read().then((reading) => {
      if (isWanted) setLatest({ client, attempt, reading });
    });
    return () => {
      isWanted = false;
    };
  }, [client, attempt]);

  const refresh = useCallback(() => setAttempt((count) => count + 1), []);
  if (latest?.client !== client) {
    return { values: client.initialValues, isLoading: true, refresh };
  }
  return { ...latest.reading, isLoading: latest.attempt !== attempt, refresh };
}`;
