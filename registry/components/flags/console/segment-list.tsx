import type { ReactNode } from "react";
import type { SegmentView } from "@/lib/flags/console/view";
import { segmentKey } from "@/lib/flags/control/entries";
import { Form, ListField } from "./form";
import { useSession } from "./session";

export function SegmentList(): ReactNode {
  const { segments, obstacle } = useSession().view;
  return (
    <>
      {segments.length === 0 && (
        <p className="flags-muted">There is no segment yet.</p>
      )}
      <ul className="flags-list">
        {segments.map((segment) => (
          <Segment key={segment.key} segment={segment} />
        ))}
      </ul>
      {!obstacle && (
        <details>
          <summary>New segment</summary>
          <NewSegment />
        </details>
      )}
    </>
  );
}

function Segment({ segment }: { segment: SegmentView }): ReactNode {
  const { view, propose } = useSession();
  const { key, name, words, inFile, list } = segment;
  return (
    <li className="flags-entry">
      <div className="flags-facts">
        <code>{name}</code>
        {inFile && <span className="flags-badge">Not in Git</span>}
        {!list && <span>Change it in the file</span>}
      </div>
      <p className="flags-words">{words}</p>
      {list && (
        <details>
          <summary>Ids of {name}</summary>
          <p className="flags-muted">
            {list.first.join(", ")}
            {list.count > list.first.length &&
              `, and ${list.count - list.first.length} more`}
          </p>
          {!view.obstacle && (
            <Form
              action="Change ids"
              onSubmit={({ text }) =>
                propose(
                  key,
                  {
                    kind: "ids",
                    path: list.path,
                    add: text("add"),
                    remove: text("remove"),
                  },
                  "Change the ids",
                )
              }
            >
              <ListField name="add" label="Ids to add" />
              <ListField name="remove" label="Ids to remove" />
            </Form>
          )}
        </details>
      )}
    </li>
  );
}

function NewSegment(): ReactNode {
  const { propose } = useSession();
  return (
    <Form
      action="Add segment"
      onSubmit={({ text }) => {
        const path =
          text("path") === "workspace.id" ? "workspace.id" : "user.id";
        propose(
          segmentKey(text("name").trim()),
          { kind: "ids", path, add: text("add"), remove: "" },
          "Add a segment",
        );
      }}
    >
      <label>
        Name
        <input name="name" required autoCapitalize="none" />
      </label>
      <label>
        A list of
        <select name="path">
          <option value="user.id">users</option>
          <option value="workspace.id">workspaces</option>
        </select>
      </label>
      <ListField name="add" label="Ids" />
    </Form>
  );
}
