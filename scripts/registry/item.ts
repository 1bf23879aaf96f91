export interface Item {
  name: string;
  title: string;
  description: string;
  /** Paths below registry/. One that ends in a slash takes the whole folder. */
  files: string[];
  /** Paths that `files` takes in, but that belong to another item. */
  except?: string[];
  /** Items that it imports from. The core, and the CLI for a command, go without saying. */
  needs?: string[];
  dependencies?: string[] | undefined;
  devDependencies?: string[];
  /** What is left to do after installing, by either route. */
  docs?: string;
}
