import { killHook } from "@/lib/flags/console/kill-hook";

export async function POST(
  request: Request,
  { params }: { params: Promise<{ key: string[] }> },
): Promise<Response> {
  return killHook(request, (await params).key.join("/"));
}
