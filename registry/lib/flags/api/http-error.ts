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

  /** Any other error goes on to the framework, which may have thrown it. */
  static toResponse(error: unknown): Response {
    if (!(error instanceof HttpError)) throw error;
    const { status, message, headers, details } = error;
    return Response.json({ error: message, details }, { status, headers });
  }
}
