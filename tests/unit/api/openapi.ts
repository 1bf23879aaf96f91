import { readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv2020 from "ajv/dist/2020";
import { parse } from "yaml";

export const SPECS = process.env.BUNTING_SPECS;

/** What OFREP's OpenAPI file holds against a reply, or against an event's data. */
export function ofrepValidator() {
  const spec = parse(
    readFileSync(join(`${SPECS}`, "ofrep/openapi.yaml"), "utf8"),
  );
  // As published, no success with a value is valid: the last kind in this oneOf
  // matches every object. It is read as described, as the kind with no value.
  const { codeDefaultFlag, floatFlag, objectFlag } = spec.components.schemas;
  codeDefaultFlag.not = { required: ["value"] };
  // Likewise, every integer is a float too.
  floatFlag.properties.value.not = { type: "integer" };
  // OpenFeature's objects include arrays, which the file has no kind for.
  objectFlag.properties.value.type = ["object", "array"];

  const ajv = new Ajv2020({ strict: false, validateFormats: false }).addSchema(
    spec,
    "ofrep",
  );
  const faults = (pointer: string, value: unknown) =>
    ajv.validate(`ofrep${pointer}`, value) ? [] : ajv.errors;
  return {
    event: (data: unknown) => faults("#/components/schemas/sseEventData", data),
    async reply(kind: "single" | "bulk", response: Response) {
      const path = `/ofrep/v1/evaluate/flags${kind === "single" ? "/{key}" : ""}`;
      const described = spec.paths[path].post.responses[response.status];
      if (!described) return [`status ${response.status} is not described`];
      const { $ref } = described.content?.["application/json"].schema ?? {};
      return $ref ? faults($ref, await response.json()) : [];
    },
  };
}
