// GET /type/hash, and /type/<format> for all that `flags types` writes.

import { formats, isFormatName } from "../codegen/formats";
import { ROOT } from "../codegen/groups";
import type { Call } from "./call";
import { HttpError } from "./http-error";

const files = new Map<string, Promise<string>>();

export async function serveGenerated(
  { query, view }: Call,
  name: string,
): Promise<Response> {
  const headers = new Headers(view.hashHeader(ROOT));
  if (name === "hash") return Response.json(view.hashes, { headers });
  if (!isFormatName(name)) {
    const known = Object.keys(formats).join(", ");
    throw new HttpError(404, `There is no such type. Use hash, ${known}.`);
  }

  const format = formats[name];
  headers.set("content-type", format.contentType);
  if (query.get("download") === "1") {
    headers.set(
      "content-disposition",
      `attachment; filename="${format.fileName}"`,
    );
  }
  // Anyone may ask, and the answer cannot change while the process lives.
  const id = `${view.audience} ${name}`;
  if (!files.has(id)) files.set(id, format.generate(view.catalog));
  return new Response(await files.get(id), { headers });
}
