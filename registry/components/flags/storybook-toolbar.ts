import type { ClientFlagKey, ClientFlags } from "@/lib/flags/types";
import { globalNameOf, NO_CHOICE } from "./flags-test-provider";

/** Storybook's menus hold no objects or lists. Give those in `parameters.flags`. */
type Choice = string | number | boolean | null;

type Menus = { [Key in ClientFlagKey]?: (ClientFlags[Key] & Choice)[] };

/** Storybook's `globalTypes` for a toolbar menu of each of these flags, with these values. */
export function flagsToolbar(menus: Menus): Record<string, object> {
  return Object.fromEntries(
    Object.entries<Choice[] | undefined>(menus).map(([key, values = []]) => {
      const items = [
        { type: "reset", value: NO_CHOICE, title: "As in the story" },
        ...values.map((value) => ({ value, title: `${key}: ${value}` })),
      ];
      return [
        globalNameOf(key),
        { description: `Override ${key}`, toolbar: { title: key, items } },
      ];
    }),
  );
}
