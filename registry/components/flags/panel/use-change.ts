import { startTransition, useState } from "react";

type Change = () => Promise<string | undefined>;

/** Runs one of the panel's server actions, and keeps its refusal to show. */
export function useChange(): [string | undefined, (change: Change) => void] {
  const [refusal, setRefusal] = useState<string>();

  function run(change: Change): void {
    setRefusal(undefined);
    startTransition(async () => {
      // Thrown from here, an error would take the app's page down with it.
      setRefusal(
        await change().catch(
          () => "That was not saved. Reload, and try again.",
        ),
      );
    });
  }

  return [refusal, run];
}
