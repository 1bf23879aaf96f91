// How the document is kept in Redis, whether that is reached by a socket or by HTTP.

/** The digest of a key that is a list, a hash or the like. */
export const OTHER_TYPE = "other";

/** Lua that sets `held` and `digest`. */
export const LOOK = `
local held = redis.pcall("GET", KEYS[1])
local digest = ""
if type(held) == "string" then
  digest = redis.sha1hex(held)
elseif held then
  if not string.find(held.err, "WRONGTYPE") then return held end
  digest = "${OTHER_TYPE}"
end`;

/** A script that fails is not undone, so a refused message must not fail it. */
export const SWAP = `${LOOK}
if digest ~= ARGV[2] then return "stale" end
redis.call("SET", KEYS[1], ARGV[1])
local sent = redis.pcall("PUBLISH", KEYS[1], "changed")
return type(sent) == "number" and "announced" or "written"`;

/** Reads the reply to `SWAP`. */
export function isWritten(
  reply: unknown,
  key: string,
  warn?: (message: string) => void,
): boolean {
  if (reply === "written") {
    warn?.(
      `This Redis user may not publish on the channel ${key}, so changes arrive by polling. To have them at once, grant it &${key} and +publish.`,
    );
  }
  return reply === "written" || reply === "announced";
}

export function refuseOtherType(): never {
  throw new Error("its key holds another type than a string");
}
