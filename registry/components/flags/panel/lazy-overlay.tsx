"use client";

import dynamic from "next/dynamic";

/** Only a browser that is shown the panel downloads its code and styles. */
export const LazyOverlay = dynamic(
  async () => (await import("./overlay")).Overlay,
  { ssr: false },
);
