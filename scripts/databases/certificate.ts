import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";

export interface Certificate {
  cert: string;
  key: string;
}

/** Signed by itself, for the name localhost and for no address. */
export async function newCertificate(
  dir: string,
  owner: { uid?: number; gid?: number } = {},
): Promise<Certificate> {
  const [cert, key] = [join(dir, "cert.pem"), join(dir, "key.pem")];
  await promisify(execFile)(
    "openssl",
    [
      ..."req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost".split(" "),
      ...["-addext", "subjectAltName=DNS:localhost"],
      ...["-out", cert, "-keyout", key],
    ],
    owner,
  );
  return { cert, key };
}
