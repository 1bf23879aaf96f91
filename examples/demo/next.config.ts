import type { NextConfig } from "next";

const config: NextConfig = {
  cacheComponents: true,
  partialPrefetching: true,
  devIndicators: false,
  // The app runs inside Bunting's checkout, and must use none of its packages.
  turbopack: { root: __dirname },
};

export default config;
