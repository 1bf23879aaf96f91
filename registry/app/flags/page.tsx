export { FlagsConsole as default } from "@/components/flags/flags-console";
