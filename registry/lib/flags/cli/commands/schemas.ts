import { applyChanges } from "../changes";
import { convertSchemas, SCHEMAS_FOLDER, SCHEMAS_MODULE } from "../codegen";
import { defineCommand, WRITES } from "../command";
import { styled } from "../project/generated";
import { shown } from "../project/paths";

export const command = defineCommand({
  operands: [],
  options: WRITES,
  async run(given) {
    const converted = await convertSchemas();
    if (!converted) {
      throw new Error(
        `There are no schemas. Put them at ${shown(SCHEMAS_FOLDER)}/<namespace>/<Id>.schema.json.`,
      );
    }
    const { source, isStale, omissions } = converted;
    if (isStale) applyChanges([await styled(SCHEMAS_MODULE, source)], given);
    else console.log(`✔ ${shown(SCHEMAS_MODULE)} is up to date`);

    for (const { key, reason } of omissions) {
      console.error(`✖ "${key}" is left out: ${reason}`);
    }
    return omissions.length > 0 ? 1 : 0;
  },
});
