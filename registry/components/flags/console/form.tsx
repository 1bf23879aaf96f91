import type { ReactNode } from "react";
import type { Editor } from "@/lib/flags/editor";

export interface Fields {
  text: (name: string) => string;
  all: (name: string) => string[];
}

interface FormProps {
  /** Names the form, and its button. */
  action: string;
  onSubmit: (fields: Fields) => void;
  children: ReactNode;
  /** More buttons, beside the form's own. */
  more?: ReactNode;
}

/** Its fields keep what was typed, through a refusal and a refresh. */
export function Form({
  action,
  onSubmit,
  children,
  more,
}: FormProps): ReactNode {
  return (
    <form
      className="flags-form"
      onSubmit={(event) => {
        event.preventDefault();
        const data = new FormData(event.currentTarget);
        const all = (name: string): string[] =>
          data.getAll(name).filter((one) => typeof one === "string");
        onSubmit({ all, text: (name) => all(name)[0] ?? "" });
      }}
    >
      {children}
      <button type="submit">{action}</button>
      {more}
    </form>
  );
}

interface ValueFieldProps {
  label: string;
  editor: Editor;
  /** What leaving it blank means. With none, it must be filled in. */
  blank?: string;
}

/** The control that fits a flag's schema. `jsonIn` reads it. */
export function ValueField({
  label,
  editor,
  blank,
}: ValueFieldProps): ReactNode {
  const { control, choices, input } = editor;
  const start = control === "text" ? (JSON.parse(input) as string) : input;
  const field = { name: "value", defaultValue: blank ? "" : start };
  if (choices.length > 0) {
    return (
      <label>
        {label}
        <select {...field}>
          {blank && <option value="">{blank}</option>}
          {choices
            .filter(({ label }) => label !== blank)
            .map(({ json, label }) => (
              <option key={json} value={json}>
                {label}
              </option>
            ))}
        </select>
      </label>
    );
  }
  return control === "json" ? (
    <label className="flags-wide">
      {label}, as JSON
      <textarea {...field} placeholder={blank} rows={3} spellCheck={false} />
    </label>
  ) : (
    <label>
      {label}
      <input
        {...field}
        placeholder={blank}
        {...(control === "number" && {
          type: "number",
          step: "any",
          required: !blank,
        })}
      />
    </label>
  );
}

export function jsonIn({ text }: Fields, { control }: Editor): string {
  if (control === "text") return JSON.stringify(text("value"));
  return control === "number" ? String(Number(text("value"))) : text("value");
}

/** An <input> would join the lines of a pasted column into one value. */
export function ListField({
  name,
  label,
}: Record<"name" | "label", string>): ReactNode {
  return (
    <label className="flags-wide">
      {label}, on lines or with commas between
      <textarea name={name} rows={3} spellCheck={false} />
    </label>
  );
}

export const PERCENT = {
  type: "number",
  min: 0,
  max: 100,
  step: 0.01,
  inputMode: "decimal",
} as const;
