import type { ReactNode } from "react";

interface CardProps {
  title: string;
  /** The flag that decides what this card shows. */
  flag: { key: string; kind: string; value: unknown };
  children: ReactNode;
}

export function Card({ title, flag, children }: CardProps): ReactNode {
  return (
    <section className={`card ${flag.key}`} aria-label={title}>
      <h2>{title}</h2>
      <div className="card-body">{children}</div>
      <p className="card-flag">
        <code>
          {flag.key}: <b>{JSON.stringify(flag.value)}</b>
        </code>
        {flag.kind}
      </p>
    </section>
  );
}
