export interface Item {
  name: string;
  title: string;
  description: string;
  /** Paths below registry/. One that ends in a slash takes the whole folder. */
  files: string[];
  /** Paths that `files` takes in, but that belong to another item. */
  except?: string[];
  dependencies?: string[];
  devDependencies?: string[];
  /** shadcn prints this after installing. */
  docs?: string;
}
