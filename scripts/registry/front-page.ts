// The registry's front page. It learns its own address in the browser, so any host will do.

import type { Manifest } from "./manifest";

function escaped(text: string): string {
  return text.replace(
    /[&<>"]/g,
    (character) => `&#${character.charCodeAt(0)};`,
  );
}

export function frontPage({ items }: Manifest): string {
  const cards = items.map(
    ({
      name,
      title,
      description,
      files,
      dependencies = [],
      devDependencies = [],
    }) => {
      const packages =
        [...dependencies, ...devDependencies].join(", ") || "no packages";
      return `      <li>
        <h2>${escaped(title)} <code>${name}</code></h2>
        <p>${escaped(description)} <small>${files.length} files; ${escaped(packages)}</small></p>
        <div>
          <code data-item="${name}">npx shadcn add &lt;this page's address&gt;/r/${name}.json</code>
          <button aria-label="Copy the command for ${name}">Copy</button>
        </div>
      </li>`;
    },
  );

  return `<!doctype html>
<html lang="en">
  <meta charset="utf-8" />
  <meta name="viewport" content="width=device-width, initial-scale=1" />
  <link rel="icon" href="data:," />
  <title>Bunting</title>
  <style>
    :root { color-scheme: light dark; --line: light-dark(#dcdde3, #33353f); --quiet: light-dark(#595c69, #a6a9b6); }
    body { font: 16px/1.5 system-ui, sans-serif; max-width: 46rem; margin: 3rem auto; padding: 0 1rem; }
    h1 { font-size: 2.5rem; margin: 0; letter-spacing: -0.03em; }
    h2 { font-size: 1.1rem; margin: 0; }
    h2 code, small { color: var(--quiet); font-size: 0.85rem; font-weight: 400; }
    small { display: block; }
    ul { list-style: none; padding: 0; }
    li { border-top: 1px solid var(--line); padding: 1.25rem 0; }
    li p { margin: 0.25rem 0 0.75rem; }
    li div { display: flex; gap: 0.75rem; align-items: center; padding: 0.5rem 0.75rem; border-radius: 0.5rem; background: light-dark(#f3f4f7, #1f2027); }
    li div code { flex: 1; overflow-wrap: anywhere; font-size: 0.85rem; }
    button { font: inherit; font-size: 0.85rem; padding: 0.2rem 0.75rem; border: 1px solid var(--line); border-radius: 0.4rem; background: Canvas; cursor: pointer; }
  </style>
  <main>
    <h1>Bunting</h1>
    <p>Feature flags as code for Next.js. Each command copies an item into your app, which then owns it. Start with the first.</p>
    <p>Your app needs a <code>components.json</code>. Under pnpm, first run <code>pnpm add -D tsx --allow-build=esbuild</code>.</p>
    <ul>
${cards.join("\n")}
    </ul>
  </main>
  <script>
    const folder = location.origin + location.pathname.replace(/\\/(index\\.html)?$/, "");
    for (const command of document.querySelectorAll("[data-item]")) {
      const url = folder + "/r/" + command.dataset.item + ".json";
      const quoted = /^[\\w%./:-]+$/.test(url) ? url : "'" + url.replaceAll("'", "%27") + "'";
      command.textContent = "npx shadcn add " + quoted;
      const button = command.nextElementSibling;
      button.onclick = async () => {
        // Over plain HTTP there is no clipboard, and the selection has to do.
        getSelection().selectAllChildren(command);
        await navigator.clipboard?.writeText(command.textContent);
        button.textContent = navigator.clipboard ? "Copied" : "Selected";
      };
    }
  </script>
</html>
`;
}
