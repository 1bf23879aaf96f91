import type { ClientFlagKey, ClientFlags } from "@/lib/flags/types";
import { ENCODED, globalNameOf, NO_CHOICE } from "./flags-test-provider";

/** Storybook's menus hold no objects or lists. Give those in `parameters.flags`. */
type Choice = string | number | boolean | null;

type Menus = {
  [Key in ClientFlagKey]?: (ClientFlags[Key] & Choice)[] | undefined;
};

/** Storybook's `globalTypes` for a toolbar menu of each of these flags, with these values. */
export function flagsToolbar(menus: Menus): Record<string, object> {
  return Object.fromEntries(
    Object.entries<Choice[] | undefined>(menus).map(([key, values = []]) => {
      const items = [
        { type: "reset", value: NO_CHOICE, title: "As in the story" },
        ...values.map((value) => ({
          value: forUrl(value),
          title: `${key}: ${value}`,
        })),
      ];
      return [
        globalNameOf(key),
        { description: `Override ${key}`, toolbar: { title: key, items } },
      ];
    }),
  );
}

/** Storybook keeps a choice in its URL, where it drops "gpt-4.1", and reads "2" as a number. */
function forUrl(value: Choice): Choice {
  if (typeof value !== "string" || /^[a-z][\w -]*$/i.test(value)) return value;
  const encoded = encodeURIComponent(value).replace(
    /[_.!~*'()]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16)}`,
  );
  return ENCODED + encoded.replaceAll("%", "_");
}
