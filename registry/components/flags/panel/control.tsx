import { type ReactNode, useState } from "react";
import type { Row } from "./rows";

interface ControlProps {
  row: Row;
  /** The JSON to show, which runs ahead of the row's while a change is saved. */
  input: string;
  onSet: (json: string) => void;
}

/** The control that fits a flag's schema. A killed flag's is disabled. */
export function Control({ row, input, onSet }: ControlProps): ReactNode {
  const { key, control, choices, reason } = row;
  const shared = { "aria-label": key, disabled: reason === "killed" };

  if (control === "switch") {
    return (
      <button
        {...shared}
        type="button"
        role="switch"
        className="flags-switch"
        aria-checked={input === "true"}
        onClick={() => onSet(String(input !== "true"))}
      />
    );
  }
  if (control === "select") {
    return (
      <select
        {...shared}
        value={input}
        onChange={(event) => onSet(event.target.value)}
      >
        {!choices.some(({ json }) => json === input) && (
          <option value={input}>{input}</option>
        )}
        {choices.map(({ json, label }) => (
          <option key={json} value={json}>
            {label}
          </option>
        ))}
      </select>
    );
  }
  return <Field row={row} onSet={onSet} />;
}

/** A number, a text or JSON. What was typed stays until the flag changes. */
function Field({ row, onSet }: Omit<ControlProps, "input">): ReactNode {
  const { key, control, input, reason } = row;
  const [draft, setDraft] = useState<{ of: string; text: string }>();
  if (draft && draft.of !== input) setDraft(undefined);

  const text =
    draft?.text ?? (control === "text" ? (JSON.parse(input) as string) : input);
  const field = {
    "aria-label": key,
    disabled: reason === "killed",
    spellCheck: false,
    value: text,
    onChange: ({ target }: { target: { value: string } }) =>
      setDraft({ of: input, text: target.value }),
  };

  return (
    <form
      className="flags-field"
      data-control={control}
      onSubmit={(event) => {
        event.preventDefault();
        if (control === "json") onSet(text);
        else onSet(JSON.stringify(control === "number" ? Number(text) : text));
      }}
    >
      {control === "number" && (
        <input {...field} type="number" step="any" required />
      )}
      {control === "text" && <input {...field} />}
      {control === "json" && <textarea {...field} rows={2} />}
      <button type="submit" aria-label={`Set ${key}`} disabled={field.disabled}>
        Set
      </button>
    </form>
  );
}
