import { main } from "@/lib/flags/cli/main";

void main(["check", ...process.argv.slice(2)]);
