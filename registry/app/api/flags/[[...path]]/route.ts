import { createFlagsHandler } from "@/lib/flags/api";

const handler = createFlagsHandler({
  // Sites whose pages may read flags from here, such as "https://example.com".
  allowedOrigins: [],
});

export { handler as GET, handler as POST, handler as OPTIONS };
