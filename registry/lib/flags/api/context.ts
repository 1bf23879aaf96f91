import { isRecord } from "../engine/values";
import type { FlagContext } from "../kit";
import type { Call } from "./call";
import { HttpError } from "./http-error";

/** What a trusted caller states. With `undefined`, the config reads the request. */
export function contextOf(
  { view, options }: Call,
  stated: unknown,
): FlagContext | undefined {
  if (stated === undefined) return undefined;
  if (!isRecord(stated) || typeof (stated.targetingKey ?? "") !== "string") {
    throw new HttpError(
      400,
      'The context must be an object, and its targetingKey a string: { "targetingKey": "42" }.',
    );
  }
  const isTrusted = view.audience === "all" || options.trustClientContext;
  if (!isTrusted || Object.keys(stated).length === 0) return undefined;
  return (options.toContext ?? toContext)(stated);
}

function toContext(stated: Record<string, unknown>): FlagContext {
  const { targetingKey, visitorId, workspace: given, ...members } = stated;
  const workspace = workspaceOf(given);
  const hasUser = Boolean(targetingKey) || Object.keys(members).length > 0;
  const context: unknown = {
    // A rule finds a stated `country` under that name, and as `user.country`.
    ...members,
    getUser: () => (hasUser ? { ...members, id: targetingKey } : undefined),
    getWorkspace: () => workspace,
    visitorId,
  };
  // The caller is trusted to send what the app's own types describe.
  return context as FlagContext;
}

function workspaceOf(given: unknown): object | undefined {
  if (given === undefined || given === null) return undefined;
  if (isRecord(given)) return given;
  if (typeof given === "string" || typeof given === "number")
    return { id: given };
  throw new HttpError(
    400,
    'The context\'s workspace must be an id, or an object such as { "id": "w1" }.',
  );
}
