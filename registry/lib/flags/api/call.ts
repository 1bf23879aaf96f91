import type { FlagContext } from "../kit";
import type { View } from "./view";

export interface HandlerOptions {
  /** Where the handler is mounted. Unless set: "/api/flags". */
  basePath?: string | undefined;
  /** Its holder sees every flag, for any user. Unless set: FLAGS_API_TOKEN. */
  token?: string | undefined;
  /** Sites whose pages may call, such as "https://example.com". */
  allowedOrigins?: readonly string[] | undefined;
  /** Lets anyone say who they are, and so read any user's public flags. */
  trustClientContext?: boolean | undefined;
  /** Turns what a trusted caller states into the context, if yours has more members. */
  toContext?(stated: Record<string, unknown>): FlagContext;
  /** How many event streams one process keeps open. Unless set: 1,000. */
  maxStreams?: number | undefined;
}

/** One request, with all that a route needs to answer it. */
export interface Call {
  request: Request;
  query: URLSearchParams;
  view: View;
  options: HandlerOptions & { basePath: string; maxStreams: number };
}
