import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { NGINX } from "../../scripts/programs";
import { scratchFolder } from "../support/app";
import { freePort, start } from "../support/processes";

/** Like many CDNs, this one keeps whatever Cache-Control lets it, with its cookies. */
const configOf = (port, origin) => `
daemon off;
master_process off;
pid nginx.pid;
error_log stderr;
events {}
http {
  access_log off;
  ${["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((name) => `${name}_temp_path ${name};`).join(" ")}
  proxy_cache_path cache keys_zone=pages:1m;
  server {
    listen 127.0.0.1:${port};
    location / {
      proxy_pass ${origin};
      proxy_cache pages;
      proxy_ignore_headers Set-Cookie;
      add_header x-cache $upstream_cache_status;
    }
  }
}
`;

export function testCacheInFront(current) {
  describe.skipIf(!NGINX)("behind a caching nginx", () => {
    let folder, nginx, url;
    const visit = (path, cookie = "", base = url) =>
      fetch(base + path, { headers: { cookie } });
    const idIn = (response) => response.headers.get("set-cookie").split(";")[0];
    const heroIn = async (response) =>
      /<p id="hero">(\w+)/.exec(await response.text())[1];

    beforeAll(async () => {
      const { origin, pathname } = new URL(current().server.url);
      const port = await freePort();
      url = `http://127.0.0.1:${port}${pathname.replace(/\/$/, "")}`;
      folder = scratchFolder();
      folder.write({ "nginx.conf": configOf(port, origin) });
      const args = ["-p", folder.dir, "-c", "nginx.conf", "-e", "stderr"];
      nginx = start(NGINX, args, folder.dir);
      await vi.waitFor(async () => (await visit("/static")).text(), {
        timeout: 60_000,
      });
    });
    afterAll(async () => {
      await nginx?.stop();
      folder?.remove();
    });

    test("each visitor of a static page gets an id of their own, and the page is cached without one", async () => {
      const first = idIn(await visit("/plain"));
      expect(idIn(await visit("/plain"))).not.toBe(first);
      await vi.waitFor(
        async () => {
          const { headers } = await visit("/plain", first);
          expect(headers.get("x-cache")).toBe("HIT");
          expect(headers.get("set-cookie")).toBeNull();
        },
        { timeout: 60_000 },
      );
    });

    test("new and returning visitors of a precomputed page keep their own variants", async () => {
      const ids = new Set();
      const heroes = new Set();
      for (let visitor = 0; visitor < 30; visitor++) {
        const first = await visit("/landing");
        const id = idIn(first);
        const own = await heroIn(
          await visit("/landing", id, current().server.url),
        );
        expect(await heroIn(first)).toBe(own);
        expect(await heroIn(await visit("/landing", id))).toBe(own);
        ids.add(id);
        heroes.add(own);
      }
      expect([ids.size, heroes.size]).toEqual([30, 2]);
    });
  });
}
