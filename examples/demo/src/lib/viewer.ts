// Stands in for a sign-in: the visitor picks who they are, and two cookies keep it.

import type { FlagRequest } from "./flags/kit";

export const CHOICES = {
  user: ["u_17", "u_6", "u_8", "u_28"],
  plan: ["free", "premium"],
} as const;

export interface Viewer {
  id: (typeof CHOICES.user)[number];
  plan: (typeof CHOICES.plan)[number];
}

export async function viewerOf(cookie: FlagRequest["cookie"]): Promise<Viewer> {
  const [id, plan] = await Promise.all([
    cookie("demo-user"),
    cookie("demo-plan"),
  ]);
  return {
    id: CHOICES.user.find((one) => one === id) ?? CHOICES.user[0],
    plan: CHOICES.plan.find((one) => one === plan) ?? CHOICES.plan[0],
  };
}
