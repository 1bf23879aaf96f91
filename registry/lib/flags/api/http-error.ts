/** A request that the API turns down. The message is for the caller. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers: Record<string, string> = {},
    readonly details?: object,
  ) {
    super(message);
  }
}

/** Any other error goes on to the framework, which may have thrown it. */
export function errorResponse(error: unknown): Response {
  if (!(error instanceof HttpError)) throw error;
  const { status, message, headers, details } = error;
  // OpenFeature's Java provider fails on any reply that has no `metadata`.
  const body = {
    error: message,
    details,
    metadata: status === 401 ? {} : undefined,
  };
  return Response.json(body, { status, headers });
}
