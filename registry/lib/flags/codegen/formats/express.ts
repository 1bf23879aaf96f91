/** Middleware for the generated client. It is the same for any flags. */
export const EXPRESS = `interface Incoming {
  get(header: string): string | undefined;
}

type Context = Record<string, unknown> | undefined;

interface Client<Reading> {
  read(caller: { context: Context; headers: Record<string, string> }): Promise<Reading>;
}

export interface MiddlewareOptions<Request, Reading> {
  /** The user, whose id is \`targetingKey\`. The client needs the token for this. */
  context?: ((request: Request) => Context) | undefined;
  /** Request headers to pass on, such as ["cookie"], so that flags are the user's. */
  forward?: string[];
  /** Hears of each reading in which a value did not come from the server. */
  onFallback?: ((reading: Reading) => void) | undefined;
}

/** Puts the values in \`response.locals.flags\`. An outage fails no request. */
export function flagsMiddleware<
  Request extends Incoming,
  Reading extends { values: unknown; source: string },
>(
  client: Client<Reading>,
  { context, forward = [], onFallback }: MiddlewareOptions<Request, Reading> = {},
): (
  request: Request,
  response: { locals: Record<string, unknown> },
  next: (error?: unknown) => void,
) => void {
  return (request, response, next) => {
    const headers: Record<string, string> = {};
    for (const name of forward) {
      const value = request.get(name);
      if (value !== undefined) headers[name.toLowerCase()] = value;
    }
    client
      .read({ context: context?.(request), headers })
      .then((reading) => {
        Object.assign(response.locals, { flags: reading.values });
        if (reading.source !== "server") onFallback?.(reading);
      })
      .then(() => next(), next);
  };
}`;
