import type { ReactNode } from "react";
import { FlagsPanel } from "@/components/flags/flags-panel";
import "./globals.css";

export const metadata = { title: "Bunting's demo" };

export default function Layout({
  children,
}: {
  children: ReactNode;
}): ReactNode {
  return (
    <html lang="en">
      <body>
        {children}
        <FlagsPanel />
      </body>
    </html>
  );
}
