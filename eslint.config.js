import js from "@eslint/js";
import nextVitals from "eslint-config-next/core-web-vitals";
import { defineConfig, globalIgnores } from "eslint/config";
import tseslint from "typescript-eslint";

const UPWARD = {
  regex: "^@/|/components/|/app/",
  message: "Within lib/flags, import only lib/flags, relatively.",
};

function forbid(files, patterns) {
  return {
    files: [files],
    rules: {
      "@typescript-eslint/no-restricted-imports": ["error", { patterns }],
    },
  };
}

export default defineConfig(
  globalIgnores([".tmp", "public", "**/.next"]),
  js.configs.recommended,
  tseslint.configs.recommended,
  // Copied code is judged by the app's rules, so it must pass those that apps choose.
  {
    files: ["registry/**/*.{ts,tsx}", "examples/**/*.{ts,tsx}"],
    extends: [nextVitals.filter(({ name }) => name !== "next/typescript")],
    languageOptions: { parser: tseslint.parser },
    rules: { "@next/next/no-html-link-for-pages": "off" },
  },
  {
    files: ["registry/**/*.{ts,tsx}"],
    extends: [
      tseslint.configs.recommendedTypeChecked,
      tseslint.configs.stylisticTypeChecked,
    ],
    languageOptions: { parserOptions: { projectService: true } },
    // A comment that names a rule fails the build of an app that lacks the rule.
    linterOptions: { noInlineConfig: true },
    rules: { "@typescript-eslint/consistent-type-imports": "error" },
  },
  {
    files: ["**/*.{js,mjs}"],
    languageOptions: {
      globals: { process: "readonly", console: "readonly", URL: "readonly" },
    },
  },
  {
    files: ["registry/**", "scripts/**/*.ts"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": [
        "error",
        { allowExpressions: true },
      ],
      "@typescript-eslint/no-non-null-assertion": "error",
    },
  },
  // The directions of imports. docs/architecture.md gives the reasons.
  forbid("registry/lib/flags/**", [UPWARD]),
  forbid("registry/lib/flags/engine/**", [
    {
      regex: "^(?!\\./)",
      allowTypeImports: true,
      message: "The engine imports only itself.",
    },
    {
      regex: "^(\\.\\./|@/|next|react|node:)",
      message: "The engine is given all that it knows.",
    },
  ]),
  forbid("registry/lib/flags/stores/**", [
    {
      regex: "^(\\.\\./(?!engine/)|@/|next|react)",
      message: "A store knows only the engine.",
    },
  ]),
  forbid("registry/lib/flags/control/**", [
    {
      regex: "^(\\.\\./(?!engine/)|@/|next|react|node:)",
      message: "Control takes data and gives data. It knows only the engine.",
    },
  ]),
  {
    files: ["registry/lib/flags/control/**"],
    rules: {
      "no-console": "error",
      "no-restricted-globals": ["error", "process", "Buffer", "require"],
    },
  },
  {
    ...forbid("registry/lib/flags/server/**", [
      UPWARD,
      {
        regex: "^(next|react|node:)",
        message: "This runs outside Next.js too. Use next.ts.",
      },
      {
        regex: "^\\.\\./(runtime|sdk|live|testing|api|cli|codegen)",
        message: "That is a layer above.",
      },
    ]),
    ignores: ["**/server/next.ts"],
  },
  forbid("registry/lib/flags/{cli,codegen}/**", [
    UPWARD,
    {
      regex:
        "\\.\\./(runtime|sdk|live|testing|registry\\.config|flags\\.config|server/(?!settings|request|adapter))",
      allowTypeImports: true,
      message: "This must load while a flag file is broken.",
    },
  ]),
  forbid(
    "registry/components/flags/{flag,flag-branch,flags-provider,flags-test-provider,live-flags,live-connection}.{ts,tsx}",
    [
      {
        regex: "^(?!react$|next/navigation$|\\./|@/lib/flags/client-defaults$)",
        allowTypeImports: true,
        message: "A client component takes only types from the server's side.",
      },
    ],
  ),
);
