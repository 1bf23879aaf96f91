// `npm run bench`, or `npm run bench -- <part>…` for some of it.

import { cpus, totalmem } from "node:os";
import { installApp } from "./app";
import { benchApply } from "./apply";
import { benchInNext } from "./in-next";
import { benchKill } from "./kill";
import {
  benchAsync,
  benchPeers,
  benchScale,
  benchSegments,
  benchTargets,
} from "./resolver";
import { benchBytes, benchTooling } from "./tooling";

// "kill" comes last, because it gives the app a store.
const PARTS = {
  peers: benchPeers,
  async: benchAsync,
  scale: benchScale,
  targets: benchTargets,
  segments: benchSegments,
  next: benchInNext,
  bytes: benchBytes,
  tooling: benchTooling,
  apply: benchApply,
  kill: benchKill,
};

const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !(name in PARTS));
if (unknown) {
  console.error(
    `There is no part "${unknown}". Use some of: ${Object.keys(PARTS).join(", ")}.`,
  );
  process.exit(2);
}

console.log(
  `Node.js ${process.version}, ${cpus().length} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB`,
);
installApp();
for (const [name, run] of Object.entries(PARTS)) {
  if (wanted.length === 0 || wanted.includes(name)) await run();
}
