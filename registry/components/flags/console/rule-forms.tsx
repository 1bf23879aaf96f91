import { type ReactNode, useState } from "react";
import type { FlagView } from "@/lib/flags/console/view";
import { Form, jsonIn, PERCENT, ValueField } from "./form";
import { useSession } from "./session";

const MINUTES_IN = { minutes: 1, hours: 60, days: 24 * 60 };

interface Props {
  flag: FlagView;
}

/** What the rule gives to those whom no target takes. */
export function RuleForms({ flag }: Props): ReactNode {
  const { propose } = useSession();
  const { key, editor } = flag;
  return (
    <section>
      <h3>{flag.targets.length > 0 ? "Everyone else" : "Everyone"}</h3>
      <Form
        action="Set value"
        more={<Unset flag={flag} field="value" />}
        onSubmit={(fields) =>
          propose(
            key,
            { kind: "value", json: jsonIn(fields, editor) },
            "Set the value",
          )
        }
      >
        <ValueField label="Value" editor={editor} />
      </Form>
      <Split flag={flag} />
      <Rollout flag={flag} />
      <Ramp flag={flag} />
    </section>
  );
}

function Rollout({ flag }: Props): ReactNode {
  const { propose } = useSession();
  const [percent, setPercent] = useState(String(flag.share ?? flag.codedShare));
  const dial = {
    value: percent,
    onChange: (event: { target: { value: string } }) =>
      setPercent(event.target.value),
  };
  return (
    <Form
      action="Set rollout"
      more={<Unset flag={flag} field="rollout" />}
      onSubmit={() =>
        propose(
          flag.key,
          { kind: "rollout", percent: Number(percent) },
          "Set the rollout",
        )
      }
    >
      <label className="flags-narrow">
        % of {flag.by}s
        <input {...PERCENT} {...dial} required />
      </label>
      {/* With no `min`, steps would count from a typed 12.5, and block the form. */}
      <input type="range" min={0} aria-label="Rollout dial" {...dial} />
    </Form>
  );
}

function Split({ flag }: Props): ReactNode {
  const { propose } = useSession();
  const { key, editor, weights = {} } = flag;
  const named = editor.choices
    .map(({ json }): unknown => JSON.parse(json))
    .filter((one) => typeof one === "string");
  // The order of the weights assigns the users, so the present one is kept.
  const variants = [...new Set([...Object.keys(weights), ...named])];
  if (variants.length < 2) return null;
  return (
    <Form
      action="Set split"
      more={<Unset flag={flag} field="split" />}
      onSubmit={({ all }) => {
        const entries = variants.map((variant, index): [string, number] => [
          variant,
          Number(all("weight")[index]),
        ]);
        propose(
          key,
          { kind: "split", weights: Object.fromEntries(entries) },
          "Set the split",
        );
      }}
    >
      {variants.map((variant) => (
        <label key={variant}>
          Weight of {variant}
          <input
            name="weight"
            type="number"
            min={0}
            required
            defaultValue={weights[variant] ?? 0}
          />
        </label>
      ))}
    </Form>
  );
}

function Ramp({ flag: { key, isRamping } }: Props): ReactNode {
  const { propose } = useSession();
  const pause = (
    <button
      type="button"
      onClick={() => propose(key, { kind: "pause" }, "Pause the ramp")}
    >
      Pause ramp
    </button>
  );
  return (
    <Form
      action="Start ramp"
      more={isRamping && pause}
      onSubmit={({ text }) => {
        const minutes = Number(text("over")) * Number(text("unit"));
        propose(
          key,
          { kind: "ramp", to: Number(text("to")), minutes },
          "Start a ramp",
        );
      }}
    >
      <label className="flags-narrow">
        Ramp to %
        <input {...PERCENT} name="to" required defaultValue={100} />
      </label>
      <label className="flags-narrow">
        Over
        <input name="over" type="number" min={1} required defaultValue={3} />
      </label>
      <select
        name="unit"
        aria-label="Unit of time"
        defaultValue={MINUTES_IN.days}
      >
        {Object.entries(MINUTES_IN).map(([unit, minutes]) => (
          <option key={unit} value={minutes}>
            {unit}
          </option>
        ))}
      </select>
    </Form>
  );
}

function Unset({
  flag,
  field,
}: Props & { field: "value" | "split" | "rollout" }): ReactNode {
  const { propose } = useSession();
  if (!flag.fields.includes(field)) return null;
  return (
    <button
      type="button"
      className="flags-link"
      aria-label={`Clear the ${field}`}
      onClick={() =>
        propose(flag.key, { kind: "unset", field }, `Clear the ${field}`)
      }
    >
      Clear
    </button>
  );
}
