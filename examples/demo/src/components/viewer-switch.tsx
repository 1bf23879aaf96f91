import { cookies } from "next/headers";
import type { ReactNode } from "react";
import { CHOICES, viewerOf } from "@/lib/viewer";

async function choose(form: FormData): Promise<void> {
  "use server";
  for (const name of Object.keys(CHOICES)) {
    const value = form.get(name);
    if (typeof value === "string") (await cookies()).set(`demo-${name}`, value);
  }
}

export async function ViewerSwitch(): Promise<ReactNode> {
  const jar = await cookies();
  const { id, plan } = await viewerOf(async (name) => jar.get(name)?.value);
  return (
    <form action={choose} className="viewer">
      <Choices name="user" current={id} />
      <Choices name="plan" current={plan} />
    </form>
  );
}

function Choices({
  name,
  current,
}: {
  name: keyof typeof CHOICES;
  current: string;
}): ReactNode {
  return (
    <fieldset>
      <legend>{name}</legend>
      <div>
        {CHOICES[name].map((value) => (
          <button
            key={value}
            name={name}
            value={value}
            aria-pressed={value === current}
          >
            {value}
          </button>
        ))}
      </div>
    </fieldset>
  );
}
