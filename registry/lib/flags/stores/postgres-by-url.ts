// Lets FLAGS_STORE_URL name PostgreSQL.

import { postgresStore } from "./postgres";
import type { Open } from "./store-by-url";

export const open: Open = (url, { key }) => postgresStore(url, { key });
