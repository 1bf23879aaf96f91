import { main } from "@/lib/flags/cli/main";

void main(["new", ...process.argv.slice(2)]);
