import { isKill, own, type State } from "../../engine/state";
import { ruleProblems } from "../check/state";
import { defineCommand, WRITES } from "../command";
import { findFlag, loadProject } from "../project/flags";
import { confirm } from "../questions";
import { ENVIRONMENT, FORCE } from "../state/edit-rule";
import {
  chooseEnvironment,
  readStateFile,
  updateStateFile,
} from "../state/file";
import { currentCommit, keysOf, withSeen } from "../state/history";
import {
  type Difference,
  differences,
  printDifferences,
  refuseIfStale,
  withPublished,
} from "../state/publish";
import { readStored, requireStore, updateStore } from "../state/store";

export const command = defineCommand({
  operands: [],
  options: { ...ENVIRONMENT, ...FORCE, ...WRITES },
  async run(given) {
    const file = readStateFile();
    const environment = await chooseEnvironment(file, given.env);
    const store = requireStore();

    function changesTo(stored: State): Difference[] {
      const list = differences(stored, file, environment);
      if (!given.force) refuseIfStale(file, stored, environment, list);
      return list;
    }

    const { stored } = await readStored(store, given);
    const list = changesTo(stored);
    await refuseBadRules(list);
    const isFirst = !own(stored.environments, environment);
    const isCurrent = list.length === 0 && !isFirst;
    if (isCurrent)
      console.log(
        `✔ ${store.name} already has the file's rules for ${environment}`,
      );
    if (isFirst) console.log(`The store has no rules for ${environment} yet.`);
    printDifferences(list);
    if (given["dry-run"]) return;

    let live = stored;
    if (!isCurrent) {
      await confirm(`Publish to ${environment} in ${store.name}?`, given);
      const commit = currentCommit();
      // The store may have changed during the question, so all is checked again.
      const edit = (now: State): State =>
        withPublished(now, environment, changesTo(now), { commit });
      live = await updateStore(store, edit, given);
      console.log(`✔ published to ${store.name}`);
    }
    const keys = keysOf(environment, file, live);
    await updateStateFile(
      (now) => withSeen(now, live, environment, keys),
      given,
    );
  },
});

async function refuseBadRules(list: Difference[]): Promise<void> {
  const risky = list.filter(
    ({ after }) => after !== undefined && !isKill(after),
  );
  if (risky.length === 0) return;
  const project = await loadProject();
  for (const { key } of risky)
    if (project.broken.length > 0) findFlag(project, key);
  const rules = Object.fromEntries(risky.map(({ key, after }) => [key, after]));
  const lines = ruleProblems(project, rules).map(
    ([key, problem]) => `  - ${key}: ${problem}`,
  );
  if (lines.length === 0) return;
  throw new Error(
    ["Mend these rules first. Nothing was published.", ...lines].join("\n"),
  );
}
