import { type ReactNode, useState } from "react";
import type { Answer } from "@/lib/flags/console/what-if";
import { explainFor, type Reply } from "./actions";
import { type Fields, Form } from "./form";
import { useSession } from "./session";

export function WhatIf({ flagKey }: { flagKey: string }): ReactNode {
  const { view, call } = useSession();
  const [reply, setReply] = useState<Reply<Answer>>();
  const attributes = view.attributes.filter(({ path }) => path !== "segment");

  function ask({ text }: Fields): void {
    const typed = Object.fromEntries(
      attributes.map(({ path }) => [path, text(path)]),
    );
    void call(explainFor(flagKey, typed)).then(setReply);
  }

  return (
    <section>
      <h3>What does this user get, and why?</h3>
      <Form action="Explain" onSubmit={ask}>
        {attributes.map(({ path, choices, isList }) =>
          choices && !isList ? (
            <label key={path}>
              {path}
              <select name={path}>
                <option value="">not known</option>
                {choices.map((choice) => (
                  <option key={choice}>{choice}</option>
                ))}
              </select>
            </label>
          ) : (
            <label key={path}>
              {path}
              <input
                name={path}
                autoCapitalize="none"
                placeholder={isList ? "one, another" : ""}
              />
            </label>
          ),
        )}
      </Form>
      <div aria-live="polite">
        {reply?.refusal && <p className="flags-problem">{reply.refusal}</p>}
        {reply?.result && <Reasons {...reply.result} />}
      </div>
    </section>
  );
}

/** The answer is below the form, and so often below the screen. */
function reveal(answer: HTMLElement | null): void {
  answer?.scrollIntoView({ block: "nearest" });
}

function Reasons({ value, reason, steps, targets, bucket }: Answer): ReactNode {
  return (
    <div ref={reveal} className="flags-answer">
      <p>
        They get <code>{value}</code>{" "}
        <span className="flags-badge flags-accent">{reason}</span>
      </p>
      <ul>
        {steps.map(({ step, answered, detail }) => (
          <li key={step} className={answered ? undefined : "flags-muted"}>
            {step}: {detail}
          </li>
        ))}
        {targets.map(({ position, when, verdict, doubts }) => (
          <li
            key={position}
            className={verdict === "matched" ? undefined : "flags-muted"}
          >
            target {position} ({when}): {verdict}
            {doubts.map(({ path, problem }) => `; ${path} ${problem}`)}
          </li>
        ))}
        {bucket !== undefined && (
          <li className="flags-muted">
            A rollout takes them once it is above {bucket / 100}%.
          </li>
        )}
      </ul>
    </div>
  );
}
