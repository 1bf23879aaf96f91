// The public flags' defaults, for FlagsTestProvider. `flags sync` writes this file.

export const clientDefaults = {
  "button-style": "solid",
  "welcome-banner": true,
};
