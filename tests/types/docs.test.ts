import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT } from "../../scripts/paths";
import { succeed } from "../support/processes";
import { testProject } from "../support/project";

const AUTH = `type Account = { id: string; plan: string };
export const getUser = async (): Promise<Account | null> => null;
export const getWorkspace = async (): Promise<Account | null> => null;
`;

const pages = [
  "README.md",
  ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`),
]
  .filter((page) => page.endsWith(".md") && existsSync(join(ROOT, page)))
  .map((page) => {
    const text = readFileSync(join(ROOT, page), "utf8");
    const blocks = [
      ...text.matchAll(
        /^```(\w+)(?: (title|setup)(?:="(.+)")?)?\n([^]*?)^```/gm,
      ),
    ];
    return { page, text, blocks };
  });

describe.each(pages)("$page", ({ page, text, blocks }) => {
  test("its links lead somewhere", () => {
    const links = [...text.matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(
      ([, path]) => path,
    );
    expect(
      links.filter((path) => !existsSync(join(ROOT, dirname(page), path))),
    ).toEqual([]);
  });

  if (!blocks.some(([, language]) => /^tsx?$/.test(language))) return;

  test("its samples compile, and its flags pass flags:check", async () => {
    const untitled = blocks.filter(
      ([, language, , title]) => /^tsx?$/.test(language) && !title,
    );
    expect(untitled.map(([block]) => block)).toEqual([]);

    const files = blocks.filter(([, , kind]) => kind === "title");
    const titles = files.map(([, , , title]) => title);
    expect(titles).toEqual([...new Set(titles)]);
    const project = testProject({
      "src/lib/auth.ts": AUTH,
      ...Object.fromEntries(files.map(([, , , title, code]) => [title, code])),
    });
    for (const [, , , , script] of blocks.filter(
      ([, , kind]) => kind === "setup",
    )) {
      const shell = `npm() { shift 3; tsx scripts/flags.ts "$@"; }\n${script}`;
      await succeed(project.run("sh", "-ec", shell));
    }
    await succeed(project.flags("sync"));

    const config = JSON.parse(project.read("tsconfig.json"));
    const sources = titles.filter((title) => /\.tsx?$/.test(title));
    project.write({
      "tsconfig.json": JSON.stringify({ ...config, files: sources }),
    });
    expect(await project.run("tsc", "-p", ".")).toMatchObject({
      code: 0,
      output: "",
    });
  });
});
