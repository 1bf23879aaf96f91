import { choicesIn, defined, type StoryContext } from "../flags-test-provider";

type Values = Record<string, unknown>;

interface LoaderContext extends StoryContext {
  parameters: StoryContext["parameters"] & { serverFlags?: Values | undefined };
  viewMode?: string;
}

let story: LoaderContext | undefined;

/** A Storybook loader, which gives a story's flags to `getFlag` and `<ServerFlag>`. */
export function flagsLoader(context: LoaderContext): void {
  story = context;
}

/** What the story that is being shown sets for server code. */
export function storyValues(): Values {
  if (!story) {
    throw new Error(
      "This story reads a flag with server code. Add flagsLoader to the loaders in .storybook/preview.ts.",
    );
  }
  if (story.viewMode === "docs") {
    throw new Error(
      "Server code cannot tell the stories of a docs page apart. Give each a frame, with parameters.docs.story.inline set to false.",
    );
  }
  const { flags = {}, serverFlags = {} } = story.parameters;
  return {
    ...defined(flags),
    ...defined(serverFlags),
    ...choicesIn(story.globals),
  };
}
