// The Python that runs OpenFeature's provider in the tests.

import { spawnSync } from "node:child_process";

/** The first one that has the package `requests`. */
export const PYTHON = ["python3", "/usr/bin/python3"].find(
  (python) => spawnSync(python, ["-c", "import requests"]).status === 0,
);
