import { z } from "zod";
import { CHOICES, type Viewer, viewerOf } from "../viewer";
import { configureFlags } from "./kit";
import { panelOverrides } from "./panel";

export type User = Viewer;

export interface Workspace {
  id: string;
}

export default configureFlags({
  context: (request) => ({ getUser: () => viewerOf(request.cookie) }),
  attributes: { "user.plan": z.enum(CHOICES.plan) },
  // The demo lets everyone into the console. A real app asks its sign-in here.
  authorize: () => ({ name: "Demo", canWrite: true }),
  overrides: panelOverrides(),
});
