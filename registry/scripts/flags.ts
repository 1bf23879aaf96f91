import { main } from "@/lib/flags/cli/main";

void main(process.argv.slice(2));
