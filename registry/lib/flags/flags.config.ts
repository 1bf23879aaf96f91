import { configureFlags } from "./kit";

/** What `getUser()` gives your flags. Add whatever they decide by. */
export interface User {
  id: string | number;
  plan?: string;
}

/** What `getWorkspace()` gives your flags. */
export interface Workspace {
  id: string | number;
  plan?: string;
}

export default configureFlags({
  // Say once who is asking, and no caller has to pass a context:
  // context: () => ({ getUser }),
});
