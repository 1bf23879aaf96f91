import { type ReactNode, useState } from "react";
import type { AttributeView, FlagView } from "@/lib/flags/console/view";
import { Form, jsonIn, ListField, PERCENT, ValueField } from "./form";
import { useSession } from "./session";

export function Targets({ flag }: { flag: FlagView }): ReactNode {
  const { view, propose } = useSession();
  const { key, targets } = flag;
  const move = (from: number, to: number): void =>
    propose(key, { kind: "move-target", from, to }, "Move a target");
  if (view.obstacle && targets.length === 0) return null;
  return (
    <section>
      <h3>Targets</h3>
      <ol className="flags-list">
        {targets.map(({ position: at, words, isNested }) => (
          <li key={at} className="flags-target">
            <span className="flags-badge">{at}</span>
            <p>{words}</p>
            {isNested && (
              <span className="flags-muted">Change it in the file</span>
            )}
            {!isNested && !view.obstacle && (
              <>
                <button
                  type="button"
                  aria-label={`Move target ${at} up`}
                  disabled={at === 1}
                  onClick={() => move(at, at - 1)}
                >
                  ↑
                </button>
                <button
                  type="button"
                  aria-label={`Move target ${at} down`}
                  disabled={at === targets.length}
                  onClick={() => move(at, at + 1)}
                >
                  ↓
                </button>
                <button
                  type="button"
                  aria-label={`Remove target ${at}`}
                  onClick={() =>
                    propose(
                      key,
                      { kind: "remove-target", at },
                      "Remove a target",
                    )
                  }
                >
                  ×
                </button>
              </>
            )}
          </li>
        ))}
      </ol>
      {!view.obstacle && (
        <details>
          <summary>New target</summary>
          <NewTarget flag={flag} />
        </details>
      )}
    </section>
  );
}

function NewTarget({
  flag: { key, editor, by },
}: {
  flag: FlagView;
}): ReactNode {
  const { view, propose } = useSession();
  const [path, setPath] = useState("user.id");
  const [picked, setOperator] = useState("in");
  const { operators = {}, ...attribute } =
    view.attributes.find((one) => one.path === path) ?? {};
  const operator =
    picked in operators ? picked : (Object.keys(operators)[0] ?? "in");
  const isBoolean = editor.control === "switch";
  return (
    <Form
      action="Add target"
      onSubmit={(fields) => {
        const { text, all } = fields;
        const values = [...all("choice"), ...text("values").split(/[,\n]/)]
          .map((one) => one.trim())
          .filter(Boolean);
        const json = text("value") ? jsonIn(fields, editor) : undefined;
        const percent = text("percent") ? Number(text("percent")) : undefined;
        propose(
          key,
          { kind: "add-target", path, operator, values, json, percent },
          "Add a target",
        );
      }}
    >
      <label>
        Attribute
        <select value={path} onChange={(event) => setPath(event.target.value)}>
          {view.attributes.map((one) => (
            <option key={one.path}>{one.path}</option>
          ))}
        </select>
      </label>
      <label>
        Operator
        <select
          value={operator}
          onChange={(event) => setOperator(event.target.value)}
        >
          {Object.entries(operators).map(([name, words]) => (
            <option key={name} value={name}>
              {words}
            </option>
          ))}
        </select>
      </label>
      <Values key={path} operator={operator} {...attribute} />
      <ValueField
        label="They get"
        editor={editor}
        blank={isBoolean ? "true" : "what its code decides"}
      />
      <label className="flags-narrow">
        % of these {by}s
        <input {...PERCENT} name="percent" placeholder="100" />
      </label>
    </Form>
  );
}

function Values({
  operator,
  path,
  choices,
}: Partial<AttributeView> & { operator: string }): ReactNode {
  const isList =
    (operator === "in" || operator === "notIn") && path !== "segment";
  const offered =
    operator === "exists"
      ? ["true", "false"]
      : (isList || path === "segment") && choices;
  if (!offered) {
    if (isList) return <ListField name="values" label="Values" />;
    const isTime = operator === "before" || operator === "after";
    return (
      <label className="flags-wide">
        Value to compare with
        <input
          name="values"
          required
          placeholder={
            isTime
              ? "2027-01-10T09:00:00Z"
              : operator === "version"
                ? ">=2.1.0"
                : ""
          }
        />
      </label>
    );
  }
  return (
    <fieldset>
      <legend>Values</legend>
      {offered.map((choice) => (
        <label key={choice}>
          <input
            type={isList ? "checkbox" : "radio"}
            name="choice"
            value={choice}
          />
          {choice}
        </label>
      ))}
    </fieldset>
  );
}
