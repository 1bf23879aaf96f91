import type { Item } from "../item";

export const controlItems: Item[] = [];
