import { resolve } from "node:path";
import { catalogOf } from "../../codegen/catalog";
import { type FormatName, formats, isFormatName } from "../../codegen/formats";
import { isCurrent, isGenerated } from "../../codegen/generated-file";
import { applyChanges } from "../changes";
import { defineCommand, UsageError, WRITES } from "../command";
import { loadProject, type Registry, requireAllLoaded } from "../project/flags";
import { paths, shown } from "../project/paths";
import { readText } from "../project/text-files";
import { unreachable } from "../schemas/download";
import { readList } from "../values";

const USUAL_FORMATS = "typescript,zod,json-schema,client";
const TIMEOUT_MS = 30_000;

/** Gives the text of one format. */
type Source = (name: FormatName) => Promise<string>;

export const command = defineCommand({
  operands: [],
  options: {
    out: { takes: "<folder>", help: "Unless set: generated/flags" },
    format: {
      takes: "<a,b>",
      help: `Any of ${Object.keys(formats).join(", ")}. Unless set: the first four`,
    },
    public: { help: "Describe what a caller with no token gets" },
    url: {
      takes: "<url>",
      help: "Ask a running app's API, with FLAGS_API_TOKEN",
    },
    check: { help: "Change nothing, and fail if a file is stale" },
    ...WRITES,
  },
  async run(given) {
    const { out = "generated/flags", url, public: isPublic = false } = given;
    const names = readFormats(given.format ?? USUAL_FORMATS);
    const source =
      url === undefined ? await fromProject(isPublic) : fromApi(url, isPublic);

    const files = await Promise.all(
      names.map(async (name) => ({
        path: resolve(out, formats[name].fileName),
        text: await source(name),
      })),
    );
    const stale = files.filter(
      ({ path, text }) => !isCurrent(readText(path), text),
    );
    if (stale.length === 0) {
      console.log("✔ the types are up to date");
      return 0;
    }
    if (!given.check) {
      applyChanges(stale, given);
      return 0;
    }
    for (const { path } of stale) {
      console.error(
        `✖ ${shown(path)} is stale or missing. Run this again without --check.`,
      );
    }
    return 1;
  },
});

function readFormats(text: string): FormatName[] {
  const names = readList(text);
  if (names.length > 0 && names.every(isFormatName)) return names;
  throw new UsageError(
    `"${text}" is not a list of formats. Use any of: ${Object.keys(formats).join(", ")}.`,
  );
}

/** Reads the registry, as the API does, so that both give the same bytes. */
async function fromProject(isPublic: boolean): Promise<Source> {
  const project = await loadProject();
  requireAllLoaded(project);
  const loaded: unknown = project.load(paths.registry);
  const { registry, clientFlagKeys } = loaded as Registry;
  const catalog = catalogOf(
    Object.values(registry).filter((flag) => flag !== undefined),
    clientFlagKeys,
    isPublic ? "public" : "all",
  );
  for (const { key, problem } of catalog) {
    if (problem) console.error(`⚠ "${key}" is not fully typed: ${problem}.`);
  }
  return (name) => formats[name].generate(catalog);
}

function fromApi(url: string, isPublic: boolean): Source {
  if (!/^https?:\/\//.test(url) || !URL.canParse(url)) {
    throw new UsageError(
      `"${url}" is no URL. Give one such as https://example.com/api/flags.`,
    );
  }
  const token = isPublic ? undefined : process.env.FLAGS_API_TOKEN;
  if (!isPublic && !token) {
    console.error(
      "⚠ FLAGS_API_TOKEN is not set, so only public flags are described.",
    );
  }

  return async (name) => {
    const address = `${url.replace(/\/+$/, "")}/type/${name}`;
    const response = await fetch(address, {
      headers: token ? { authorization: `Bearer ${token}` } : {},
      // A redirect to another site would drop the token, and so most flags.
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    }).catch((error: unknown) => {
      throw unreachable(address, error);
    });
    const text = await response.text();
    if (response.ok && isGenerated(text)) return text;
    const fix =
      response.status === 401
        ? "Set FLAGS_API_TOKEN to the app's, or add --public"
        : "Give --url the address of the flags API, such as https://example.com/api/flags";
    throw new Error(
      `${address} answered ${response.status}, with no types. ${fix}.`,
    );
  };
}
