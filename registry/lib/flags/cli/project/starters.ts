// The first text of each file that is the user's own, for when one is missing.

import { paths } from "./paths";

export const EMPTY_REGISTRY = `// \`flags new\` and \`flags sync\` rewrite the lines between the tags. The rest is yours.

// @fargo-flags:imports
// @fargo-flags:imports:end

export const registry = {
  // @fargo-flags:registry
  // @fargo-flags:registry:end
} as const;

/** A flag reaches browsers only if it is listed here, and its file says so too. */
export const clientFlagKeys = [
  // @fargo-flags:public
  // @fargo-flags:public:end
] as const;
`;

const CONFIG = `import { configureFlags } from "./kit";

/** What \`getUser()\` gives your flags. Add whatever they decide by. */
export interface User {
  id: string | number;
  plan?: string;
}

/** What \`getWorkspace()\` gives your flags. */
export interface Workspace {
  id: string | number;
  plan?: string;
}

export default configureFlags({
  // Say once who is asking, and no caller has to pass a context:
  // context: () => ({ getUser }),
});
`;

const STATE = `{
  "$schema": "./flags.state.schema.json",
  "version": 1,
  "environments": {
    "development": {},
    "preview": {},
    "production": {}
  }
}
`;

export const STARTERS = [
  { path: paths.config, text: CONFIG },
  { path: paths.state, text: STATE },
];
